"""Local search that reroutes one branch of the distribution tree at a time.

With the other routes fixed, a branch pays for an edge only when nobody else is using it. That
leaves a smaller dependent maybecast problem, at marginal costs of its own.
"""

from collections.abc import Iterable

import numpy as np

from stochnet.algorithms.maybecast.dependent.loads import Load, LoadMeter
from stochnet.algorithms.maybecast.dependent.published import draw_routes
from stochnet.algorithms.maybecast.dependent.routes import Routes
from stochnet.algorithms.maybecast.dependent.window import Window
from stochnet.algorithms.steiner.sample_augment import GrowingTree, route
from stochnet.core.arrays import Floats, Ints
from stochnet.core.graphs.paths import paths_from
from stochnet.core.run import Run
from stochnet.problems.maybecast.dependent import DependentMaybecast

_NEARLY_SURE = 1 - 1e-12
"""Keeps the logarithms finite, so that they can be taken out of a sum again."""
_GAIN = 1 - 1e-12
_MARGIN, _SMALLEST_WINDOW = 4, 300
"""A branch is rerouted among this many times its clients' fraction of the nodes."""
_WORK_PER_NODE, _LEAST_WORK = 1500, 20_000_000
"""A sweep ends after windows of this many nodes in all, which only very wide branches reach."""


class BranchSearch:
    """Improves `routes` in place. They are valid throughout."""

    def __init__(self, problem: DependentMaybecast, routes: Routes) -> None:
        self._problem, self._tree, self.routes = problem, problem.distribution, routes
        self._meter = LoadMeter(problem)
        self._value: float | None = None
        self._work = 0

    def value(self) -> float:
        if self._value is None:
            edges, chances = self._meter.load(self.routes, 0)
            self._value = float((self._problem.network.cost[edges] * chances).sum())
        return self._value

    def sweep(self, run: Run, deepest: int) -> None:
        """Try new routes for each branch down to level `deepest`."""
        network = self._problem.network
        self._work, self._value = max(_WORK_PER_NODE * len(network.nodes), _LEAST_WORK), None
        self._improve_below(0, Window.whole(network.graph), network.cost, run, deepest)

    def _improve_below(
        self, branch: int, window: Window, lengths: Floats, run: Run, deepest: int
    ) -> None:
        problem, children = self._problem, self._tree.children[branch]
        if not children or not deepest:
            return
        graph, via = window.graph, None
        root = int(window.nodes.searchsorted(problem.root_number))
        loads = {child: self._load(child, window) for child in children}
        marginal = _MarginalCosts(GrowingTree(graph, lengths, root), lengths, loads.values())
        for child in run.rng.permutation(children).tolist():
            if run.expired or self._work < 0:
                break
            self._work -= graph.n_nodes
            if not len((load := loads.pop(child)).edges):
                continue
            if problem.homes[child] >= 0:
                marginal.count(load, -1)
                marginal.count(self._reroute_client(child, load, window, marginal.tree), 1)
                continue
            homes = problem.homes[child : self._tree.end[child]]
            homes = homes[homes >= 0]
            portion = len(homes) * len(problem.network.nodes) // len(problem.client_nodes)
            size = max(_MARGIN * portion, _SMALLEST_WINDOW)
            narrows = 1.5 * size < graph.n_nodes
            if narrows and via is None:
                _, via = paths_from(graph, marginal.tree.cost, root)
            marginal.count(load, -1)
            part, own_lengths = window, marginal.tree.cost
            cost = (own_lengths[load.edges] * load.chances).sum()
            if narrows and via is not None:
                part, kept = window.around(window.nodes.searchsorted(homes), size, via, load.edges)
                own_lengths = own_lengths[kept]
            self._redraw(child, cost, part, own_lengths, run)
            self._improve_below(child, part, own_lengths, run, deepest - 1)
            marginal.count(self._load(child, window), 1)

    def _redraw(self, branch: int, cost: float, window: Window, lengths: Floats, run: Run) -> None:
        """Sample routes for a branch, and keep them if they cost less than `cost`."""
        routes, size, boost = self.routes, self.routes.size, run.rng.uniform(0.8, 2.0)
        first = draw_routes(self._problem, routes, branch, window, lengths, boost, run)
        edges, chances = self._load(branch, window, first)
        if (lengths[edges] * chances).sum() < cost * _GAIN:
            routes.first[branch : branch + len(first)] = first
        else:
            routes.size = size

    def _reroute_client(self, leaf: int, load: Load, window: Window, tree: GrowingTree) -> Load:
        """Give a client its cheapest path at the costs of the empty `tree`; return its load."""
        home = int(window.nodes.searchsorted(self._problem.homes[leaf]))
        if tree.cost[tree.join([home])].sum() < tree.cost[load.edges].sum() * _GAIN:
            arcs = route(window.graph, tree.up, home)
            self.routes.assign(leaf, window.outer_arcs(arcs))
            load = Load(arcs >> 1, np.full(len(arcs), self._tree.chance[leaf]))
        tree.shrink(0)
        return load

    def _load(self, branch: int, window: Window, first: Ints | None = None) -> Load:
        edges, chances = self._meter.load(self.routes, branch, first)
        return Load(window.edges.searchsorted(edges), chances)


class _MarginalCosts:
    """Keeps each cost in `tree` at the full cost times the chance that no load uses the edge."""

    def __init__(self, tree: GrowingTree, full: Floats, loads: Iterable[Load]) -> None:
        self.tree, self._full = tree, full
        edges, chances = map(np.concatenate, zip(*loads, strict=True))
        self._log_idle = np.bincount(edges, _log_idle(chances), len(full)).astype(np.float64)
        tree.cost *= np.exp(self._log_idle)

    def count(self, load: Load, times: int) -> None:
        edges, chances = load
        self._log_idle[edges] = log_idle = self._log_idle[edges] + times * _log_idle(chances)
        self.tree.cost[edges] = self._full[edges] * np.exp(log_idle)


def _log_idle(chances: Floats) -> Floats:
    return np.log1p(-_NEARLY_SURE * chances)
