"""The best plan that meets the lower bounds in full, and a bound."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.subruns import attempt
from stochnet.algorithms.facility.gathering.local_search import LocalSearch
from stochnet.algorithms.facility.gathering.published import gather, nearest_bound
from stochnet.algorithms.facility.lagrangian import relax_assignment
from stochnet.algorithms.facility.stages import CoreStages
from stochnet.core.arrays import Ints, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.sites import Sites

_FEW_PAIRS = 3_000
"""A core of this size goes straight to the MIP."""
_FIRST_REGION = 3
"""How many neighbouring facilities are planned anew at first."""
_SPARE_SITES = 3
"""Closed facilities that a region may use, per open one."""


@method(Gathering, "auto")
def auto(problem: Gathering, run: Run) -> None:
    """Local search guided by a Lagrangian bound; then the MIP, on regions and on the core.

    The ascent is Barahona and Anbil's volume algorithm. The regions are large neighbourhood search.
    """
    _GatheringStages(problem, run).solve()


class _GatheringStages(CoreStages[Gathering]):
    _region_size = _FIRST_REGION

    def construct(self) -> Iterator[None]:
        problem, run, sites = self.problem, self.run, self.problem.sites
        run.prove(nearest_bound(problem))
        if not problem.clients:
            run.offer(problem.plan(np.empty(0, dtype=np.int64)))
            return
        self._search = LocalSearch(problem, run)
        self._search.start_from(problem.usable, 1.0)
        yield
        server = gather(sites.opening, sites.distance, sites.demand, problem.lower_bounds)
        self._search.start_from(np.isin(np.arange(len(sites.opening)), server), 0.5)
        if run.plan is None:  # with forbidden pairs, even finding a plan is hard
            solve_mip(problem, run)
            self.is_settled = run.plan is None

    def bound(self) -> Iterator[None]:
        if self.round and not self.has_tried_core:
            return
        problem, sites = self.problem, self.problem.sites
        opening = np.where(problem.usable, sites.opening, np.inf)
        arrays = (np.array(x) for x in (sites.distance, sites.demand, problem.lower_bounds))
        solve = partial(relax_assignment, opening, *arrays)
        for average in self.ascend(solve, sites.cost.min(axis=0)):
            for threshold in (0.5, 0.2, self.run.rng.random(len(average))):
                yield
                self._search.start_from(average > threshold, 0.6)

    def improve(self) -> Iterator[None]:
        """Solve regions until each open facility was in one. If none gains, let them grow."""
        if self.relaxed is None:
            return
        problem, run, distance = self.problem, self.run, self.problem.sites.distance
        if self.has_tried_core and self._regions_are_large:
            self._region_size = _FIRST_REGION
        core, size, before = self.core(), self._region_size, run.value
        is_open, server = problem.arrays(run.plan)
        is_pending, home, reduced = is_open, distance.argmin(axis=1), self.relaxed.extra.reduced
        while (is_pending := is_pending & is_open).any():
            centre = run.rng.choice(np.flatnonzero(is_pending))
            by_distance = [centre, *server[np.argsort(distance[centre], kind="stable")].tolist()]
            region = list(dict.fromkeys(by_distance))[:size]
            is_pending[region[: (size + 1) // 2]] = False
            is_inside = np.isin(server, region)
            spare = np.flatnonzero(~is_open & is_inside[home] & core.any(axis=1))
            spare = spare[np.argsort(reduced[spare], kind="stable")[: _SPARE_SITES * size]]
            facilities, clients = np.append(region, spare), np.flatnonzero(is_inside)
            server[clients] = _replan(problem, run, core, facilities, clients, server[clients])
            self._search.improve(server)
            yield
            is_open, server = problem.arrays(run.plan)
        if run.value == before:
            self._region_size += (size + 1) // 2

    def is_ready(self) -> bool:
        return self._regions_are_large or bool(self.core().sum() <= _FEW_PAIRS)

    @property
    def _regions_are_large(self) -> bool:
        return 2 * self._region_size > len(self.run.plan.open)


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
    with attempt(own):
        solve_mip(part, own)
    return facilities[part.arrays(own.plan)[1]]
