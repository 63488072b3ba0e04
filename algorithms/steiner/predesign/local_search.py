"""A search for the first stage that needs only sampled outcomes."""

import numpy as np

from stochnet.algorithms.steiner.predesign.clustering import Dendrogram
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.run import Run
from stochnet.core.sampling import Estimate
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.predesign.recourse import NearestFirst

_CLUSTER_SIZES = (0.6, 1.0, 0.3)
"""Times the chance 1 / λ, for the least cluster of a start."""
_STEPS = 4
_SPARE_SAMPLES = 1000
"""A graph that affords more samples than this is small enough for local search as well."""
_MOST_BATCH = 200


class LocalSearch:
    """Keeps the first stage that does best on one fixed sample of its own."""

    def __init__(self, problem: SteinerPredesign, run: Run) -> None:
        self._problem, self.run = problem, run
        self._batch = min(max(problem.samples // 10, 8), _MOST_BATCH)
        self._trial = problem.activity.draw(run.rng, 2 * self._batch)
        self.everything = self._tree(problem.client_numbers)
        """A tree on all clients. It needs no recourse, and so is quick to value."""
        self.best, self.failures = self.everything, 0
        """`failures` counts the latest candidates that gained no more than a standard error."""
        self._scores = np.full(len(self._trial), problem.network.cost[self.best].sum())
        self.is_small = problem.samples > _SPARE_SAMPLES

    def start(self) -> None:
        """Try trees on clusters of several sizes, and buying nothing."""
        self.run.check()
        dendrogram = Dendrogram(self._problem)
        for size in _CLUSTER_SIZES:
            self.run.check()
            least = min(size / self._problem.inflation, 0.5)
            now = self._tree(dendrogram.representatives(least, 2 * least))
            self._consider(now := self._thresholded(now))
            self._consider(self._thresholded(self._rebuilt(now)))
        self._consider(np.zeros_like(self.best))

    def perturb(self) -> Mask:
        """Try the best first stage without some of its leaves, and return what that leads to."""
        now = self._thresholded(self._rebuilt(self.best, self.run.rng.uniform(0, 0.3)))
        self._consider(now)
        return now

    def _consider(self, now: Mask) -> None:
        scores = self._problem.network.cost[now].sum() + self._serve(now, self._trial)[0]
        gain, stderr, _ = Estimate.of(self._scores - scores)
        self.failures = 0 if gain > (stderr or 0.0) else self.failures + 1
        if gain > 0:
            self.best, self._scores = now, scores

    def _thresholded(self, now: Mask) -> Mask:
        """Apply the threshold property: buy what is used at least once in λ times, and repeat."""
        problem, use = self._problem, np.zeros(len(now))
        for step in range(_STEPS):
            active = problem.activity.draw(self.run.rng, self._batch)
            seen = self._serve(now, active)[1] / self._batch
            use += (seen - use) * 2 / (step + 2)  # later batches weigh more
            now = problem.inflation * use >= 1
        return now

    def _rebuilt(self, now: Mask, dropped: float = 0.0) -> Mask:
        """Return a new tree on the leaves and clients that `now` reaches, less some at random."""
        problem, graph = self._problem, self._problem.network.graph
        degree = np.bincount(problem.network.ends[now].ravel(), minlength=graph.n_nodes)
        kept = (degree == 1) | ((degree > 0) & graph.node_mask(problem.client_numbers))
        kept &= self.run.rng.random(graph.n_nodes) >= dropped
        kept[problem.root_number] = True
        tree = self._tree(np.flatnonzero(kept))
        if not self.is_small:
            return tree
        cost = problem.network.cost.copy()
        return improve(graph, cost, problem.root_number, kept, tree, self.run)

    def _serve(self, now: Mask, active: Mask) -> tuple[Floats, Ints]:
        self.run.check()
        problem, graph = self._problem, self._problem.network.graph
        prices, root = problem.prices(now), problem.root_number
        return NearestFirst(graph, prices, root, problem.client_numbers).serve(active)

    def _tree(self, nodes: Ints) -> Mask:
        network = self._problem.network
        wanted = network.graph.node_mask(nodes)
        root = self._problem.root_number
        return grow_tree(network.graph, per_arc(network.cost), root, wanted, np.inf)[0]
