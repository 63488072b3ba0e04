"""One Steiner tree per scenario, each at costs of its own."""

import numpy as np

from stochnet.algorithms.steiner.tree.branching import Stack, TreeSearch, begin, branch, new_stack
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.paths import path_edges, paths_from
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import StochasticSteiner

MOST_EFFORT = 100_000
_FIRST_PASS = 100_000
"""Subproblems × graph size that each scenario gets, at most, before any gets more."""


class ScenarioTrees:
    """Solves all scenarios' Steiner problems, again and again as their edge costs change."""

    def __init__(self, problem: StochasticSteiner, run: Run) -> None:
        self._graph, self._root, self.run = problem.network.graph, problem.root_number, run
        self._stack = new_stack(self._graph)
        self.needed = problem.terminal_masks()
        self.usable = np.ones((len(self.needed), len(self._graph.head)), dtype=np.bool_)
        """The arcs that the search considers, by scenario."""
        self.effort = 10
        """The branch-and-bound nodes per scenario that this problem has been found to need."""

    def try_harder(self) -> None:
        self.effort = min(int(1.5 * self.effort), MOST_EFFORT)

    def first_trees(self, costs: Floats) -> Mask:
        """Return quick trees by the shortest-path heuristic, and once time is up, quicker ones."""
        graph, trees = self._graph, np.zeros(costs.shape, dtype=np.bool_)
        for k, needed in enumerate(self.needed):
            if self.run.expired:
                _, via = paths_from(graph, costs[k], self._root)
                for terminal in np.flatnonzero(self.needed[k:].any(axis=0)).tolist():
                    users = k + np.flatnonzero(self.needed[k:, terminal])
                    trees[users[:, None], path_edges(graph, via, terminal)] = True
                break
            trees[k], _ = grow_tree(graph, per_arc(costs[k]), self._root, needed, np.inf)
        return trees

    def solve(self, costs: Floats, trees: Mask, effort: int) -> tuple[Mask, Floats]:
        """Return trees no dearer than `trees`, and a lower bound for each scenario.

        Each scenario gets up to `effort` branch-and-bound nodes. When time runs out, the rest keep
        their trees, with a bound of 0.
        """
        costs, trees, bounds = np.array(costs), trees.copy(), np.zeros(len(trees))
        graph, root, run = self._graph, self._root, self.run
        at_once = min(effort, 1 + _FIRST_PASS // (graph.n_nodes + graph.n_edges))
        if not run.expired:
            scenarios = self.needed, self.usable, costs, trees, bounds
            _solve_each(graph, root, self._stack, at_once, *scenarios, run.stop)
        if effort > at_once:
            for k in np.flatnonzero(bounds < (costs * trees).sum(axis=1) * (1 - 1e-9)):
                if run.expired:
                    break
                search = TreeSearch(graph, costs[k], root, self.needed[k], self.usable[k])
                bounds[k] = max(bounds[k], search.advance(trees[k], effort, run))
        return trees, bounds


@kernel
def _solve_each(
    graph: Graph,
    root: int,
    stack: Stack,
    effort: int,
    needed: Mask,
    usable: Mask,
    costs: Floats,
    trees: Mask,
    bounds: Floats,
    stop: Mask,
) -> None:
    for k in range(len(needed)):
        if stop[0]:
            return
        top = int(begin(stack, usable[k], needed[k]))  # a literal would compile `branch` again
        _, bounds[k] = branch(
            graph, costs[k], root, needed[k], stack, top, trees[k], 0.0, effort, stop
        )
