"""Steiner trees from the two textbook trees."""

import numpy as np

from stochnet.core.graphs.paths import shortest_path_tree
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.steiner.tree import tidy_plan
from stochnet.problems.steiner.tree import Steiner, SteinerPlan


@method(Steiner, "shortest-paths")
def by_shortest_paths(problem: Steiner, run: Run) -> SteinerPlan:
    """Join each terminal to the first by a shortest path."""
    graph, terminals = problem.network.graph, problem.terminal_numbers
    is_root, needed = graph.node_mask(terminals[:1]), graph.node_mask(terminals)
    run.guarantee = max(len(terminals) - 1.0, 1.0)  # no path is longer than the optimum
    return problem.plan(shortest_path_tree(graph, problem.network.cost, is_root, needed))


@method(Steiner, "spanning-tree")
def spanning_tree(problem: Steiner, run: Run) -> SteinerPlan:
    """Take a minimum spanning tree, and cut off the branches without a terminal."""
    return tidy_plan(problem, np.ones(len(problem.edges), dtype=np.bool_))
