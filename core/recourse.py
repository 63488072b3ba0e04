"""The second stage of a plan, for a scenario that has just come about."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from stochnet.core import registry
from stochnet.core.errors import InputError, SolverError, unknown_name
from stochnet.core.problem import Problem
from stochnet.core.stopping import OutOfTime

F = TypeVar("F", bound=Callable[..., "Recourse"])


@dataclass(frozen=True)
class Recourse:
    """What to buy now that the scenario is known."""

    bought: Any
    """With the input's labels, in the form of the plan's first stage."""
    cost: float
    """At the later prices, and without the first stage."""
    optimal: bool = False
    """Whether it is proved that nothing cheaper completes this first stage."""
    assignment: Any = None
    """How the purchases serve the scenario, such as flows or a packing, if the kind has that."""


_rules: dict[type, Callable[..., Recourse]] = {}


def recourse_rule(problem_type: type[Problem]) -> Callable[[F], F]:
    """Register ``function(problem, run, plan, scenario, **options)`` for `Result.recourse`."""

    def register(function: F) -> F:
        _rules[problem_type] = function
        return function

    return register


def find_recourse(run: Any, plan: Any, scenario: Any, **options: Any) -> Recourse:
    """Apply the rule of the run's kind."""
    problem = run.problem
    registry.load_family(type(problem), ["algorithms"])
    rule = next((_rules[t] for t in type(problem).__mro__ if t in _rules), None)
    if rule is None:
        raise InputError(f"a {problem.kind} plan has no recourse for a new scenario")
    known = list(inspect.signature(rule).parameters)[4:]
    for name in options.keys() - known:
        raise unknown_name("option", name, known)
    try:
        with run.enforced():
            return rule(problem, run, plan, scenario, **options)
    except OutOfTime:
        raise SolverError(f"no recourse was found within {run.time_limit:.3g} s") from None
