"""Greedy steps that respect the limits and the quota themselves, not their prices."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.routing.search.tours import (
    Field,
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


class Slots(NamedTuple):
    """For each stop not yet made, a node before which it fits (or −1), and the detour."""

    before: Ints
    detour: Floats
    newest: Ints
    """The stop last added by a `fill` that has not finished, or −1."""


def new_slots(n: int) -> Slots:
    return Slots(np.zeros(n, np.int64), np.zeros(n), np.full(1, -1))


@in_place
def trim(field: Field, tours: Tours) -> None:
    """Drop the stops with the least prize per length, as limits demand or the quota allows."""
    order = tours.order
    for k in range(len(tours.length)):
        while field.has_quota or excess(field, tours, k) > 0:
            over, best, at = excess(field, tours, k), 0.0, -1
            first, last = tours.place[field.stops + 2 * k], tours.place[field.stops + 2 * k + 1]
            for i in range(first + 1, last):
                node = order[i]
                if field.required[node] or (field.has_quota and field.prize[node] > -over):
                    continue
                saved = detour(field, order[i - 1], node, order[i + 1])
                if not field.has_quota:
                    saved = min(max(saved, _TINY), over)
                if saved > best * (field.prize[node] + _TINY):
                    best, at = saved / (field.prize[node] + _TINY), i
            if at < 0:
                break
            remove(field, tours, at, at + 1)


@in_place
def fill(field: Field, tours: Tours, slots: Slots, most: int) -> None:
    """Add the stops with the most prize per detour, while they fit or the quota is not met.

    After `most` of them it pauses, and the next call goes on.
    """
    newest, slots.newest[0] = slots.newest[0], -1
    while not field.has_quota or tours.prize[0] < field.quota:
        if not most:
            slots.newest[0] = newest
            break
        wanted = field.quota - tours.prize[0] if field.has_quota else np.inf
        best, chosen = 0.0, -1
        for node in range(field.stops):
            if tours.place[node] < 0 and field.prize[node] > 0:
                _update_slot(field, tours, slots, node, newest)
                worth = min(field.prize[node], wanted) / max(slots.detour[node], _TINY)
                if slots.before[node] >= 0 and worth > best:
                    best, chosen = worth, node
        if chosen < 0:
            break
        insert(field, tours, chosen, tours.place[slots.before[chosen]])
        newest, most = chosen, most - 1


@in_place
def _update_slot(field: Field, tours: Tours, slots: Slots, node: int, newest: int) -> None:
    """Look at the two links of the `newest` stop, and at all only if the slot no longer fits."""
    order, first, last = tours.order, 1, tours.size[0]
    old = slots.before[node] if newest >= 0 else -1
    if newest >= 0:
        first, last = tours.place[newest], tours.place[newest] + 2
    if old >= 0:
        k = tours.vehicle[old]
        slots.detour[node] = detour(field, order[tours.place[old] - 1], node, old)
        if tours.length[k] + slots.detour[node] > field.limit[k]:
            old, first, last = -1, 1, tours.size[0]
    if old < 0:
        slots.before[node], slots.detour[node] = -1, np.inf
    for at in range(first, last):
        if not is_start(field, order[at]):
            added, k = detour(field, order[at - 1], node, order[at]), tours.vehicle[order[at]]
            if added < slots.detour[node] and tours.length[k] + added <= field.limit[k]:
                slots.before[node], slots.detour[node] = order[at], added
