"""The best plan and bound for group facility location."""

import math
from contextlib import suppress

import numpy as np

from stochnet.algorithms.facility.group.bundles import add_bundles, bundling_factor, nearest_open
from stochnet.algorithms.facility.group.layers import Layers
from stochnet.algorithms.facility.group.primal_dual import certified_forests, total_cost
from stochnet.algorithms.facility.group.routing import along_paths, route
from stochnet.algorithms.facility.group.siting import Siting
from stochnet.core.arrays import Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core
from stochnet.problems.facility.group import GroupFacilityLocation

_MOST_LAYERED_EDGES = 3_000_000
_MOST_MIP_VARIABLES = 300_000
_VARIABLES_PER_IDLE_ROUND = 1000
"""The larger the MIP, the longer the search must go without a gain before it gives way."""
_CANDIDATES = 300
_NEAR_MISS = 1.04


@method(GroupFacilityLocation, "auto")
def auto(problem: GroupFacilityLocation, run: Run) -> None:
    """Local search on sites and on forests, dual ascent, then the flow MIP on what is left."""
    if not problem.clients:
        run.prove(run.offer(problem.plan([])))
        return
    search = _Search(problem, run)
    while not run.finished:
        search.round()
        if search.layers is None or run.finished:
            continue
        arcs = search.layers.useful_arcs()
        size = arcs.sum(axis=1) @ [len(clients) for clients in problem.client_numbers]
        size += len(problem.edges) * (len(problem.resources) + 2 * len(problem.binding))
        patience = (3 + size / _VARIABLES_PER_IDLE_ROUND) * (3 if problem.binding else 1)
        if size <= _MOST_MIP_VARIABLES and search.idle_rounds > patience:
            solve_core(problem, run, "flow", arcs=[np.flatnonzero(row).tolist() for row in arcs])
            return


class _Search:
    """Keeps the best links for each resource, and tries other sites and other routes."""

    def __init__(self, problem: GroupFacilityLocation, run: Run) -> None:
        self._problem, self._run, self._sites = problem, run, problem.sites
        self._cost, self._rounds, self.idle_rounds = math.inf, 0, 0
        self._reduced = self._sites.fixed
        self._best: list[Ints] = []
        self._start()
        self._siting = Siting(problem, run)
        fits = len(problem.resources) * self._sites.graph.n_edges <= _MOST_LAYERED_EDGES
        self.layers = Layers(problem) if fits and not run.finished else None

    def _start(self) -> None:
        """Offer a plan at once, and then the primal-dual one, for its guarantee."""
        problem, run = self._problem, self._run
        _, via = nearest_open(problem, self._sites.fixed)
        with watchdog(run):
            first = [along_paths(problem, r, via) for r in range(len(problem.resources))]
        self._keep(first)
        try:
            bought, factor = certified_forests(problem, run)
            if problem.binding:
                with watchdog(run):
                    bought = add_bundles(problem, run, bought)
                factor += bundling_factor(problem)
        except TooLargeError:
            run.note("no guarantee: the input is too large for primal-dual")
            return
        self._keep(bought)
        run.guarantee = factor

    def round(self) -> None:
        rng, run = self._run.rng, self._run
        self._rounds += 1
        self.idle_rounds += 1
        if self.layers is not None and (self._rounds % 4 == 1 or self.idle_rounds > 2):
            bound, self._reduced = self.layers.ascend(run, run.value or 0.0)
            run.prove(bound)
        for branched in (False, True):
            if not run.finished:
                self._try(self._propose(branched))
        if not run.finished:
            self._reroute(self._best, rng.uniform(0.0, 0.3))

    def _open(self, bought: list[Ints]) -> Ints:
        return self._sites.used_by(np.concatenate(bought))

    def _propose(self, branched: bool) -> Ints:
        """Search from the best sites, with a few barred and a few added after the first round."""
        rng, sites, opened = self._run.rng, self._sites, self._open(self._best)
        promise = (self._reduced + 0.2 * sites.fixed) * rng.uniform(0.5, 1.5, len(sites))
        candidates = np.union1d(opened, np.argsort(promise, kind="stable")[:_CANDIDATES])
        is_open = np.isin(candidates, opened)
        if self._rounds > 1:
            is_open[rng.choice(len(candidates), rng.integers(3))] = True
            kept = ~np.isin(candidates, rng.choice(opened, rng.integers(3)))
            if kept.any():
                candidates, is_open = candidates[kept], is_open[kept]
        branches = []
        for edges in self._best:
            degree = np.bincount(sites.ends[np.unique(edges[edges < sites.first_stub])].ravel())
            branches.append(np.flatnonzero((degree > 2) & branched))
        return self._siting.search(candidates, is_open, branches)

    def _try(self, opened: Ints) -> None:
        """Route every resource to these sites, keeping its present links where they are better."""
        problem, run = self._problem, self._run
        if np.array_equal(opened, self._open(self._best)):
            return
        gates = self._sites.fixed.copy()
        gates[opened] = 0.0
        bought = []
        for r, edges in enumerate(self._best):
            if run.expired:
                return
            prices = self._sites.prices(problem.resource_weights[r], gates)
            fresh = route(problem, r, gates, run, 0.0, polish=False)
            bought.append(fresh if prices[fresh].sum() < prices[edges].sum() else edges)
        self._keep(bought)
        if total_cost(problem, bought) < self._cost * (_NEAR_MISS + 0.1 * bool(problem.binding)):
            self._reroute(bought, 0.0)

    def _reroute(self, bought: list[Ints], noise: float) -> None:
        """Let each resource in turn find better links, paying for the sites that no other uses."""
        problem, run, sites, bought = self._problem, self._run, self._sites, list(bought)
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
                fresh = route(problem, r, gates, run, noise, polish=True)
                if prices[fresh].sum() <= prices[bought[r]].sum():
                    bought[r] = fresh
            users[sites.used_by(bought[r])] += 1
        self._keep(bought)

    def _keep(self, bought: list[Ints]) -> None:
        cost = total_cost(self._problem, bought)
        if cost < self._cost * (1 - 1e-12):
            self._best, self._cost, self.idle_rounds = bought, cost, 0
            self._run.offer(self._problem.plan(bought))
