"""The two ways not to plan."""

from stochnet.algorithms.steiner.predesign.recourse import state_policy
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.predesign import PredesignPlan, SteinerPredesign


@method(SteinerPredesign, "recourse-only")
def recourse_only(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Buy nothing now."""
    state_policy(problem, run)
    return PredesignPlan(())


@method(SteinerPredesign, "buy-everything")
def buy_everything(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Buy now a locally optimal Steiner tree on every client."""
    graph, cost, root = problem.network.graph, problem.network.cost.copy(), problem.root_number
    wanted = graph.node_mask([root, *problem.client_numbers.tolist()])
    tree, _ = grow_tree(graph, per_arc(cost), root, wanted, float("inf"))
    return problem.plan(improve(graph, cost, root, wanted, tree, run))
