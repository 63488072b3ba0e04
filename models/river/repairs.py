"""The part that the river models share: the choice of repairs, and the budget."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.models.formulation import current_values, linear_sum
from stochnet.problems.river import BarrierPlan, BarrierRemoval
from stochnet.problems.river.spending import usable_options

_WHOLE = 1e-4


def add_repairs(m: Any, problem: BarrierRemoval) -> list[Any]:
    """Add `repair`, `leave`, their costs and the budget. Returns each option's variable."""
    river, usable = problem.river, usable_options(problem)
    m.barriers = pyo.RangeSet(0, len(river) - 1)
    actions = [(v, j) for v, b in enumerate(problem.barriers) for j in range(len(b.actions))]
    m.actions = pyo.Set(dimen=2, initialize=actions)
    m.repair = pyo.Var(m.actions, domain=pyo.Binary)
    m.leave = pyo.Var(m.barriers, bounds=(0, 1))
    taken = _option_variables(problem, m)
    for option in np.flatnonzero(~usable).tolist():
        taken[option].setub(0)

    def spent(amounts: Floats, options: Any) -> Any:
        paid = [option for option in options if usable[option] and amounts[option]]
        return linear_sum(amounts[paid], (taken[option] for option in paid))

    m.cost_at = pyo.Expression(m.barriers, rule=lambda m, v: spent(river.cost, river.options(v)))
    m.cost = pyo.Expression(expr=spent(river.cost, range(len(taken))))

    @m.Constraint(m.barriers)
    def one_option(m: Any, v: int) -> Any:
        """leave[v] + Σ_j repair[v, j] = 1"""
        return sum(taken[option] for option in river.options(v)) == 1

    @m.Constraint()
    def within_budget(m: Any) -> Any:
        """Σ price · repair ≤ budget"""
        if not problem.price[usable].any():
            return pyo.Constraint.Skip
        return spent(problem.price, range(len(taken))) <= problem.spendable

    m.cuts = pyo.ConstraintList()
    return taken


def decode(problem: BarrierRemoval, m: Any) -> BarrierPlan:
    choice = problem.river.as_it_is
    for (v, j), value in current_values(m.repair).items():
        if value > 0.5:
            choice[v] += 1 + j
    return problem.plan(choice)


def encode(problem: BarrierRemoval, m: Any, plan: BarrierPlan) -> Iterator[tuple[Any, float]]:
    chosen = set(problem.choice(plan).tolist())
    return ((x, float(i in chosen)) for i, x in enumerate(_option_variables(problem, m)))


def overspending(problem: BarrierRemoval, m: Any) -> Iterator[Any]:
    """Cut off a plan that fits the budget only by the solver's tolerance, a dollar in a million."""
    if any(_WHOLE < value < 1 - _WHOLE for value in current_values(m.repair).values()):
        return
    choice = problem.choice(decode(problem, m))
    if math.fsum(problem.price[choice]) > problem.spendable:
        taken, paid = _option_variables(problem, m), choice[problem.price[choice] > 0]
        # Swapping a repair for one as dear as the dearest cannot help either.
        cover = np.union1d(paid, np.flatnonzero(problem.price >= problem.price[paid].max()))
        yield sum(taken[option] for option in cover.tolist()) <= len(paid) - 1


def _option_variables(problem: BarrierRemoval, m: Any) -> list[Any]:
    return [
        variable
        for v, barrier in enumerate(problem.barriers)
        for variable in (m.leave[v], *(m.repair[v, j] for j in range(len(barrier.actions))))
    ]
