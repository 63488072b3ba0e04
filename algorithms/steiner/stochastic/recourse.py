"""What a stochastic Steiner plan adds for a scenario that has just come about."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from stochnet.algorithms.steiner.tree.auto import best_tree
from stochnet.core.errors import InfeasibleError, InputError, SolverError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.problems.steiner.risk_bounds import RiskBounds
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner, StochasticSteinerPlan


@recourse_rule(StochasticSteiner)
def recourse(
    problem: StochasticSteiner, run: Run, plan: StochasticSteinerPlan, scenario: Any
) -> Recourse:
    """The best tree at the scenario's prices, in which first-stage edges are free."""
    network = problem.network
    alone = StochasticSteiner(network, problem.root, [certain(scenario)])
    alone.check_feasible()
    now = network.edge_mask(plan.first_stage)
    prices = np.where(now, 0.0, alone.recourse_costs[0])
    terminals = [problem.root_number, *alone.terminal_numbers[0].tolist()]
    tree, optimal = best_tree(network, prices, terminals, run)
    found = Recourse(network.labelled(tree & ~now), math.fsum(prices[tree]), optimal)
    return within_budget(found, alone.budgets)


def certain(scenario: Any) -> Any:
    """Return a `Scenario`, or a mapping of its fields, with a probability of 1."""
    if isinstance(scenario, Scenario):
        return scenario._replace(probability=1.0)
    if isinstance(scenario, Mapping) and "terminals" in scenario:
        return {**scenario, "probability": 1.0}
    raise InputError(
        'give a Scenario, or its fields as in {"terminals": [...], "inflation": 2}, '
        f"not {scenario!r}"
    )


def within_budget(found: Recourse, budgets: RiskBounds) -> Recourse:
    """Return `found`, unless it breaks the budget of the one scenario."""
    if budgets.broken(np.array([0.0, found.cost])).any():
        excess = f"costs {found.cost:.10g}, and the budget is {budgets.limits[1]:.10g}"
        if found.optimal:
            raise InfeasibleError(f"the cheapest recourse {excess}")
        raise SolverError(f"the cheapest recourse that was found {excess}")
    return found
