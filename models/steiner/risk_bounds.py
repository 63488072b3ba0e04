"""Budgets on each stage of a two-stage network model (Gupta, Ravi and Sinha, §5)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.errors import PlanError
from stochnet.models.formulation import values_of
from stochnet.models.incidence import at_least_one
from stochnet.problems.steiner.risk_bounds import RiskBounds


def add_budgets(m: Any, budgets: RiskBounds, scenario_cost: Any) -> None:
    """Limit ``m.first_stage_cost`` and each ``scenario_cost[k]``, where there is a budget."""
    first, *later = budgets.limits.tolist()
    if first < np.inf:
        m.first_stage_budget = pyo.Constraint(expr=m.first_stage_cost <= first)
    if limited := [k for k, limit in enumerate(later) if limit < np.inf]:

        @m.Constraint(limited)
        def scenario_budget(m: Any, k: int) -> Any:
            """scenario_cost[k] ≤ budget_k"""
            return scenario_cost[k] <= later[k]


def near_misses(m: Any, problem: Any, *, more_can_help: bool) -> Iterator[Any]:
    """Cut off a whole solution that meets a budget only by the solver's tolerance.

    The stage must give up one of its edges or, if `more_can_help` a scenario by shortening its
    routes, gain one.
    """
    if not problem.budgets:
        return
    now = values_of(m.first_stage, len(m.edges))
    values = np.vstack([now, values_of(m.recourse, (len(m.scenarios), len(now)))])
    if np.any(np.abs(values - values.round()) > 1e-7):
        return
    bought = values > 0.5
    first, *later = map(problem.network.labelled, bought)
    try:
        spending = problem.spending({"first_stage": first, "recourse": later})
    except PlanError:  # connecting cuts are still to come
        return
    for stage in np.flatnonzero(problem.budgets.broken(spending)).tolist():
        own = [m.recourse[stage - 1, e] if stage else m.first_stage[e] for e in m.edges]
        changes = [1 - own[e] for e in m.edges if bought[stage, e]]
        if stage and more_can_help:
            changes += [own[e] for e in m.edges if not bought[stage, e]]
            changes += [m.first_stage[e] for e in m.edges if not bought[0, e]]
        yield at_least_one(changes)
