"""Steiner trees from the two textbook trees."""

import numpy as np

from stochnet.core.graphs.paths import shortest_path_tree
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.core.registry import method
from stochnet.core.run import Run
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
    if not problem.terminals:
        return SteinerPlan(())
    graph, cost = problem.network.graph, problem.network.cost.copy()
    usable, needed = np.ones(len(cost), dtype=np.bool_), graph.node_mask(problem.terminal_numbers)
    return problem.plan(pruned_spanning_tree(graph, cost, usable, problem.root_number, needed))
