"""Several vehicles on short routes: list every route, and solve the set packing problem.

This is where the cut LP, which knows only the sum of the limits, is weakest.
"""

from collections import Counter
from contextlib import suppress

import numpy as np
from scipy import sparse

from stochnet.core.arrays import Ints, Mask
from stochnet.core.errors import InfeasibleError
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.models.formulation import values_of
from stochnet.models.routing.packing import packing_model
from stochnet.models.solver import Solver
from stochnet.models.solver.live import LiveLP
from stochnet.problems.routing import OPEN, Orienteering
from stochnet.problems.routing.reach import longest, stops_in_reach
from stochnet.problems.routing.routes import route_of

_MOST_PATHS, _MOST_STEPS = 200_000, 10_000_000
_MOST_PACKED = 20_000


def pack_routes(problem: Orienteering, run: Run) -> bool:
    """Improve on the plan that `run` holds, and prove a bound. False if routes are too many."""
    stops, known = stops_in_reach(problem), run.value
    if known is None:
        return False
    trips = problem.trips
    groups, routes, blocks = Counter(trips), [], []
    for trip in groups:
        listed = _all_routes(problem, stops, *trip)
        if listed is None:
            return False
        routes += [(trip, order) for order in listed[1]]
        group = np.broadcast_to([trip == other for other in groups], (len(listed[0]), len(groups)))
        blocks.append(sparse.csr_array(np.hstack([listed[0], group])))
    uses = sparse.csc_array(sparse.vstack(blocks).T, dtype=float)
    least = np.append(problem.is_compulsory[stops], list(groups.values())).astype(float)
    most = np.append(np.ones(len(stops)), list(groups.values()))
    prize = problem.prize[stops] @ uses[: len(stops)]
    certain, unit = problem.prize[problem.is_depot].sum(), (prize.max() or 1.0) / 1000

    lp = LiveLP(run)
    lp.add_rows(sparse.csr_array((len(least), 0)), least, most)
    lp.add_columns(uses, -prize / unit, np.zeros(len(prize)), np.full(len(prize), np.inf))
    if (value := lp.solve()) == np.inf:
        return False
    bound = certain - value * unit
    run.prove(bound)
    kept = np.flatnonzero(lp.point().reduced_cost <= (bound - known) / unit + 1e-4)
    if run.finished or len(kept) > _MOST_PACKED:
        return True

    model = packing_model(sparse.csr_array(uses[:, kept]), least, most, prize[kept])
    with suppress(InfeasibleError):
        solution = Solver(model, run).solve()
        if solution.objective is not None:
            taken = np.repeat(kept, values_of(model.take, len(kept)).round().astype(int)).tolist()
            plan = []
            for trip in trips:
                taken.remove(own := next(r for r in taken if routes[r][0] == trip))
                plan.append(route_of(trip, stops[routes[own][1]]))
            run.offer(problem.plan(plan))
        if solution.bound is not None:
            run.prove(max(known, certain + solution.bound))
    return True


def _all_routes(
    problem: Orienteering, stops: Ints, start: int, end: int
) -> tuple[Mask, list[Ints]] | None:
    """Return every set of stops that one route can serve, and an order for each.

    Paths grow a stop at a time. Of those with the same set and last stop, the shortest is kept.
    """
    n, most = len(problem.labels), longest(problem)
    home = np.zeros(n) if end == OPEN else problem.distance[:, end]
    least_home = np.zeros(n) if end == OPEN else problem.quickest(end, backward=True)[0]
    travel = problem.travel[:, stops]
    visited, order = np.zeros((1, len(stops)), dtype=np.bool_), np.empty((1, 0), dtype=np.int64)
    last, time, sets, orders, paths = np.array([start]), np.zeros(1), [], [], 0
    while len(last):
        checkpoint()
        fits = np.flatnonzero(time + home[last] <= problem.allowance)
        fits = fits[_first_of_each(visited[fits], 0 * fits)]
        sets.append(visited[fits])
        orders += list(order[fits])
        if visited.size > _MOST_STEPS:
            return None
        onward = time[:, None] + travel[last]
        parent, stop = np.nonzero((onward + least_home[stops] <= most) & ~visited)
        paths += len(parent)
        if paths > _MOST_PATHS:
            return None
        by_time = np.argsort(onward[parent, stop], kind="stable")
        parent, stop = parent[by_time], stop[by_time]
        visited = visited[parent]
        visited[np.arange(len(stop)), stop] = True
        best = _first_of_each(visited, stop)
        parent, stop, visited = parent[best], stop[best], visited[best]
        last, time = stops[stop], onward[parent, stop]
        order = np.column_stack([order[parent], stop])
    return np.vstack(sets), orders


def _first_of_each(sets: Mask, last: Ints) -> Ints:
    keys = np.hstack([np.packbits(sets, axis=1), last[:, None].astype(np.uint16).view(np.uint8)])
    return np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True)[1]
