"""Models in users' hands: where one came from, what was changed, and how a plan fares in it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from stochnet.core.errors import InfeasibleError, InputError
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.models.formulation import Formulation
from stochnet.models.solver import Solver

_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Origin:
    """What a model was when it was handed out."""

    problem: Problem
    formulation: Formulation
    constraints: frozenset[str]
    whole_variables: frozenset[str]
    objective: int

    def __deepcopy__(self, _: Any) -> Self:
        return self  # a clone of the model is for the very same problem

    def has_own_objective(self, model: Any) -> bool:
        return _objective_fingerprint(model) == self.objective

    def added_constraints(self, model: Any) -> list[Any]:
        components = model.component_objects(pyo.Constraint, active=True)
        added = (c for c in components if c.name not in self.constraints)
        return [row for component in added for row in component.values() if row.active]


class Verdict(NamedTuple):
    broken: list[str]
    """The names of the user's constraints, and of bounded variables, that the plan violates."""
    objective: float | None


def hand_out(problem: Problem, formulation: Formulation) -> Any:
    """Build a model that remembers its origin."""
    model = formulation.model(problem, Run(problem))
    names = frozenset(c.name for c in model.component_objects(pyo.Constraint))
    whole = frozenset(
        v.name for v in model.component_objects(pyo.Var) if all(x.is_integer() for x in v.values())
    )
    model._stochnet_origin = Origin(
        problem, formulation, names, whole, _objective_fingerprint(model)
    )
    return model


def origin_of(model: Any, problem: Problem) -> Origin:
    origin = getattr(model, "_stochnet_origin", None)
    if not isinstance(origin, Origin):
        raise InputError("model= takes a model that stochnet.model(problem) returned")
    if origin.problem != problem:
        raise InputError("the model was built for another problem")
    return origin


def write_model(model: Any, path: str) -> None:
    # Pyomo warns of a model in which nothing has a cost, and then writes it correctly.
    with LoggingIntercept(module="pyomo.core", level=logging.ERROR):
        model.write(path, io_options={"symbolic_solver_labels": True})


def fill_unused(model: Any) -> None:
    """Give a value to each variable that the solver never saw, so that all expressions have one."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            lower, upper = variable.bounds
            variable.set_value(min(0, upper or 0) if lower is None else lower, skip_validation=True)


def judge(model: Any, plan: Any, run: Run) -> Verdict | None:
    """Check `plan` against a user's model. Returns None if that cannot be decided."""
    origin = origin_of(model, run.problem)
    if origin.formulation.encode is None:
        return None
    values = list(origin.formulation.encode(run.problem, model, plan))
    broken = [
        variable.name
        for variable, value in values
        if _outside(value, (variable.value, variable.value) if variable.fixed else variable.bounds)
    ]
    added = origin.added_constraints(model)
    listed = model.cuts.values() if "cuts" in origin.constraints else ()  # some may be the user's
    cuts = [row for row in listed if row.active]
    forms = {row: generate_standard_repn(row.body, quadratic=False) for row in added + cuts}
    with _fixed(model, values):
        undecided = [row.parent_component().name for row in added if not _is_decided(row.body)]
        broken += [
            row.name for row, form in forms.items() if _is_decided(row.body) and _breaks(row, form)
        ]
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        if _is_decided(objective.expr) and (broken or not undecided):
            return Verdict(broken, float(pyo.value(objective)))
        if broken:
            return Verdict(broken, None)
        try:  # the user's own variables are still free: let the solver choose them
            solution = origin.formulation.solve(run.problem, Solver(model, run))
        except InfeasibleError:
            return Verdict(list(dict.fromkeys(undecided)), None)
    if solution.ending == "infeasible" and undecided:
        return Verdict(list(dict.fromkeys(undecided)), None)
    return None if solution.objective is None else Verdict([], solution.objective)


def _is_decided(expression: Any) -> bool:
    return next(identify_variables(expression, include_fixed=False), None) is None


def _breaks(row: Any, form: Any) -> bool:
    """Terms may cancel, so the tolerance goes by their sizes and not by their sum."""
    terms = zip(form.linear_coefs, form.linear_vars, strict=True)
    size = abs(form.constant) + sum(abs(c * variable.value) for c, variable in terms)
    return _outside(pyo.value(row.body), (row.lb, row.ub), size)


def _outside(value: float, limits: tuple[float | None, float | None], size: float = 0.0) -> bool:
    (lower, upper), slack = limits, _TOLERANCE * max(abs(value), size)
    return (lower is not None and value < lower - slack) or (
        upper is not None and value > upper + slack
    )


@contextmanager
def _fixed(model: Any, values: list[tuple[Any, float]]) -> Iterator[None]:
    """Fix some variables, and afterwards put every variable back as it was."""
    before = [(v, v.value, v.fixed) for v in model.component_data_objects(pyo.Var)]
    try:
        for variable, value in values:
            variable.fix(value, skip_validation=True)
        yield
    finally:
        for variable, value, fixed in before:
            variable.set_value(value, skip_validation=True)
            variable.fixed = fixed


def _objective_fingerprint(model: Any) -> int:
    """Hash the active objectives as they are written, whichever variables are fixed."""
    fixed = [v for v in model.component_data_objects(pyo.Var) if v.fixed]
    for variable in fixed:
        variable.unfix()
    try:
        parts = []
        for objective in model.component_data_objects(pyo.Objective, active=True):
            form = generate_standard_repn(objective.expr, quadratic=False)
            names = [(v.parent_component().local_name, v.index()) for v in form.linear_vars]
            terms = frozenset(zip(names, form.linear_coefs, strict=True))
            parts.append((int(objective.sense), form.constant, form.is_linear(), terms))
        return hash(tuple(parts))
    finally:
        for variable in fixed:
            variable.fix()
