"""The best plan and bound for maybecast."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.trees import from_root, sampled_tree
from stochnet.algorithms.maybecast.independent.dual_ascent import ascent_bound
from stochnet.algorithms.maybecast.independent.local_search import TreeSearch
from stochnet.algorithms.maybecast.independent.published import gathered_tree
from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.algorithms.maybecast.independent.subset_dp import MOST_WORK, subset_dp, subset_work
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.independent import Maybecast

_QUICK_SUBSETS, _SUBSET_STEPS_PER_SECOND = 3e8, 5e8
_LARGEST_MIP = 60_000
_LARGEST_BALL = 500
"""Gathering searches a ball of unit demand from every node, so larger ones rule it out."""
_NODES_SEARCHED = 15_000
"""Smaller graphs are searched from several starts."""
_NODES_AT_FULL_EFFORT = 50_000
"""Larger graphs begin with half the overlap in the bound, and half the noisy sweeps."""
_MOST_OVERLAP, _NODES_IN_BALLS = 200, 3_000_000
_SAMPLING_RATES = (0.5, 1.0, 2.0)
_NOISE = np.linspace(0.8, 0.0, 40, endpoint=False)


@method(Maybecast, "auto")
def auto(problem: Maybecast, run: Run) -> None:
    """Local search and dual ascent; then the dynamic program or the MIP, if small enough.

    The search is key-path exchange, under the noising method of Charon and Hudry (1993).
    """
    MaybecastStages(problem, run).solve()


class MaybecastStages(Stages[Maybecast]):
    def construct(self) -> Iterator[None]:
        problem, run, n_nodes = self.problem, self.run, len(self.problem.nodes)
        run.offer(problem.plan(from_root(problem)[1]))
        prove_by_moats(problem, run)
        yield
        if subset_work(problem) <= _QUICK_SUBSETS:
            subset_dp(problem, run)
            self.is_settled = True
            return
        self.rounds_without_limit = self.starts = min(max(_NODES_SEARCHED // n_nodes, 1), 20)
        self.stride = 1 if n_nodes <= _NODES_AT_FULL_EFFORT else 2
        network = renumbered(problem.network)
        yield
        clients = zip(problem.client_nodes, problem.probabilities.tolist(), strict=True)
        self.local = local = Maybecast(network, problem.root, clients)
        yield
        self.best = min(TreeSearch(local, from_root(local)[1]), self._start(), key=TreeSearch.value)
        self._keep(self.best)
        run.prove(ascent_bound(local, run, overlap=32 / self.stride, growth=2.0))
        yield
        if n_nodes <= _LARGEST_BALL * (1 + problem.probabilities.sum()):
            via, _, guarantee = gathered_tree(local, run, "mettu-plaxton")
            self._keep(TreeSearch(local, via))
            run.guarantee = guarantee
            yield
        self.best.descend(run, sweeps=2)
        self._keep(self.best)

    def improve(self) -> None:
        """Search from the incumbent, then from new trees, then from it again with less noise."""
        run, noises = self.run, _NOISE[:: self.stride]
        is_restart = 0 < self.round < self.starts or (self.starts > 1 and self.round % 4 == 3)
        search = self._start() if is_restart else TreeSearch(self.local, self.best.via)
        if self.round and not is_restart:
            noises = _NOISE[run.rng.integers(len(_NOISE) // 2) :]
        for noise in noises:
            if not run.expired:
                search.sweep(run, noise)
        search.descend(run)
        self._keep(search)

    def bound(self) -> None:
        """Ascend in ever finer steps. They take ever longer, so after the starts they are rare."""
        done = self.round + 1
        if done < self.starts or (done > self.starts and done.bit_count() == 1):
            overlap = min(_MOST_OVERLAP, _NODES_IN_BALLS / len(self.local.nodes))
            self.run.prove(ascent_bound(self.local, self.run, overlap, 1 + 1 / (1 + done)))

    def is_ready(self) -> bool:
        return self.round >= self.starts

    def finish(self) -> None:
        problem, run = self.problem, self.run
        if subset_work(problem) <= min(MOST_WORK, _SUBSET_STEPS_PER_SECOND * run.remaining):
            subset_dp(problem, run)
        elif (2 * len(problem.client_nodes) + 1) * len(problem.edges) <= _LARGEST_MIP:
            solve_mip(problem, run)

    def _start(self) -> TreeSearch:
        """Return the best of a few trees by sample-and-augment."""
        local, (nodes, loads) = self.local, sites_of(self.local)
        chances = (-np.expm1(-rate * loads) for rate in _SAMPLING_RATES)
        trees = (TreeSearch(local, sampled_tree(local, nodes, p, self.run)) for p in chances)
        return min(trees, key=TreeSearch.value)

    def _keep(self, search: TreeSearch) -> None:
        self.best = min(self.best, search, key=TreeSearch.value)
        if search.value() < (self.run.value or 0.0) * (1 - 1e-12):
            self.run.offer(self.local.plan(search.via))
