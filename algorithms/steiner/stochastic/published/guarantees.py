"""Which LP a two-stage rounding starts from, and which guarantees hold for its plan."""

import math
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.engine.exact import solve_relaxation
from stochnet.core.arrays import Floats
from stochnet.core.errors import InfeasibleError, RestrictionError
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run


class Factors(NamedTuple):
    first_stage: float
    """The rounded first stage over the fractional one."""
    scenario: float
    """The same for each scenario. It is the larger, and so holds for the whole plan."""
    restriction: float
    """The tree-restricted LP over the optimum, without budgets."""


def relaxation_to_round(problem: Any, run: Run, tree: str, general: str) -> Relaxation:
    """Solve the LP of the formulation `tree`; with budgets, first that of `general`.

    Only the general LP can prove budgets too low. Joining up the first stage takes money from its
    budget, so the tree LP may have no solution though a plan exists. Then the general one serves.
    """
    if not problem.budgets:
        return solve_relaxation(problem, run, formulation=tree)
    try:
        unrestricted = solve_relaxation(problem, run, formulation=general)
    except InfeasibleError:
        raise InfeasibleError("no plan meets the budgets, not even a fractional one") from None
    try:
        return solve_relaxation(problem, run, formulation=tree)
    except RestrictionError:
        run.note("the tree-restricted LP cannot meet the budgets, so the general LP was rounded")
        return unrestricted


def offer_rounded(
    problem: Any,
    run: Run,
    plan: Any,
    relaxation: Relaxation,
    fractional: Floats,
    factors: Factors | None,
) -> None:
    """Offer a plan, rounded from a tree-shaped one that spends `fractional` by stage."""
    cost = run.details["rounded_lp"] = float(fractional[0] + problem.probabilities @ fractional[1:])
    is_tree_lp = relaxation.formulation in ("tree", "tree-cut")
    if not is_tree_lp:
        run.note("first-stage flow that does not reach the root was rounded as recourse")
    if factors is None:
        run.note("no guarantee: it needs each scenario's prices to be today's times one factor")
        run.offer_bicriterion(plan)
        return

    loss = factors.restriction
    if problem.budgets:  # no constant holds, so measure the loss against the general LP
        loss = _excess(cost, relaxation.bound or run.bound or 0.0)
        why = "with budgets it needs a positive bound from the general LP"
    elif not is_tree_lp and cost > loss * relaxation.objective:
        loss, why = math.inf, "this relaxation is far from tree-shaped; leave out relaxation="
    else:
        why = "a scenario's cost per unit falls to zero"
    if loss == math.inf:
        run.note(f"no guarantee: {why}")
    first, *later = map(_excess, fractional.tolist(), problem.budgets.limits.tolist())
    limited = np.isfinite(problem.budgets.limits)
    by_stage = np.array([factors.first_stage * first, *(factors.scenario * x for x in later)])
    overrun = float(by_stage[limited].max(initial=1.0))
    run.offer_bicriterion(
        plan,
        guarantee=factors.scenario * loss if loss < math.inf else None,
        overrun_guarantee=overrun if overrun < math.inf else None,
    )


def _excess(amount: float, limit: float) -> float:
    """Return amount ÷ limit, and at least 1."""
    if amount <= limit * (1 + 1e-7):
        return 1.0
    return amount / limit if limit > 0 else math.inf
