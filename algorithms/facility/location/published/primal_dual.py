"""The algorithms in which clients raise their offers until facilities are paid for.

All take opening costs, a facilities × clients array of distances per unit of demand (∞ for a
forbidden pair) and demands. Every client must have a facility in reach. The factors hold for metric
distances, when each client then goes to its nearest open facility.
"""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.stopping import checkpoint

JAIN_VAZIRANI_FACTOR = 3.0
JMS_FACTOR = 1.61
MYZ_FACTOR = 1.52

_MYZ_SCALE = 1.504


def jain_vazirani(opening: Floats, distance: Floats, demand: Floats) -> tuple[Mask, Floats]:
    """Return the open facilities, and each client's dual; their sum bounds any table's optimum.

    Offers are never withdrawn. Of the facilities paid for, in that order, each opens unless one of
    its contributors also pays towards an open one. Jain and Vazirani, J. ACM 48, 2001.
    """
    limit = np.where(demand > 0, np.inf, 0.0)
    paid = []
    for time, i in _payments(opening, distance, demand, limit):
        np.minimum(limit, np.maximum(distance[i], time), out=limit)
        paid.append(i)
    is_open = np.zeros(len(opening), dtype=np.bool_)
    is_spent = np.zeros(len(demand), dtype=np.bool_)
    for i in paid:
        contributes = distance[i] < limit
        if not (contributes & is_spent).any():
            is_open[i] = True
            is_spent |= contributes
    return reach_everyone(opening, distance, demand, is_open), demand * limit


def jms(opening: Floats, distance: Floats, demand: Floats) -> Mask:
    """Return the open facilities of the greedy in which connected clients offer their savings.

    Jain, Mahdian and Saberi, STOC 2002.
    """
    limit = np.where(demand > 0, np.inf, 0.0)
    is_open = np.zeros(len(opening), dtype=np.bool_)
    for _, i in _payments(opening, distance, demand, limit):
        np.minimum(limit, distance[i], out=limit)
        is_open[i] = True
    return reach_everyone(opening, distance, demand, is_open)


def myz(opening: Floats, distance: Floats, demand: Floats) -> Mask:
    """Return the open facilities of `jms` at 1.504 times the opening costs, greedily augmented.

    Mahdian, Ye and Zhang, SIAM J. Computing 36, 2006.
    """
    return augment(opening, distance, demand, jms(_MYZ_SCALE * opening, distance, demand))


def augment(opening: Floats, distance: Floats, demand: Floats, is_open: Mask) -> Mask:
    """Keep opening the facility that saves most per unit of its cost, while that is a gain."""
    is_open = is_open.copy()
    current = distance[is_open].min(axis=0, initial=np.inf)

    def cost_per_saving(i: int) -> float:
        saving = demand @ np.maximum(current - distance[i], 0.0)
        return opening[i] / saving if saving > opening[i] else np.inf

    for _, i in least_first(len(opening), cost_per_saving):
        np.minimum(current, distance[i], out=current)
        is_open[i] = True
    return is_open


def reach_everyone(opening: Floats, distance: Floats, demand: Floats, is_open: Mask) -> Mask:
    """Also open, for each client that no open facility may serve, the one that is cheapest for it.

    In a metric, these are only clients without demand, in components that hold no others.
    """
    is_open = is_open.copy()
    is_reached = np.isfinite(distance[is_open].min(axis=0, initial=np.inf))
    for j in np.flatnonzero(~is_reached).tolist():
        if not is_reached[j]:
            checkpoint()
            able = np.flatnonzero(np.isfinite(distance[:, j]))
            i = able[np.argmin(opening[able] + demand[j] * distance[able, j])]
            is_open[i] = True
            is_reached |= np.isfinite(distance[i])
    return is_open


def least_first(count: int, key: Callable[[int], float]) -> Iterator[tuple[float, int]]:
    """Yield (key, item) for the item of least finite key, again and again, each item once.

    Between yields keys may rise, but never fall: so only the least is ever computed anew.
    """
    heap = [(-np.inf, i, -1) for i in range(count)]  # no key is computed yet
    yielded = 0
    while heap:
        checkpoint()
        value, i, computed = heapq.heappop(heap)
        if computed == yielded:
            yield value, i
            yielded += 1
        elif (value := key(i)) < np.inf:
            heapq.heappush(heap, (value, i, yielded))


def _payments(
    opening: Floats, distance: Floats, demand: Floats, limit: Floats
) -> Iterator[tuple[float, int]]:
    """Yield (time, facility) as each is paid for. The caller lowers `limit` in between.

    At time t, client j offers facility i demand_j · (min(t, limit_j) − distance_ij), if positive.
    """

    def time_paid(i: int) -> float:
        near = np.flatnonzero(distance[i] < limit)
        if not len(near):
            return np.inf
        starts, ends, rates = distance[i, near], limit[near], demand[near]
        if rates @ (ends - starts) < opening[i]:
            return np.inf
        stops = np.isfinite(ends)
        times = np.concatenate([starts, ends[stops]])
        order = np.argsort(times)
        times = times[order]
        slope = np.cumsum(np.concatenate([rates, -rates[stops]])[order])
        slope[-1] = rates[~stops].sum()  # free of the cancellation in the running sum
        total = np.concatenate([[0.0], np.cumsum(slope[:-1] * np.diff(times))])
        k = int(np.searchsorted(total, opening[i])) - 1
        if k < 0 or slope[k] <= 0:
            return times[max(k, 0)]
        return times[k] + (opening[i] - total[k]) / slope[k]

    return least_first(len(opening), time_paid)
