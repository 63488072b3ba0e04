"""A search for the first stage that needs only sampled outcomes."""

from contextlib import suppress

import numpy as np

from stochnet.algorithms.steiner.predesign.clustering import Dendrogram
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.predesign.recourse import NearestFirst

_CLUSTER_SIZES = (0.6, 1.0, 0.3)
"""Times the chance 1 / λ, for the least cluster of a start."""
_STEPS = 4
_POLISHES = 10
_SPARE_SAMPLES = 1000
"""A graph that affords more samples than this is small enough for local search as well."""
_MOST_BATCH = 200


class Search:
    """Keeps the first stage that does best on one fixed sample of its own."""

    def __init__(self, problem: SteinerPredesign, run: Run) -> None:
        self._problem, self._run = problem, run
        self._batch = min(max(problem.samples // 10, 8), _MOST_BATCH)
        self._trial = problem.activity.draw(run.rng, 2 * self._batch)
        self.everything = self._tree(problem.client_numbers)
        """A tree on all clients. It needs no recourse, and so is quick to value."""
        self.best, self._score = self.everything, problem.network.cost[self.everything].sum()

    def explore(self) -> None:
        with suppress(OutOfTime), watchdog(self._run):
            self._try_starts()

    def _try_starts(self) -> None:
        problem = self._problem
        dendrogram = Dendrogram(problem)
        for size in _CLUSTER_SIZES:
            least = min(size / problem.inflation, 0.5)
            now = self._tree(dendrogram.representatives(least, 2 * least))
            self.consider(now := self._settle(now))
            self.consider(self._settle(self._rebuilt(now)))
        self.consider(np.zeros_like(self.best))
        for _ in range(_POLISHES if problem.samples > _SPARE_SAMPLES else 0):
            self.consider(self._settle(self._rebuilt(self.best, self._run.rng.uniform(0, 0.3))))

    def consider(self, now: Mask) -> None:
        later, _ = self._policy(self._problem.prices(now)).serve(self._trial)
        if (score := self._problem.network.cost[now].sum() + later.mean()) < self._score:
            self.best, self._score = now, score

    def _settle(self, now: Mask) -> Mask:
        """Apply the threshold property: buy what is used at least once in λ times, and repeat."""
        problem, use = self._problem, np.zeros(len(now))
        for step in range(_STEPS):
            active = problem.activity.draw(self._run.rng, self._batch)
            seen = self._policy(problem.prices(now)).serve(active)[1] / self._batch
            use += (seen - use) * 2 / (step + 2)  # later batches weigh more
            now = problem.inflation * use >= 1
        return now

    def _rebuilt(self, now: Mask, dropped: float = 0.0) -> Mask:
        """Return a new tree on the leaves and clients that `now` reaches, less a random share."""
        problem, graph = self._problem, self._problem.network.graph
        degree = np.bincount(problem.network.ends[now].ravel(), minlength=graph.n_nodes)
        kept = (degree == 1) | ((degree > 0) & graph.node_mask(problem.client_numbers))
        kept &= self._run.rng.random(graph.n_nodes) >= dropped
        kept[problem.root_number] = True
        tree = self._tree(np.flatnonzero(kept))
        if problem.samples <= _SPARE_SAMPLES:
            return tree
        cost = problem.network.cost.copy()
        return improve(graph, cost, problem.root_number, kept, tree, self._run)

    def _policy(self, prices: Floats) -> NearestFirst:
        problem = self._problem
        return NearestFirst(
            problem.network.graph, prices, problem.root_number, problem.client_numbers
        )

    def _tree(self, nodes: Ints) -> Mask:
        network = self._problem.network
        wanted = network.graph.node_mask(nodes)
        root = self._problem.root_number
        return grow_tree(network.graph, per_arc(network.cost), root, wanted, np.inf)[0]
