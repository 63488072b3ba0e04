"""Budgets on what a two-stage plan may spend: one for the first stage, and one per scenario."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError
from stochnet.core.limits import Assessment, Overrun
from stochnet.problems import checks

_ROUNDING = 1 + 1e-9


class RiskBounds:
    """The limits, by stage: 0 is the first stage, and k is the k-th scenario. ∞ is no limit."""

    def __init__(self, first_stage: float | None, scenarios: Iterable[float | None]) -> None:
        given = [first_stage, *scenarios]
        self.limits: Floats = frozen(np.array([math.inf if x is None else x for x in given]))

    def __bool__(self) -> bool:
        return bool(np.isfinite(self.limits).any())

    def broken(self, spending: Floats) -> Mask:
        return spending > self.limits * _ROUNDING

    def assess(self, spending: Floats, probabilities: Floats) -> Assessment:
        """Return the expected cost of this spending by stage, and each budget that it breaks."""
        overruns = tuple(
            Overrun(_name(k), float(self.limits[k]), float(spending[k]))
            for k in np.flatnonzero(self.broken(spending)).tolist()
        )
        return Assessment(math.fsum([spending[0], *(probabilities * spending[1:])]), overruns)

    def check_covers(self, least: Floats, what: str) -> None:
        """Raise `InfeasibleError` if a stage's budget is below the least that it must spend."""
        for k in np.flatnonzero(self.broken(least)).tolist():
            raise InfeasibleError(
                f"{_name(k)} is at least {least[k]:.10g} for {what} alone, "
                f"and its budget is {self.limits[k]:.10g}"
            )


def within_budgets(assessment: Assessment) -> float:
    """Return a plan's cost, or raise `PlanError` if it breaks a budget."""
    if assessment.overruns:
        raise PlanError(str(assessment.overruns[0]))
    return assessment.cost


def checked_budget(value: Any, what: str) -> float | None:
    """Return a budget as a float. None and ∞ both mean that there is none."""
    if value is None or (isinstance(value, float) and value == math.inf):
        return None
    return checks.non_negative(value, what)


def scenario_budgets(given: Any, count: int) -> Sequence[Any]:
    """Return a budget per scenario, from one amount, a list, or the text ``a,b,c``."""
    if isinstance(given, str):
        try:
            amounts = [float(word) for word in given.split(",")]
        except ValueError:
            raise InputError(
                f"the scenario budget must be one amount or a list a,b,c, not {given!r}"
            ) from None
        given = amounts[0] if len(amounts) == 1 else amounts
    if not isinstance(given, Iterable):
        return [given] * count
    if len(listed := checks.items(given, "the scenario budgets")) != count:
        raise InputError(f"{len(listed)} scenario budgets are given for {count} scenarios")
    return listed


def _name(stage: int) -> str:
    return f"the cost of scenario {stage}" if stage else "the first-stage cost"
