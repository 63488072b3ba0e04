"""The path for a pair that has just come."""

from typing import Any

import numpy as np

from stochnet.core.errors import InfeasibleError
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.steiner.cheap_path import CheapPath, CheapPathPlan


@recourse_rule(CheapPath)
def cheapest_path(problem: CheapPath, run: Run, plan: CheapPathPlan, scenario: Any) -> Recourse:
    """Return the edges that the pair `scenario`, listed or not, still needs."""
    network, ends = problem.network, tuple(checks.record(scenario, ["source", "target"]).values())
    pair = np.array([[network.nodes.number(end) for end in ends]])
    bought = problem.bought(plan)
    length, load = route_pairs(network.graph, np.where(bought, 0.0, network.cost), pair, np.ones(1))
    if np.isinf(length[0]):
        raise InfeasibleError(f"no path joins the pair {ends!r}")
    cost = problem.inflation * float(length[0])
    return Recourse(network.labelled((load > 0) & ~bought), cost, optimal=True)
