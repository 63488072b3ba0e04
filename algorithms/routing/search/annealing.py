"""Iterated local search: kick, descend, and accept as simulated annealing does."""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.routing.search.moves import descend, wake_link
from stochnet.algorithms.routing.search.repair import Slots, fill, trim
from stochnet.algorithms.routing.search.sequence import (
    Agenda,
    below,
    chance,
    exchange,
    reseed,
    wake,
)
from stochnet.algorithms.routing.search.tours import (
    Field,
    Prices,
    Tours,
    change,
    copy_into,
    cost,
    detour,
    excess,
    insert,
    is_end,
    is_start,
    measure,
    merit,
    remove,
)
from stochnet.core.arrays import Ints
from stochnet.core.compiled import in_place, kernel

_PRICE_STEP = 1.002
_LEAST_RATE, _MOST_RATE = 1e-4, 1e5
_WIDEST_KICK = 16
_MANY_NODES = 2000
_FILL_WORK = 2_000_000
"""Stops added × nodes in one call, so that a time limit is noticed in between."""


class Walk(NamedTuple):
    """One annealing run's state, and its scratch space."""

    current: Tours
    trial: Tours
    best: Tours
    prices: Prices
    agenda: Agenda
    slots: Slots
    pool: Ints


@kernel
def anneal(
    field: Field, walk: Walk, nodes: Ints, kicks: int, heat: float, cooling: float, seed: int
) -> None:
    """Go on from ``walk.current``, and keep the best feasible tours in ``walk.best``.

    First `nodes` are added at their cheapest places. Without kicks, the tours are only trimmed and
    filled greedily. (A second kernel for that would compile the same subroutines again.)
    """
    reseed(seed)
    current, trial, best, prices, agenda, slots, pool = walk
    for node in nodes:
        if current.place[node] < 0:
            _place(field, current, prices, agenda, node, len(nodes) > _MANY_NODES)
    if not kicks:
        if slots.newest[0] < 0:
            trim(field, current)
        fill(field, current, slots, 1 + _FILL_WORK // len(field.prize))
    measure(field, current)
    copy_into(current, trial)
    record = merit(field, best)
    for kick in range(kicks):
        if kick % (8 + field.stops // 2) == 0:
            trim(field, trial)
            fill(field, trial, slots, field.stops + 1)
            record = _record(field, trial, best)
            copy_into(current, trial)
            for i in range(trial.size[0]):  # prices have drifted since these were last awake
                wake(agenda, trial.order[i])
        elif chance() < 0.15:
            _cross(field, trial, agenda)
        else:
            _rebuild(field, trial, prices, agenda, pool)
        descend(field, trial, prices, agenda)
        if merit(field, trial) > record + 1e-11:
            record = _record(field, trial, best)
        allowed = cost(field, current, prices) - heat * math.log(1 - chance())
        if cost(field, trial, prices) < allowed:
            copy_into(trial, current)
        else:
            copy_into(current, trial)
        heat *= cooling
        for k in range(len(prices.rate)):  # so that each limit is met half of the time
            step = _PRICE_STEP if excess(field, current, k) > 0 else 1 / _PRICE_STEP
            prices.rate[k] = min(max(prices.rate[k] * step, _LEAST_RATE), _MOST_RATE)


@in_place
def _record(field: Field, tours: Tours, best: Tours) -> float:
    measure(field, tours)
    if merit(field, tours) > merit(field, best):
        copy_into(tours, best)
    return merit(field, best)


@in_place
def _rebuild(field: Field, tours: Tours, prices: Prices, agenda: Agenda, pool: Ints) -> None:
    """Clear the stops round a centre; put them back, with some new ones, in random order."""
    centre = below(field.stops)
    if chance() < 0.5:
        centre = tours.order[below(tours.size[0])]
    count, welcome = 0, 2 * chance() - 0.3
    longest = 1 + below(3) ** 3
    kept = 1.0 if chance() < 0.8 else chance() - 0.3
    for rank in range(-1, min(field.near.shape[1], below(_WIDEST_KICK))):
        node = centre if rank < 0 else field.near[centre, rank]
        a = tours.place[node]
        if node >= field.stops or count > _WIDEST_KICK:
            continue
        if a < 0:
            if rank < 0 or chance() < welcome:
                pool[count], count = node, count + 1
            continue
        b = a + 1
        for _ in range(below(longest)):
            if chance() < 0.5:
                a -= tours.order[a - 1] < field.stops
            else:
                b += tours.order[b] < field.stops
        for i in range(a, b):
            if field.required[tours.order[i]] or chance() < kept:
                pool[count], count = tours.order[i], count + 1
        remove(field, tours, a, b)
        wake_link(tours, agenda, a)
    anywhere = chance() < 0.05
    for left in range(count, 0, -1):
        i = below(left)
        node, pool[i] = pool[i], pool[left - 1]
        if tours.place[node] < 0:
            _place(field, tours, prices, agenda, node, not anywhere)


@in_place
def _place(
    field: Field, tours: Tours, prices: Prices, agenda: Agenda, node: int, nearby: bool
) -> None:
    """Insert `node` where it costs least: if `nearby`, beside a neighbour that is on a route."""
    order, best, chosen, seen = tours.order, np.inf, -1, 0
    n_near = field.near.shape[1] if nearby else 0
    for rank in range(n_near + tours.size[0]):
        if seen >= 5 or (rank == n_near and seen):
            break
        if rank < n_near:
            first = tours.place[field.near[node, rank]]
            if first < 0:
                continue
            last, seen = first + 2, seen + 1
        else:
            first, last = rank - n_near, rank - n_near + 1
        for at in range(first, min(last, tours.size[0])):
            if not is_start(field, order[at]):
                added = detour(field, order[at - 1], node, order[at])
                if len(tours.length) > 1:
                    added = change(field, tours, prices, tours.vehicle[order[at]], added, 0.0)
                if added < best:
                    best, chosen = added, at
    insert(field, tours, node, chosen)
    wake(agenda, node)


@in_place
def _cross(field: Field, tours: Tours, agenda: Agenda) -> None:
    """Where routes pass close by, trade their tails; within one, trade two stretches."""
    order, size = tours.order, tours.size[0]
    i = below(size)
    u = order[i]
    v = field.near[u, below(min(field.near.shape[1], 20))]
    j = tours.place[v]
    if j < 0 or is_end(field, u) or is_end(field, v):
        return
    a, c = min(i, j) + 1, max(i, j) + 1
    b = tours.place[field.stops + 2 * tours.vehicle[order[a]] + 1]
    d = tours.place[field.stops + 2 * tours.vehicle[order[c]] + 1]
    if b == d:
        b, d = min(a + below(30), c), min(c + below(30), d)
    for cut in (a, b, c, d):
        wake_link(tours, agenda, cut)
    exchange(order, tours.place, a, b, c, d)
    measure(field, tours)
