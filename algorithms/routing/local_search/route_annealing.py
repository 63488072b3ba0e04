"""Iterated local search on routes: perturb, descend, and accept by Metropolis's rule."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.annealing import Batch, tolerated_loss
from stochnet.algorithms.routing.local_search.repair import Insertions, fill, trim
from stochnet.algorithms.routing.local_search.route_moves import descend
from stochnet.algorithms.routing.local_search.sequence import (
    ActiveNodes,
    activate,
    activate_link,
    exchange,
    random_below,
    reseed,
    uniform,
)
from stochnet.algorithms.routing.local_search.tours import (
    Penalties,
    RouteData,
    Tours,
    copy_into,
    cost,
    cost_change,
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

_WEIGHT_STEP = 1.002
_LEAST_WEIGHT, _MOST_WEIGHT = 1e-4, 1e5
_MOST_REMOVED = 16
_MANY_NODES = 2000
_FILL_WORK = 2_000_000
"""Stops added × nodes in one call, so that a time limit is noticed in between."""


class AnnealingState(NamedTuple):
    """One annealing run's state, and its scratch space."""

    current: Tours
    trial: Tours
    best: Tours
    penalties: Penalties
    active: ActiveNodes
    insertions: Insertions
    pool: Ints


@kernel
def anneal(data: RouteData, state: AnnealingState, nodes: Ints, batch: Batch) -> None:
    """Go on from ``state.current``, and keep the best feasible tours in ``state.best``.

    First `nodes` are added at their cheapest places. With an empty batch, the tours are only
    trimmed and filled greedily. (A second kernel for that would compile the same code again.)
    """
    reseed(batch.seed)
    current, trial, best, penalties, active, insertions, pool = state
    for node in nodes:
        if current.place[node] < 0:
            _insert_cheapest(data, current, penalties, active, node, len(nodes) > _MANY_NODES)
    if not batch.iterations:
        if insertions.newest[0] < 0:
            trim(data, current)
        fill(data, current, insertions, 1 + _FILL_WORK // len(data.prize))
    measure(data, current)
    copy_into(current, trial)
    record, temperature = merit(data, best), batch.temperature
    for iteration in range(batch.iterations):
        if iteration % (8 + data.stops // 2) == 0:
            trim(data, trial)
            fill(data, trial, insertions, data.stops + 1)
            record = _record(data, trial, best)
            copy_into(current, trial)
            for i in range(trial.size[0]):  # the penalty weights have drifted
                activate(active, trial.order[i])
        elif uniform() < 0.15:
            _cross_exchange(data, trial, active)
        else:
            _ruin_and_recreate(data, trial, penalties, active, pool)
        descend(data, trial, penalties, active)
        if merit(data, trial) > record + 1e-11:
            record = _record(data, trial, best)
        allowed = cost(data, current, penalties) + tolerated_loss(temperature, uniform())
        if cost(data, trial, penalties) < allowed:
            copy_into(trial, current)
        else:
            copy_into(current, trial)
        temperature *= batch.cooling
        for k in range(len(penalties.weight)):  # so that each limit is met half of the time
            step = _WEIGHT_STEP if excess(data, current, k) > 0 else 1 / _WEIGHT_STEP
            penalties.weight[k] = min(max(penalties.weight[k] * step, _LEAST_WEIGHT), _MOST_WEIGHT)


@in_place
def _record(data: RouteData, tours: Tours, best: Tours) -> float:
    measure(data, tours)
    if merit(data, tours) > merit(data, best):
        copy_into(tours, best)
    return merit(data, best)


@in_place
def _ruin_and_recreate(
    data: RouteData, tours: Tours, penalties: Penalties, active: ActiveNodes, pool: Ints
) -> None:
    """Remove the stops round a centre; put them back, with some new ones, in random order."""
    centre = random_below(data.stops)
    if uniform() < 0.5:
        centre = tours.order[random_below(tours.size[0])]
    count, new_share = 0, 2 * uniform() - 0.3
    longest = 1 + random_below(3) ** 3
    kept = 1.0 if uniform() < 0.8 else uniform() - 0.3
    for rank in range(-1, min(data.near.shape[1], random_below(_MOST_REMOVED))):
        node = centre if rank < 0 else data.near[centre, rank]
        a = tours.place[node]
        if node >= data.stops or count > _MOST_REMOVED:
            continue
        if a < 0:
            if rank < 0 or uniform() < new_share:
                pool[count], count = node, count + 1
            continue
        b = a + 1
        for _ in range(random_below(longest)):
            if uniform() < 0.5:
                a -= tours.order[a - 1] < data.stops
            else:
                b += tours.order[b] < data.stops
        for i in range(a, b):
            if data.required[tours.order[i]] or uniform() < kept:
                pool[count], count = tours.order[i], count + 1
        remove(data, tours, a, b)
        activate_link(active, tours.order, a)
    anywhere = uniform() < 0.05
    for left in range(count, 0, -1):
        i = random_below(left)
        node, pool[i] = pool[i], pool[left - 1]
        if tours.place[node] < 0:
            _insert_cheapest(data, tours, penalties, active, node, not anywhere)


@in_place
def _insert_cheapest(
    data: RouteData,
    tours: Tours,
    penalties: Penalties,
    active: ActiveNodes,
    node: int,
    nearby: bool,
) -> None:
    """Insert `node` where it costs least: if `nearby`, beside a neighbour that is on a route."""
    order, best, chosen, seen = tours.order, np.inf, -1, 0
    n_near = data.near.shape[1] if nearby else 0
    for rank in range(n_near + tours.size[0]):
        if seen >= 5 or (rank == n_near and seen):
            break
        if rank < n_near:
            first = tours.place[data.near[node, rank]]
            if first < 0:
                continue
            last, seen = first + 2, seen + 1
        else:
            first, last = rank - n_near, rank - n_near + 1
        for at in range(first, min(last, tours.size[0])):
            if not is_start(data, order[at]):
                added = detour(data, order[at - 1], node, order[at])
                if len(tours.length) > 1:
                    k = tours.vehicle[order[at]]
                    added = cost_change(data, tours, penalties, k, added, 0.0)
                if added < best:
                    best, chosen = added, at
    insert(data, tours, node, chosen)
    activate(active, node)


@in_place
def _cross_exchange(data: RouteData, tours: Tours, active: ActiveNodes) -> None:
    """Where routes pass close by, exchange their tails (2-opt*); within one, two segments."""
    order, size = tours.order, tours.size[0]
    i = random_below(size)
    u = order[i]
    v = data.near[u, random_below(min(data.near.shape[1], 20))]
    j = tours.place[v]
    if j < 0 or is_end(data, u) or is_end(data, v):
        return
    a, c = min(i, j) + 1, max(i, j) + 1
    b = tours.place[data.stops + 2 * tours.vehicle[order[a]] + 1]
    d = tours.place[data.stops + 2 * tours.vehicle[order[c]] + 1]
    if b == d:
        b, d = min(a + random_below(30), c), min(c + random_below(30), d)
    for cut in (a, b, c, d):
        activate_link(active, tours.order, cut)
    exchange(order, tours.place, a, b, c, d)
    measure(data, tours)
