"""The primal-dual algorithm of Agrawal, Klein and Ravi, and of Goemans and Williamson."""

from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.tree import Steiner, SteinerPlan


@method(Steiner, "primal-dual")
@without_offset
def primal_dual(problem: Steiner, run: Run) -> SteinerPlan:
    """Moat growing: a tree that costs at most twice its dual bound, in O(m log n) time."""
    graph, cost = problem.network.graph, problem.network.cost
    tree, dual = grow_moats(graph, cost, graph.node_mask(problem.terminal_numbers))
    run.prove(dual)
    run.guarantee = 2.0
    return problem.plan(tree)
