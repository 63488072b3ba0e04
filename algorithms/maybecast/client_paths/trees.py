"""The trees that searches start from."""

import numpy as np

from stochnet.algorithms.steiner.sample_augment import tree_on_sample
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.paths import paths_from
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import ClientPaths


def from_root(problem: ClientPaths, free: Mask | None = None) -> tuple[Floats, Ints]:
    """Return each node's distance and the arc that leads into it; `free` edges cost nothing."""
    graph, cost = problem.network.graph, problem.network.cost
    cost = cost if free is None else np.where(free, 0.0, cost)
    return paths_from(graph, cost, problem.root_number)


def sampled_tree(problem: ClientPaths, nodes: Ints, chances: Floats, run: Run) -> Ints:
    """Return the arcs away from the root in a tree by sample-and-augment."""
    graph, cost, root = problem.network.graph, problem.network.cost, problem.root_number
    return reversed_arcs(tree_on_sample(graph, cost, root, nodes, chances, run.rng).augmented())


def reversed_arcs(arcs: Ints) -> Ints:
    """Turn each node's arc towards the root into its arc from the root's side, or back."""
    return np.where(arcs < 0, -1, arcs ^ 1)
