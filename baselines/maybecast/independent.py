"""What a planner would do without weighing the probabilities."""

import numpy as np

from stochnet.algorithms.maybecast.independent.published import join_backbone
from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.independent import Maybecast


@method(Maybecast, "steiner-tree")
def steiner_tree(problem: Maybecast, run: Run) -> PathsPlan:
    """A primal-dual Steiner tree on the clients, as if all were certain."""
    graph = problem.network.graph
    is_terminal = graph.node_mask(np.append(sites_of(problem).nodes, problem.root_number))
    tree, _ = grow_moats(graph, problem.network.cost, is_terminal)
    return problem.plan(join_backbone(problem, tree))
