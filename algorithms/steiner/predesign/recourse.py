"""The recourse for clients that have just turned up, and the policy behind a plan's value."""

from typing import Any

import numpy as np

from stochnet.algorithms.steiner.tree.auto import best_tree
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.predesign.recourse import NearestFirst


@recourse_rule(SteinerPredesign)
def complete(
    problem: SteinerPredesign, run: Run, plan: Any, scenario: Any, *, search: bool = True
) -> Recourse:
    """Join the nodes `scenario` nearest first, and then `search` for the cheapest way."""
    network, root, now = problem.network, problem.root_number, problem.bought(plan)
    active, prices = network.nodes.numbers(scenario, "client"), problem.prices(now)
    network.check_connected(root, active)
    policy = NearestFirst(network.graph, prices, root, active)
    tree = policy.serve(np.ones((1, len(active)), dtype=np.bool_))[1] > 0
    optimal = len(active) < 2 or problem.is_tree or not prices[tree].any()
    if search and not optimal:
        tree, optimal = best_tree(network, prices, [root, *active.tolist()], run, tree)
    return Recourse(network.labelled(tree & ~now), float(prices[tree].sum()), optimal)


def state_policy(problem: SteinerPredesign, run: Run) -> None:
    if not problem.has_exact_recourse:
        run.note(
            "the value assumes that active clients are joined nearest first, by shortest paths"
        )
