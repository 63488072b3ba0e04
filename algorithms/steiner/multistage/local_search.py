"""Local search over the leaves' trees, each edge being bought at its best times."""

import math

import numpy as np

from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.branching import TreeSearch
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.models.steiner.multistage import timed_plan, waiting_prices
from stochnet.problems.steiner.multistage import MultistageSteiner
from stochnet.problems.steiner.multistage.outcomes import ScenarioTree


def descend(problem: MultistageSteiner, run: Run, solver: ScenarioTrees, trees: Mask) -> None:
    """Give each leaf in turn the tree that adds least to the others' cost."""
    network, leaves = problem.network, problem.tree.leaves
    margins, before = _MarginalCosts(problem.tree, waiting_prices(problem, trees)), math.inf
    while (value := margins.value(network.cost)) < before * (1 - 1e-9) and not run.expired:
        before = value
        for k in run.rng.permutation(len(leaves)):
            if run.expired:
                break
            margins.assign(leaves[k], np.zeros_like(trees[k]))
            cost = network.cost * margins.of(leaves[k])
            search = TreeSearch(
                network.graph, cost, problem.root_number, solver.needed[k], solver.usable[k]
            )
            search.advance(trees[k], 1, run)
            margins.assign(leaves[k], trees[k])
    if run.value is None or value < run.value:
        run.offer(timed_plan(problem, trees))


def guided_costs(tree: ScenarioTree, use: Floats) -> Floats:
    """Return each leaf's factors on the costs, low where the fractional `use` nearly pays."""
    paid = np.zeros((len(tree.outcomes), use.shape[1]))
    paid[tree.leaves] = np.minimum(use, 1.0) * tree.weight[tree.leaves, None]
    for o in range(len(paid) - 1, 0, -1):
        paid[tree.parent[o]] += np.minimum(paid[o], tree.weight[o])
    unpaid = np.maximum(tree.weight[:, None] - paid, 1e-4 * tree.weight[:, None])
    return np.array([unpaid[tree.lineage[leaf]].min(axis=0) for leaf in tree.leaves])


class _MarginalCosts:
    """What an edge adds to the expected cost if one more leaf uses it, bought at the best times."""

    def __init__(self, tree: ScenarioTree, waiting: Floats) -> None:
        self._tree, self._waiting = tree, waiting

    def value(self, cost: Floats) -> float:
        return float(cost @ np.minimum(self._waiting[0], 1.0))

    def of(self, leaf: int) -> Floats:
        """Return the marginal costs for a leaf that at present uses nothing."""
        line = self._tree.lineage[leaf]
        room = self._tree.weight[line, None] - self._waiting[line]
        return np.maximum(room.min(axis=0), 0.0)

    def assign(self, leaf: int, used: Mask) -> None:
        tree, waiting = self._tree, self._waiting
        new = np.where(used, np.inf, 0.0)
        for o in reversed(tree.lineage[leaf][1:]):
            change = np.minimum(new, tree.weight[o]) - np.minimum(waiting[o], tree.weight[o])
            waiting[o], new = new, waiting[tree.parent[o]] + change
        waiting[0] = new
