"""The best plan and bound for group facility location."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.facility.group.dual_ascent import LayeredGraph
from stochnet.algorithms.facility.group.local_search import SiteSearch
from stochnet.algorithms.facility.group.published.bundles import nearest_open
from stochnet.algorithms.facility.group.published.primal_dual import solve_primal_dual, total_cost
from stochnet.algorithms.facility.group.routing import along_paths, route
from stochnet.core.arrays import Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.facility.group import GroupFacilityLocation

_MOST_LAYERED_EDGES = 3_000_000
_MOST_MIP_VARIABLES = 300_000
_VARIABLES_PER_IDLE_ROUND = 1000
"""The larger the MIP, the longer the search must go without a gain before it gives way."""
_MOST_IDLE_ROUNDS = 1000
"""With no time limit, and no MIP in reach."""
_CANDIDATES = 300
_NEAR_MISS = 1.04


@method(GroupFacilityLocation, "auto")
def auto(problem: GroupFacilityLocation, run: Run) -> None:
    """Local search on sites and on forests, dual ascent, then the flow MIP on what is left.

    The dual ascent is Wong's (1984), on the problem stated as one Steiner arborescence.
    """
    if problem.clients:
        _GroupStages(problem, run).solve()
    else:
        run.prove(run.offer(problem.plan([])))


class _GroupStages(Stages[GroupFacilityLocation]):
    """Keeps the best links for each resource, and tries other sites and other routes."""

    def __init__(self, problem: GroupFacilityLocation, run: Run) -> None:
        super().__init__(problem, run)
        self._sites, self._reduced = problem.sites, problem.sites.fixed
        self._cost, self._idle_rounds = math.inf, 0
        self._best: list[Ints] = []
        self._layered: LayeredGraph | None = None

    def construct(self) -> Iterator[None]:
        """Offer a plan at once, and then the primal-dual one, for its guarantee."""
        problem, run = self.problem, self.run
        _, via = nearest_open(problem, self._sites.fixed)
        self._keep([along_paths(problem, r, via) for r in range(len(problem.resources))])
        try:
            bought, factor = solve_primal_dual(problem, run)
            self._keep(bought)
            run.guarantee = factor
        except TooLargeError:
            run.note("no guarantee: the input is too large for primal-dual")
        yield
        self._site_search = SiteSearch(problem, run)
        if len(problem.resources) * self._sites.graph.n_edges <= _MOST_LAYERED_EDGES:
            self._layered = LayeredGraph(problem)
            self._ascend()

    def improve(self) -> Iterator[None]:
        self._idle_rounds += 1
        for branched in (False, True):
            self._try(self._propose(branched))
            yield
        self._reroute(self._best, self.run.rng.uniform(0.0, 0.3))

    def bound(self) -> None:
        if self.round % 4 == 3 or self._idle_rounds >= 2:
            self._ascend()

    def is_ready(self) -> bool:
        if self._layered is None:
            return False
        problem, arcs = self.problem, self._layered.useful_arcs()
        size = arcs.sum(axis=1) @ [len(clients) for clients in problem.client_numbers]
        size += len(problem.edges) * (len(problem.resources) + 2 * len(problem.binding))
        patience = (3 + size / _VARIABLES_PER_IDLE_ROUND) * (3 if problem.binding else 1)
        return bool(size <= _MOST_MIP_VARIABLES and self._idle_rounds > patience)

    def finish(self) -> None:
        assert self._layered is not None
        arcs = [np.flatnonzero(row).tolist() for row in self._layered.useful_arcs()]
        solve_core(self.problem, self.run, "flow", arcs=arcs)
        self.rounds_without_limit = 0

    def _ascend(self) -> None:
        if self._layered is not None:
            bound, self._reduced = self._layered.ascend(self.run, self.run.value or 0.0)
            self.run.prove(bound)

    def _open(self, bought: list[Ints]) -> Ints:
        return self._sites.used_by(np.concatenate(bought))

    def _propose(self, branched: bool) -> Ints:
        """Search from the best sites, with a few barred and a few added after the first round."""
        rng, sites, opened = self.run.rng, self._sites, self._open(self._best)
        promise = (self._reduced + 0.2 * sites.fixed) * rng.uniform(0.5, 1.5, len(sites))
        candidates = np.union1d(opened, np.argsort(promise, kind="stable")[:_CANDIDATES])
        is_open = np.isin(candidates, opened)
        if self.round:
            is_open[rng.choice(len(candidates), rng.integers(3))] = True
            kept = ~np.isin(candidates, rng.choice(opened, rng.integers(3)))
            if kept.any():
                candidates, is_open = candidates[kept], is_open[kept]
        branches = []
        for edges in self._best:
            degree = np.bincount(sites.ends[np.unique(edges[edges < sites.first_stub])].ravel())
            branches.append(np.flatnonzero((degree > 2) & branched))
        return self._site_search.search(candidates, is_open, branches)

    def _try(self, opened: Ints) -> None:
        """Route every resource to these sites, keeping its present links where they are better."""
        problem, run = self.problem, self.run
        if np.array_equal(opened, self._open(self._best)):
            return
        gates = self._sites.fixed.copy()
        gates[opened] = 0.0
        bought = []
        for r, edges in enumerate(self._best):
            if run.expired:
                return
            prices = self._sites.prices(problem.resource_weights[r], gates)
            fresh = route(problem, r, gates, run, 0.0, thorough=False)
            bought.append(fresh if prices[fresh].sum() < prices[edges].sum() else edges)
        self._keep(bought)
        if total_cost(problem, bought) < self._cost * (_NEAR_MISS + 0.1 * bool(problem.binding)):
            self._reroute(bought, 0.0)

    def _reroute(self, bought: list[Ints], noise: float) -> None:
        """Let each resource in turn find better links, paying for the sites that no other uses."""
        problem, run, sites, bought = self.problem, self.run, self._sites, list(bought)
        users = np.zeros(len(sites), dtype=np.int64)
        for edges in bought:
            users[sites.used_by(edges)] += 1
        for r in run.rng.permutation(len(bought)).tolist():
            if run.expired:
                break
            users[sites.used_by(bought[r])] -= 1
            gates = np.where(users > 0, 0.0, sites.fixed)
            prices = sites.prices(problem.resource_weights[r], gates)
            with suppress(OutOfTime):
                fresh = route(problem, r, gates, run, noise, thorough=True)
                if prices[fresh].sum() <= prices[bought[r]].sum():
                    bought[r] = fresh
            users[sites.used_by(bought[r])] += 1
        self._keep(bought)

    def _keep(self, bought: list[Ints]) -> None:
        cost = total_cost(self.problem, bought)
        if cost < self._cost * (1 - 1e-12):
            self._best, self._cost, self._idle_rounds = bought, cost, 0
            self.rounds_without_limit = self.round + _MOST_IDLE_ROUNDS
            self.run.offer(self.problem.plan(bought))
