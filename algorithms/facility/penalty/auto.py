"""The best plan and bound for facility location with a penalty."""

import numpy as np

from stochnet.algorithms.facility.lagrangian import Priced, ascend, price_clients
from stochnet.algorithms.facility.location.primal_dual import myz
from stochnet.algorithms.facility.penalty.local_search import LocalSearch
from stochnet.algorithms.facility.penalty.rounding import lp_rounding
from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core, solve_relaxation
from stochnet.problems.facility.penalty import PenaltyFacilityLocation
from stochnet.problems.submodular.set_functions.indexed import IndexedOracle

_MOST_MIP_PAIRS = 500_000


@method(PenaltyFacilityLocation, "auto")
def auto(problem: PenaltyFacilityLocation, run: Run) -> None:
    """Local search guided by a Lagrangian bound, then the MIP on the pairs that are left."""
    sites = problem.sites
    nothing = np.zeros(len(sites.facilities), dtype=np.bool_)
    run.offer(problem.plan(nothing, np.zeros(len(sites.clients), dtype=np.bool_)))
    is_useful = sites.cost < problem.indexed_penalty.singletons()
    run.prove(0.0 if is_useful.any() else run.value or 0.0)
    if run.finished:
        return
    with watchdog(run):
        search, wanted = LocalSearch(problem, run), is_useful.sum(axis=0) > 0
        is_open = myz(sites.opening, sites.distance[:, wanted], sites.demand[wanted])
        run.offer(problem.plan(is_open, wanted))
        search.offer(is_open)
    is_oracle = isinstance(problem.indexed_penalty, IndexedOracle)
    if is_oracle and sites.cost.size <= _MOST_MIP_PAIRS:  # each minimisation costs many cuts
        relaxation = solve_relaxation(problem, run)
        run.offer(lp_rounding(problem, run.subrun(problem), relaxation))
        core = is_useful
    else:
        with watchdog(run):
            core = is_useful & _raise_bound(problem, run, search).core(sites, run.value or 0.0)
    if run.finished:
        return

    server = problem.arrays(run.plan)[1]
    core[server[server >= 0], server >= 0] = True
    if core.sum() <= _MOST_MIP_PAIRS:
        solve_core(problem, run, "assignment", allowed=core)
    else:
        run.note("the search ended early: what is left is too large for the MIP")


def _raise_bound(problem: PenaltyFacilityLocation, run: Run, search: LocalSearch) -> Priced:
    """At given prices, the penalty takes the clients that it gains most from, as facilities do."""
    sites = problem.sites
    opening, distance, demand = (np.array(x) for x in (sites.opening, sites.distance, sites.demand))
    no_lower_bounds = np.zeros(len(opening))

    def respond(prices: Floats) -> Priced:
        priced = price_clients(opening, distance, demand, no_lower_bounds, prices)
        least = minimise(problem.indexed_penalty, prices)
        return priced._replace(
            bound=priced.bound + least.bound, shortfall=priced.shortfall - least.members
        )

    start = np.minimum(sites.cost.min(axis=0), problem.indexed_penalty.singletons())
    for k, (priced, usage) in enumerate(ascend(run, respond, start, demand)):  # noqa: B007
        for threshold in (0.2, 0.5, 0.8):
            search.offer(usage > threshold)
        if k % 2 and not run.finished:
            search.descend(_open_in(problem, run))
    if not run.finished:
        search.descend(_open_in(problem, run))
    return priced


def _open_in(problem: PenaltyFacilityLocation, run: Run) -> Mask:
    return problem.arrays(run.plan)[0]
