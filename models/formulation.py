"""A formulation: how to build a kind's Pyomo model, and how its variables and plans correspond."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyomo.environ as pyo

from stochnet.core import registry
from stochnet.core.arrays import Floats, array_of
from stochnet.core.errors import InputError, TooLargeError, unknown_name
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.core.stopping import enforcing
from stochnet.models.solver import Solution, Solver
from stochnet.models.watchdog import watchdog

MOST_VARIABLES = 3_000_000
"""Pyomo and the solver together take 1 to 2 kB per variable."""


@dataclass(frozen=True)
class Split:
    """A two-stage problem, taken apart by scenario."""

    probabilities: Floats
    alone: Callable[[int], Problem]
    """k → the problem in which scenario k is certain. Its model has the same ``first_stage``."""
    join: Callable[[Floats, Iterable[Any]], Any]
    """(first stage, each lone scenario's plan for it) → the plan. They are solved only if read."""
    most: Floats | float = 1.0
    """Limits on the first stage that some optimal plan keeps to."""


@dataclass(frozen=True)
class Formulation:
    name: str
    build: Callable[..., Any]
    """problem → ConcreteModel."""
    decode: Callable[[Any, Any], Any]
    """(problem, solved model) → the plan that the variables spell out, unedited."""
    encode: Callable[[Any, Any, Any], Iterable[tuple[Any, float]]] | None = None
    """(problem, model, plan) → (variable, value) for every variable that a plan decides."""
    separate: Callable[[Any, Any], Iterable[Any]] | None = None
    """(problem, solved model) → violated constraints, for a model that lists only some."""
    is_complete: Callable[[Any], bool] | None = None
    """problem → whether the model is exact without `separate`, and so can be exported."""
    recheck: Callable[[Any, Any], Iterable[Any]] | None = None
    """As `separate`, for a complete model: cuts off solutions that pass only by tolerance."""
    tidy: Callable[[Any, Any], Any] | None = None
    """(problem, plan) → the plan without the useless parts that cost a solver nothing."""
    size: Callable[[Any], int] | None = None
    """problem → the number of variables, known before any is built."""
    restriction: str | None = None
    """What the model rules out. With a restriction, its optimum bounds nothing."""
    split: Callable[[Any], Split] | None = None
    """problem → its scenarios, if nothing but the first stage ties them together."""
    measure: Callable[[Any, Any, Any], Iterable[tuple[Any, float]]] | None = None
    """(problem, model, plan) → (variable or expression, true value), beyond those of `encode`."""
    least: str | None = None
    """An indexed expression whose true values are the least that the model allows for a plan."""
    for_users: Mapping[str, Any] | None = None
    """The fields that differ in a model that is handed out. That one must admit every valid plan,
    and may not count on the objective to push a component to its true value."""

    def handed_out(self) -> "Formulation":
        return replace(self, for_users=None, **self.for_users) if self.for_users else self

    def model(self, problem: Problem, run: Run, **options: Any) -> Any:
        """Build the model within the run's time limit."""
        with _quiet_if_stopped(), _limited(self.build, problem, run):
            if self.size and not options and (size := self.size(problem)) > MOST_VARIABLES:
                raise TooLargeError(
                    f"the {self.name} model would have {size:,} variables, and the limit is "
                    f"{MOST_VARIABLES:,}; the method auto needs no such model"
                )
            return self.build(problem, **options)

    def solve(self, problem: Problem, solver: Solver, start: Any = None) -> Solution:
        """Solve the model in `solver`, separating as needed, from the plan `start` if given."""
        model, separate = solver.model, self.separate or self.recheck
        values = self.encode(problem, model, start) if self.encode and start is not None else ()
        if separate is None:
            return solver.solve(values)
        lp_first = self.separate is not None
        limit = partial(_limited, separate, problem)
        return solver.solve_with_cuts(
            lambda: separate(problem, model), values, lp_first=lp_first, limit=limit
        )

    def plan(self, problem: Problem, model: Any) -> Any:
        """Return the tidied plan of a solved model."""
        plan = problem.as_plan(self.decode(problem, model))
        return self.tidy(problem, plan) if self.tidy else plan


def _limited(code: Any, problem: Problem, run: Run) -> AbstractContextManager[None]:
    """Our own code is ended at the limit. A user's is only not begun after it."""
    run.check()
    is_ours = registry.is_built_in(getattr(code, "func", code)) and registry.is_built_in(
        type(problem)
    )
    return watchdog(run) if is_ours else enforcing(None)


_formulations: dict[type, dict[str, Formulation]] = {}


def add_formulation(problem_type: type[Problem], new: Formulation) -> None:
    _formulations.setdefault(problem_type, {})[new.name] = new


def all_formulations() -> list[tuple[type, Formulation]]:
    return [(kind, one) for kind, own in _formulations.items() for one in own.values()]


def find_formulation(problem: Problem, name: str | None, *, complete: bool = False) -> Formulation:
    """Return the named formulation, or the kind's first; if `complete`, its first without cuts."""
    registry.load_family(type(problem), ["models"])
    known = next((_formulations[t] for t in type(problem).__mro__ if t in _formulations), {})
    if name is None and known:
        return min(
            known.values(), key=lambda f: bool(complete and f.separate and not f.is_complete)
        )
    if name is None:
        raise InputError(f"the kind {problem.kind!r} has no Pyomo model")
    if name not in known:
        raise unknown_name("formulation", name, known)
    return known[name]


def pinning(*constraints: Any) -> None:
    """Mark rows whose only job is to hold a component down, or up, to its true value.

    They slow a solver and strain its tolerances, so `mip` first tries to do without them.
    """
    for constraint in constraints:
        constraint._stochnet_pins = True


def pinning_rows(model: Any) -> list[Any]:
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row for row in rows if hasattr(row.parent_component(), "_stochnet_pins")]


def values_of(variables: Any, shape: int | tuple[int, ...]) -> Floats:
    """Return an indexed variable's values as an array."""
    return array_of(current_values(variables), shape)


def current_values(variables: Any) -> dict[Any, float]:
    """Return an indexed variable's values by index. One that no row uses is at its lower bound."""
    return {i: (x.lb or 0.0) if x.value is None else x.value for i, x in variables.items()}


def linear_sum(coefficients: Floats, variables: Iterable[Any]) -> Any:
    """Return Σ coefficient × variable."""
    return pyo.quicksum(c * x for c, x in zip(coefficients.tolist(), variables, strict=True))


@contextmanager
def _quiet_if_stopped() -> Iterator[None]:
    """Pyomo logs every exception in a rule before it passes it on, a time limit's too."""
    logger = logging.getLogger("pyomo.core")

    def keep(record: logging.LogRecord) -> bool:
        return not any(name in record.getMessage() for name in ("OutOfTime", "KeyboardInterrupt"))

    logger.addFilter(keep)
    try:
        yield
    finally:
        logger.removeFilter(keep)
