"""Greedy steps that respect the limits and the quota themselves, not their penalties."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.routing.local_search.tours import (
    RouteData,
    Tours,
    detour,
    excess,
    insert,
    is_start,
    remove,
)
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import in_place

_TINY = 1e-12


class Insertions(NamedTuple):
    """For each stop not yet made, a node before which it fits (or −1), and the detour."""

    before: Ints
    detour: Floats
    newest: Ints
    """The stop last added by a `fill` that has not finished, or −1."""


def new_insertions(n: int) -> Insertions:
    return Insertions(np.zeros(n, np.int64), np.zeros(n), np.full(1, -1))


@in_place
def trim(data: RouteData, tours: Tours) -> None:
    """Drop the stops with the least prize per length, as limits demand or the quota allows."""
    order = tours.order
    for k in range(len(tours.length)):
        while data.has_quota or excess(data, tours, k) > 0:
            over, best, at = excess(data, tours, k), 0.0, -1
            first, last = tours.place[data.stops + 2 * k], tours.place[data.stops + 2 * k + 1]
            for i in range(first + 1, last):
                node = order[i]
                if data.required[node] or (data.has_quota and data.prize[node] > -over):
                    continue
                saved = detour(data, order[i - 1], node, order[i + 1])
                if not data.has_quota:
                    saved = min(max(saved, _TINY), over)
                if saved > best * (data.prize[node] + _TINY):
                    best, at = saved / (data.prize[node] + _TINY), i
            if at < 0:
                break
            remove(data, tours, at, at + 1)


@in_place
def fill(data: RouteData, tours: Tours, insertions: Insertions, most: int) -> None:
    """Add the stops with the most prize per detour, while they fit or the quota is not met.

    After `most` of them it pauses, and the next call goes on.
    """
    newest, insertions.newest[0] = insertions.newest[0], -1
    while not data.has_quota or tours.prize[0] < data.quota:
        if not most:
            insertions.newest[0] = newest
            break
        wanted = data.quota - tours.prize[0] if data.has_quota else np.inf
        best, chosen = 0.0, -1
        for node in range(data.stops):
            if tours.place[node] < 0 and data.prize[node] > 0:
                _update_insertion(data, tours, insertions, node, newest)
                worth = min(data.prize[node], wanted) / max(insertions.detour[node], _TINY)
                if insertions.before[node] >= 0 and worth > best:
                    best, chosen = worth, node
        if chosen < 0:
            break
        insert(data, tours, chosen, tours.place[insertions.before[chosen]])
        newest, most = chosen, most - 1


@in_place
def _update_insertion(
    data: RouteData, tours: Tours, insertions: Insertions, node: int, newest: int
) -> None:
    """Try the two links of the `newest` stop, and all only if the old place no longer fits."""
    order, first, last = tours.order, 1, tours.size[0]
    old = insertions.before[node] if newest >= 0 else -1
    if newest >= 0:
        first, last = tours.place[newest], tours.place[newest] + 2
    if old >= 0:
        k = tours.vehicle[old]
        insertions.detour[node] = detour(data, order[tours.place[old] - 1], node, old)
        if tours.length[k] + insertions.detour[node] > data.limit[k]:
            old, first, last = -1, 1, tours.size[0]
    if old < 0:
        insertions.before[node], insertions.detour[node] = -1, np.inf
    for at in range(first, last):
        if not is_start(data, order[at]):
            added, k = detour(data, order[at - 1], node, order[at]), tours.vehicle[order[at]]
            if added < insertions.detour[node] and tours.length[k] + added <= data.limit[k]:
                insertions.before[node], insertions.detour[node] = order[at], added
