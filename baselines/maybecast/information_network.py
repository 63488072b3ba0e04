"""The plan that ignores the cost function, and shares as much as possible."""

from stochnet.algorithms.maybecast.client_paths.trees import reversed_arcs
from stochnet.algorithms.steiner.sample_augment import GrowingTree
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.information_network import InformationNetwork


@method(InformationNetwork, "steiner-tree")
def steiner_tree(problem: InformationNetwork, run: Run) -> PathsPlan:
    """All clients follow one short tree."""
    tree = GrowingTree(problem.network.graph, problem.network.cost, problem.root_number)
    tree.join(problem.client_numbers)
    return problem.plan(reversed_arcs(tree.up))
