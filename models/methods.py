"""The methods ``mip`` and ``lp``, which every kind with a formulation gets."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo

from stochnet.core import registry
from stochnet.core.arrays import Floats
from stochnet.core.errors import InfeasibleError, PlanError
from stochnet.core.problem import Problem
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, enforcing
from stochnet.models.attempt import Attempt
from stochnet.models.formulation import (
    Formulation,
    add_formulation,
    current_values,
    find_formulation,
)
from stochnet.models.plan_check import excluding, temporary_rows
from stochnet.models.solver import Solution, Solver
from stochnet.models.user_models import origin_of
from stochnet.models.watchdog import watchdog

F = TypeVar("F", bound=Callable[..., Any])

_ONLY_BY_TOLERANCE = "no plan: the solver's meets your constraints only by its tolerance"


_unenforced = enforcing(None)
"""Building and solving keep to the limit themselves; a plan found just then is still read out."""


def formulation(problem_type: type[Problem], name: str, **parts: Any) -> Callable[[F], F]:
    """Register ``build(problem) -> ConcreteModel``, which gives the kind ``mip`` and ``lp``.

    `parts` are the fields of `Formulation`; only ``decode(problem, model) -> plan`` is required.
    """

    def register(build: F) -> F:
        register_formulation(problem_type, Formulation(name, build, **parts))
        return build

    return register


def register_formulation(problem_type: type[Problem], new: Formulation) -> None:
    if not registry.is_built_in(new.build):
        registry.load_family(problem_type)  # the built-in formulation stays the default
    add_formulation(problem_type, new)
    registry.method(problem_type, "mip")(mip)
    registry.method(problem_type, "lp")(lp)


@_unenforced
def mip(
    problem: Problem,
    run: Run,
    model: Any = None,
    formulation: str | None = None,
    warm_start: Any = None,
) -> None:
    """The Pyomo model, solved as it stands."""
    if warm_start is not None:
        warm_start = problem.as_plan(getattr(warm_start, "plan", warm_start))
        problem.evaluate(warm_start)
    attempt = Attempt(problem, run, model, formulation)
    if attempt.is_users and attempt.solve_unpinned(warm_start):
        return
    solution = attempt.solve(Solver(attempt.model, run), warm_start)
    if solution.objective is None or attempt.offer_plan(solution):
        return
    with temporary_rows(attempt.model) as rows:  # they hold only while the user's rows stand
        while (row := excluding(attempt.model, attempt.decoded(), run)) is not None:
            rows.add(row)
            solution = attempt.solve(Solver(attempt.model, run))
            if solution.objective is None or attempt.offer_plan(solution):
                return
    run.note(_ONLY_BY_TOLERANCE)


@_unenforced
def lp(problem: Problem, run: Run, model: Any = None, formulation: str | None = None) -> None:
    """The model's linear relaxation: a bound, and a fractional solution to round."""
    attempt = Attempt(problem, run, model, formulation)
    solver = Solver(attempt.model, run, relax=True)
    solution = attempt.solve(solver)
    if solution.objective is None or solution.ending == "stopped":
        return
    with watchdog(run):  # copying out a large solution takes seconds
        run.relaxation, is_relaxed = _relaxation(attempt, solver, solution.objective)
    if not is_relaxed and not attempt.offer_plan(solution):
        run.note(_ONLY_BY_TOLERANCE)


def _relaxation(attempt: Attempt, solver: Solver, objective: float) -> tuple[Relaxation, bool]:
    """Return the solved LP, and whether any of its variables should be whole."""
    problem, model = attempt.problem, attempt.model if attempt.is_users else None
    variables = list(attempt.model.component_objects(pyo.Var))
    duals: dict[str, dict[Any, float]] = {}
    if not solver.has_duals:
        attempt.run.note("the duals are unknown: the solver gave none that prove the LP's value")
    for constraint, dual in solver.duals().items() if solver.has_duals else ():
        duals.setdefault(constraint.parent_component().name, {})[constraint.index()] = dual
    once_whole = () if model is None else origin_of(model, problem).whole_variables
    whole = [
        x.value or 0.0
        for v in variables
        for x in v.values()
        if not x.is_continuous() or v.name in once_whole  # the user may have relaxed it already
    ]
    relaxation = Relaxation(
        problem=problem,
        formulation=attempt.formulation.name,
        objective=objective,
        bound=attempt.run.bound,
        values={v.name: current_values(v) for v in variables},
        duals=duals,
        is_integral=all(abs(x - round(x)) <= 1e-6 for x in whole),
        user_model=model,
    )
    return relaxation, bool(whole)


def solve_relaxation(problem: Problem, run: Run, **options: Any) -> Relaxation:
    """Solve an LP on behalf of a rounding method, whose run gets the bound if it is one."""
    own = run.subrun(problem)
    try:
        lp(problem, own, **options)
    finally:
        if own.bound is not None:
            run.prove(own.bound)
    if own.relaxation is None:
        raise OutOfTime
    run.relaxation = own.relaxation
    return own.relaxation


@_unenforced
def solve_with_fixed(problem: Problem, run: Run, fixed: Mapping[str, Floats | float]) -> bool:
    """Offer the best plan with these values of the named variables, and say if it is proved."""
    chosen = find_formulation(problem, None)
    model = chosen.model(problem, run)
    for name, values in fixed.items():
        variables = model.component(name)
        for variable, value in zip(
            variables.values(), np.broadcast_to(values, len(variables)), strict=True
        ):
            variable.fix(float(value), skip_validation=True)
    solution = chosen.solve(problem, Solver(model, run))
    if solution.ending == "infeasible":
        raise InfeasibleError("no plan exists")
    if solution.objective is not None:
        run.offer(chosen.plan(problem, model))
    return solution.ending == "optimal"


@_unenforced
def solve_core(problem: Problem, run: Run, formulation: str, **kept: Any) -> None:
    """Finish a search by the MIP on a part of the problem that holds every better plan."""
    chosen, best = find_formulation(problem, formulation), run.value
    assert best is not None
    try:
        model = chosen.model(problem, run, **kept)
        solution = chosen.solve(problem, Solver(model, run), run.plan)
    except InfeasibleError:
        solution = Solution("infeasible")
    if solution.objective is not None:
        with nullcontext() if solution.ending == "optimal" else suppress(PlanError):
            run.offer(chosen.plan(problem, model))  # an unproved point may break a wide row
    if solution.ending == "infeasible":
        run.prove(best)
    elif solution.bound is not None:
        run.prove((min if problem.sense == "min" else max)(best, solution.bound))
