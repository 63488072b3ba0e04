"""A solved linear relaxation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stochnet.core.problem import Problem


@dataclass(frozen=True, repr=False)
class Relaxation:
    """An optimal fractional solution. ``relaxation["first_stage"][e]`` is one variable's value."""

    problem: Problem
    formulation: str
    objective: float
    bound: float | None
    """The objective, if it bounds the problem's own."""
    values: Mapping[str, Mapping[Any, float]]
    duals: Mapping[str, Mapping[Any, float]]
    """By constraint name and index: the objective's change per unit of right-hand side."""
    is_integral: bool
    user_model: Any = None
    """The Pyomo model, if the caller supplied it."""

    def __getitem__(self, variable: str) -> Mapping[Any, float]:
        return self.values[variable]

    def __repr__(self) -> str:
        return f"<Relaxation of the {self.formulation} model: {self.objective:.8g}>"
