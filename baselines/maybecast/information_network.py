"""The plan that ignores the cost function, and shares as much as possible."""

import numpy as np

from stochnet.algorithms.overtime import punctual
from stochnet.algorithms.steiner.sample_augment import GrowingTree
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.information_network import InformationNetwork


@method(InformationNetwork, "steiner-tree")
@punctual
def steiner_tree(problem: InformationNetwork, run: Run) -> PathsPlan:
    """All clients follow one short tree."""
    tree = GrowingTree(problem.network.graph, problem.network.cost, problem.root_number)
    tree.join(problem.client_numbers)
    return problem.plan(np.where(tree.up < 0, -1, tree.up ^ 1))
