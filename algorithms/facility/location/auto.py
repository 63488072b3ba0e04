"""The best plan and bound for a facility location problem."""

import numpy as np

from stochnet.algorithms.facility.location.greedy import open_greedily
from stochnet.algorithms.facility.location.search import Search
from stochnet.core.arrays import Mask
from stochnet.core.background import stoppable
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core
from stochnet.problems.facility.location import FacilityLocation

_FEWEST_OPEN_FOR_MIP = 20
"""With few open facilities the tree is shallow and the LP dense, so branching beats the MIP."""
_WORK_BEFORE_MIP = 2e12
"""Rounds of ascent × (facilities + clients) × open facilities² before the MIP takes over."""
_MOST_MIP_PAIRS = 300_000


@method(FacilityLocation, "auto")
def auto(problem: FacilityLocation, run: Run) -> None:
    """Local search and Lagrangian branch and bound; for a deep tree, the MIP on the core."""
    sites = problem.sites
    if not sites.clients:
        run.prove(run.offer(problem.plan(np.zeros(len(sites.facilities), dtype=np.bool_))))
        return
    run.offer(problem.plan(np.ones(len(sites.facilities), dtype=np.bool_)))
    run.prove(sites.distance.min(axis=0) @ sites.demand)
    with watchdog(run):
        start = open_greedily(sites)
    run.offer(problem.plan(start))
    core = stoppable(run, lambda stop: _search(problem, run, start, stop))
    if core is not None:
        solve_core(problem, run, "assignment", allowed=core)


def _search(problem: FacilityLocation, run: Run, start: Mask, stop: Mask) -> Mask | None:
    """Search until `run` is finished, or return the pairs on which the MIP should go on."""
    search = Search(problem, run, stop)
    if search.finished:
        return None
    search.polish(start)
    search.solve_root()
    next_look = 0
    while not search.finished:
        n_open = int(search.best.sum())
        is_deep = n_open >= _FEWEST_OPEN_FOR_MIP and search.work * n_open**2 > _WORK_BEFORE_MIP
        if is_deep and search.work > next_look:
            if (core := search.core()).sum() <= _MOST_MIP_PAIRS:
                return core
            next_look = 2 * search.work
        search.branch()
    return None
