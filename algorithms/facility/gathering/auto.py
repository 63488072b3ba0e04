"""The best plan that meets the lower bounds in full, and a bound."""

from contextlib import suppress
from functools import partial

import numpy as np

from stochnet.algorithms.facility.gathering.bicriterion import gather, nearest_bound
from stochnet.algorithms.facility.gathering.local_search import LocalSearch
from stochnet.algorithms.facility.lagrangian import Priced, ascend, price_clients
from stochnet.core.arrays import Ints, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import mip, solve_core
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.sites import Sites

_FEW_PAIRS = 3_000
"""A core of this size goes straight to the MIP."""
_MOST_MIP_PAIRS = 500_000
_FIRST_REGION = 3
"""How many neighbouring facilities are planned anew at first."""
_SPARE_SITES = 3
"""Closed facilities that a region may use, per open one."""


@method(Gathering, "auto")
def auto(problem: Gathering, run: Run) -> None:
    """Local search guided by a Lagrangian bound; then the MIP, on regions and on the core."""
    sites, lower = problem.sites, problem.lower_bounds
    run.prove(nearest_bound(problem))
    if not problem.clients:
        run.offer(problem.plan(np.empty(0, dtype=np.int64)))
        return
    search = LocalSearch(problem, run)
    search.start_from(problem.usable, 1.0)
    if run.finished:
        return
    with watchdog(run):
        server = gather(sites.opening, sites.distance, sites.demand, lower)
    search.start_from(np.isin(np.arange(len(lower)), server), 0.5)
    if run.plan is None:  # with forbidden pairs, even finding a plan is hard
        mip(problem, run)
        return

    priced = _raise_bound(problem, run, search)
    size = _FIRST_REGION
    while not run.finished:
        assert run.value is not None
        server = problem.arrays(run.plan)[1]
        core = priced.core(sites, run.value)
        core[server, np.arange(len(server))] = True
        if core.sum() <= _FEW_PAIRS or 2 * size > len(run.plan.open):
            if core.sum() <= _MOST_MIP_PAIRS:
                solve_core(problem, run, "assignment", allowed=core)
            else:
                run.note("the search ended early: what is left is too large for the MIP")
            return
        if not _replan_regions(problem, run, search, priced, core, size):
            size += (size + 1) // 2


def _raise_bound(problem: Gathering, run: Run, search: LocalSearch) -> Priced:
    sites = problem.sites
    opening = np.where(problem.usable, sites.opening, np.inf)
    arrays = (np.array(x) for x in (sites.distance, sites.demand, problem.lower_bounds))
    respond = partial(price_clients, opening, *arrays)
    for priced, usage in ascend(run, respond, sites.cost.min(axis=0), sites.demand):  # noqa: B007
        for is_open in (usage > 0.5, usage > 0.2, usage > run.rng.random(len(usage))):
            if not run.finished:
                search.start_from(is_open, 0.6)
    return priced


def _replan_regions(
    problem: Gathering, run: Run, search: LocalSearch, priced: Priced, core: Mask, size: int
) -> bool:
    """Solve regions of `size` open facilities until all were in one; say if the plan improved."""
    distance, before = problem.sites.distance, run.value
    is_pending = problem.arrays(run.plan)[0]
    home = distance.argmin(axis=1)
    while not run.finished:
        is_open, server = problem.arrays(run.plan)
        if not (is_pending & is_open).any():
            break
        centre = run.rng.choice(np.flatnonzero(is_pending & is_open))
        by_distance = [centre, *server[np.argsort(distance[centre], kind="stable")].tolist()]
        region = list(dict.fromkeys(by_distance))[:size]
        is_pending[region[: (size + 1) // 2]] = False
        is_inside = np.isin(server, region)
        spare = np.flatnonzero(~is_open & is_inside[home] & core.any(axis=1))
        spare = spare[np.argsort(priced.reduced[spare], kind="stable")[: _SPARE_SITES * size]]
        facilities, clients = np.append(region, spare), np.flatnonzero(is_inside)
        server[clients] = _replan(problem, run, core, facilities, clients, server[clients])
        search.improve(server)
    return run.value != before


def _replan(
    problem: Gathering, run: Run, core: Mask, facilities: Ints, clients: Ints, server: Ints
) -> Ints:
    """Return the best assignment of `clients` to `facilities` that the MIP finds from `server`."""
    sites, block = problem.sites, np.ix_(facilities, clients)
    is_used = facilities[:, None] == server
    distance = np.where(core[block] | is_used, sites.distance[block], np.inf)
    part = Gathering(
        Sites(sites.opening[facilities], distance, sites.demand[clients]),
        problem.lower_bounds[facilities],
    )
    own = run.subrun(part, run.time_limit / 20)
    own.offer(part.plan(is_used.argmax(axis=0)))
    with suppress(OutOfTime):
        mip(part, own, warm_start=own.plan)
    return facilities[part.arrays(own.plan)[1]]
