"""What a picture is to show, and the table of who draws which kind."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError
from stochnet.core.relaxation import Relaxation
from stochnet.problems import checks

TRACE = 1e-6
"""Smaller LP values are the solver's noise."""

LP_TITLE, PLAN_TITLE = "LP solution", "plan"

_MOST_SCENARIOS = 63


@dataclass(frozen=True)
class View:
    problem: Any
    plan: Any
    lp: Relaxation | None
    scenarios: Any = None
    """The user's choice, counting from 1."""
    positions: Any = None

    def chosen(self, probabilities: Iterable[float]) -> list[int]:
        """Return the scenarios to show, counting from 0: by default the likeliest few."""
        chances = np.array(list(probabilities))
        if self.scenarios is None:
            most = 5 if len(chances) > 7 else 7  # with the first stage, two full rows
            if self.plan is not None and self.lp is not None:
                most = 3
            return sorted(np.argsort(-chances, kind="stable")[:most].tolist())
        is_one = isinstance(self.scenarios, int | np.integer)
        asked = [self.scenarios] if is_one else checks.items(self.scenarios, "scenarios")
        for k in asked:
            if not isinstance(k, int | np.integer) or not 1 <= k <= len(chances):
                raise InputError(f"scenarios count from 1 to {len(chances)}; there is no {k!r}")
        if len(asked) > _MOST_SCENARIOS:
            raise InputError(f"one picture holds at most {_MOST_SCENARIOS} scenarios")
        return [int(k) - 1 for k in dict.fromkeys(asked)]

    def selection(self, shown: int, count: int) -> str:
        """Say which of the scenarios are shown, unless all are."""
        which = "" if self.scenarios is not None else "The likeliest "
        return "" if shown == count else f"{which}{shown} of {count:,} scenarios."


class Drawer(NamedTuple):
    draw: Callable[[View], Figure]
    variables: tuple[str, ...]
    """What it reads from an LP solution."""
    options: tuple[str, ...]


F = TypeVar("F", bound=Callable[[View], Figure])
DRAWERS: dict[type, Drawer] = {}


def drawer(
    *types: type, variables: tuple[str, ...], options: tuple[str, ...] = ("positions",)
) -> Callable[[F], F]:
    def register(function: F) -> F:
        DRAWERS.update(dict.fromkeys(types, Drawer(function, variables, options)))
        return function

    return register


def dense(values: Mapping[Any, float], *shape: int) -> Floats:
    """Return an LP variable as an array, which is 0 where the model has no entry."""
    from stochnet.core.arrays import array_of

    array = array_of(values, shape)
    return np.where(array > TRACE, array, 0.0)


def percent(probability: float) -> str:
    return f"{100 * probability:.3g}%"
