"""Local search on the edges to buy."""

import numpy as np

from stochnet.algorithms.steiner.cheap_path.published import buy_for_sample
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.run import Run
from stochnet.problems.steiner.cheap_path import CheapPath

_SLACK = 1e-9


class LocalSearch:
    """Keeps the best set of edges so far, and offers each better one to the run."""

    def __init__(self, problem: CheapPath, run: Run) -> None:
        self._problem, self._run = problem, run
        self._graph, self._cost = problem.network.graph, problem.network.cost.copy()
        self.value = np.inf
        self.load = np.zeros(len(self._cost))
        """The sum of the rates on each edge, in the best plan. From 1 on, the edge is bought."""

    def descend(self, bought: Mask) -> None:
        """Route the pairs, buy just the edges that are cheaper bought, and repeat while it pays."""
        value = np.inf
        while True:
            load = self._route(np.where(bought, 0.0, self._cost))
            if (cost := float(self._cost @ np.minimum(load, 1.0))) >= value * (1 - _SLACK):
                break
            value, before = cost, bought
            bought = load >= 1 - _SLACK
            if value < self.value * (1 - _SLACK):
                self.value, self.load = value, load
                self._run.offer(self._problem.plan(bought))
            if np.array_equal(bought, before):
                break

    def restart(self, boost: float = 1.0) -> None:
        """Start from sample-and-augment, with `boost` times its chances."""
        problem, rng = self._problem, self._run.rng
        rates = boost * problem.rates
        self.descend(buy_for_sample(self._graph, self._cost, problem.pair_numbers, rates, rng))

    def perturb(self) -> None:
        """Let the pairs gather on well-used edges, from the best plan with a region disturbed."""
        rng, graph = self._run.rng, self._graph
        region = self._region()
        noise = graph.end_sums(rng.uniform(0.7, 1.3, graph.n_nodes)) / 2
        kept = (self.load >= 1 - _SLACK) & ~region
        load = np.where(region, self.load * rng.choice([0.0, 0.3, 1.0]), self.load)
        attraction = rng.uniform(0.0, 4.0)
        for _ in range(2):
            length = self._cost * np.where(region, noise / (1 + attraction * load), ~kept)
            load = self._route(length)
        bought = load >= np.where(region, rng.uniform(0.5, 1.0), 1 - _SLACK)
        self.descend(bought if self._problem.root_number is None else self._rebuilt(bought, region))

    def rebuild(self) -> None:
        """With a root: find a better Steiner tree on the nodes at which clients join the best."""
        if (root := self._problem.root_number) is None:
            return
        bought = self.load >= 1 - _SLACK
        entries = self._entries(bought, self.load, 0.0)
        self.descend(improve(self._graph, self._cost, root, entries, bought, self._run))

    def _rebuilt(self, bought: Mask, region: Mask) -> Mask:
        """Return a new tree through the nodes at which enough of the clients enter."""
        root, rng = self._problem.root_number, self._run.rng
        assert root is not None
        load = self._route(np.where(bought, 0.0, self._cost))
        entries = self._entries(bought, load, rng.uniform(0.0, 0.6))
        length = np.where(bought & ~region, 0.0, self._cost)
        tree, _ = grow_tree(self._graph, per_arc(length), root, entries, np.inf)
        return tree | (bought & ~region)

    def _entries(self, bought: Mask, load: Floats, least: float) -> Mask:
        """Return the root, and the nodes of `bought` at which rates above `least` arrive."""
        graph, problem = self._graph, self._problem
        arriving = np.bincount(problem.pair_numbers[:, 0], problem.rates, graph.n_nodes)
        arriving += np.bincount(graph.head, per_arc(np.where(bought, 0.0, load)), graph.n_nodes)
        entries = graph.touched(bought) & (arriving > least)
        entries[problem.root_number] = True
        return entries

    def _region(self) -> Mask:
        """Return the edges within a few hops of a random edge in use."""
        rng, graph = self._run.rng, self._graph
        weight = np.minimum(self.load, 1.0)
        region = np.zeros(graph.n_edges, dtype=np.bool_)
        region[rng.choice(graph.n_edges, p=weight / weight.sum())] = True
        for _ in range(int(rng.integers(1, 9))):
            near = graph.touched(region)[graph.head]
            region = near[::2] | near[1::2]
        return region

    def _route(self, length: Floats) -> Floats:
        self._run.check()
        return route_pairs(self._graph, length, self._problem.pair_numbers, self._problem.rates)[1]
