"""Prize-collecting trees that never weigh a prize against its cost."""

import numpy as np

from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.graphs.paths import paths_from
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan


@method(PrizeCollectingSteiner, "all-or-nothing")
def all_or_nothing(problem: PrizeCollectingSteiner, run: Run) -> PrizeSteinerPlan:
    """The better of a single node and a Steiner tree on every prize within its reach."""
    graph, cost = problem.network.graph, problem.network.cost
    nothing = PrizeSteinerPlan(())
    run.offer(nothing)
    start = problem.node_index(problem.tree_nodes(nothing)[0])
    wanted = np.isfinite(paths_from(graph, cost, start)[0]) & (problem.prize > 0)
    return problem.plan(grow_moats(graph, cost, wanted | graph.node_mask([start]))[0])
