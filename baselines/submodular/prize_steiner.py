"""Prize-collecting trees that never weigh a prize against its cost."""

import numpy as np

from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan


@method(PrizeCollectingSteiner, "all-or-nothing")
def all_or_nothing(problem: PrizeCollectingSteiner, run: Run) -> PrizeSteinerPlan:
    """The better of a single node and a Steiner tree on every prize within its reach."""
    graph, cost = problem.network.graph, problem.network.cost
    nothing = PrizeSteinerPlan(())
    run.offer(nothing)
    start = graph.node_mask([problem.node_index(problem.tree_nodes(nothing)[0])])
    reached = np.isfinite(shortest_paths(graph, per_arc(cost), start)[0])
    return problem.plan(grow_moats(graph, cost, start | (reached & (problem.prize > 0)))[0])
