"""Routes under a length limit or a quota: their arrays, their cost, and single changes.

The search may break the limit or miss the quota, at a penalty that rises with the excess (an
augmented Lagrangian). That keeps every move local: a stop can be added here before another is
dropped there.
"""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import copy_array, in_place

_LEAST_SLOPE = 0.02


class RouteData(NamedTuple):
    """An instance. Nodes below `stops` are stops; then come each vehicle's own start and end."""

    distance: Floats
    """With visit times included."""
    prize: Floats
    required: Mask
    """True for starts and ends too."""
    near: Ints
    limit: Floats
    """By vehicle; infinite under a quota."""
    quota: float
    stops: int
    has_quota: bool
    symmetric: bool


class Tours(NamedTuple):
    """The routes, one after the other in ``order[:size[0]]``, each with its start and end."""

    order: Ints
    place: Ints
    """A node's index in `order`, or −1."""
    vehicle: Ints
    size: Ints
    length: Floats
    prize: Floats


class Penalties(NamedTuple):
    """What a unit beyond each limit, or short of the quota, costs; it doubles within `width`."""

    weight: Floats
    width: Floats


def new_tours(data: RouteData, routes: list[list[int]]) -> Tours:
    """Return the tours that make the given stops."""
    n = len(data.prize)
    order, place, vehicle = np.zeros(n, np.int64), np.full(n, -1), np.zeros(n, np.int64)
    length, size = np.zeros(len(routes)), 0
    for k, stops in enumerate(routes):
        nodes = [data.stops + 2 * k, *stops, data.stops + 2 * k + 1]
        order[size : size + len(nodes)], vehicle[nodes] = nodes, k
        length[k] = data.distance[nodes[:-1], nodes[1:]].sum()
        size += len(nodes)
    place[order[:size]] = np.arange(size)
    prize = data.prize[order[:size]].sum(keepdims=True)
    return Tours(order, place, vehicle, np.array([size]), length, prize)


def stops_of(data: RouteData, tours: Tours) -> list[list[int]]:
    ends = tours.place[data.stops :].reshape(-1, 2)
    return [tours.order[first + 1 : last].tolist() for first, last in ends]


def copy_of(tours: Tours) -> Tours:
    return Tours._make(array.copy() for array in tours)


@in_place
def copy_into(source: Tours, target: Tours) -> None:
    copy_array(source.order, target.order)
    copy_array(source.place, target.place)
    copy_array(source.vehicle, target.vehicle)
    copy_array(source.length, target.length)
    target.size[0], target.prize[0] = source.size[0], source.prize[0]


@in_place
def measure(data: RouteData, tours: Tours) -> None:
    """Work out vehicles, lengths and prize from the order alone, free of rounding drift."""
    k, length, prize = 0, 0.0, 0.0
    for i in range(tours.size[0]):
        node = tours.order[i]
        tours.vehicle[node] = k
        prize += data.prize[node]
        if node == data.stops + 2 * k + 1:
            tours.length[k] = length
            k, length = k + 1, 0.0
        else:
            length += data.distance[node, tours.order[i + 1]]
    tours.prize[0] = prize


@in_place
def is_end(data: RouteData, node: int) -> bool:
    return node >= data.stops and (node - data.stops) & 1 == 1


@in_place
def is_start(data: RouteData, node: int) -> bool:
    return node >= data.stops and (node - data.stops) & 1 == 0


@in_place
def detour(data: RouteData, a: int, node: int, b: int) -> float:
    d = data.distance
    added: float = (d[node, a] if data.symmetric else d[a, node]) + d[node, b] - d[a, b]
    return added


@in_place
def insert(data: RouteData, tours: Tours, node: int, at: int) -> None:
    """Put `node` just before ``order[at]``."""
    order, k = tours.order, tours.vehicle[tours.order[at]]
    tours.length[k] += detour(data, order[at - 1], node, order[at])
    tours.prize[0] += data.prize[node]
    for i in range(tours.size[0], at, -1):
        moved = order[i - 1]
        order[i], tours.place[moved] = moved, i
    order[at], tours.place[node], tours.vehicle[node] = node, at, k
    tours.size[0] += 1


@in_place
def remove(data: RouteData, tours: Tours, a: int, b: int) -> None:
    """Take out ``order[a:b]``, which are stops of one route."""
    order = tours.order
    saved = data.distance[order[a - 1], order[a]] - data.distance[order[a - 1], order[b]]
    for i in range(a, b):
        saved += data.distance[order[i], order[i + 1]]
        tours.prize[0] -= data.prize[order[i]]
        tours.place[order[i]] = -1
    tours.length[tours.vehicle[order[b]]] -= saved
    for i in range(b, tours.size[0]):
        moved = order[i]
        order[i - b + a], tours.place[moved] = moved, i - b + a
    tours.size[0] -= b - a


@in_place
def excess(data: RouteData, tours: Tours, k: int) -> float:
    """How far route `k` is beyond its limit, or short of the quota."""
    over: float = data.quota - tours.prize[0] if data.has_quota else tours.length[k] - data.limit[k]
    return over


@in_place
def merit(data: RouteData, tours: Tours) -> float:
    """Rank solutions: more is better, and −∞ is infeasible. Length breaks ties in prize."""
    length = 0.0
    for k in range(len(tours.length)):
        if excess(data, tours, k) > 0:
            return -np.inf
        length += tours.length[k]
    return -length if data.has_quota else tours.prize[0] - 1e-10 * length


@in_place
def _penalty(over: float, width: float) -> float:
    curved = max(over, (_LEAST_SLOPE - 1) * width)
    return curved + curved * curved / (2 * width) + _LEAST_SLOPE * (over - curved)


@in_place
def cost(data: RouteData, tours: Tours, penalties: Penalties) -> float:
    total: float = tours.length[0] if data.has_quota else -tours.prize[0]
    for k in range(len(tours.length)):
        total += penalties.weight[k] * _penalty(excess(data, tours, k), penalties.width[k])
    return total


@in_place
def cost_change(
    data: RouteData, tours: Tours, penalties: Penalties, k: int, length: float, prize: float
) -> float:
    """What it adds to `cost` if route `k` gains this length and prize."""
    over, width = excess(data, tours, k), penalties.width[k]
    plain, penalised = (length, -prize) if data.has_quota else (-prize, length)
    added: float = plain + penalties.weight[k] * (
        _penalty(over + penalised, width) - _penalty(over, width)
    )
    return added
