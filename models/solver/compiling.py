"""From Pyomo's components to numbers, with the checks that its compiler leaves out."""

import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.core import expr
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import InfeasibleError, InputError

Limit = Callable[[], AbstractContextManager[None]]
"""Enforces the time limit while Pyomo compiles."""

ROUNDING = 1e-12
"""What adding up a row's constants may be off by, relative to their sizes."""

_COMPILING = threading.RLock()
"""Pyomo's compiler keeps state in its classes."""


def standard_form(model: Any, limit: Limit) -> Any:
    """Compile `model`, to be minimised. Each row has one side, or is an equation."""
    objectives = [o.name for o in model.component_data_objects(pyo.Objective, active=True)]
    if len(objectives) != 1:
        raise InputError(
            f"the model needs one active objective, and has {objectives or 'none'}; "
            "to use your own, call model.objective.deactivate()"
        )
    with _COMPILING:
        try:
            return _compile(model, limit)
        except InfeasibleConstraintException:  # Pyomo judges constant rows without a tolerance
            met = _constant_rows(model)
        try:
            for row in met:
                row.deactivate()
            return _compile(model, limit)
        finally:
            for row in met:
                row.activate()


def _compile(model: Any, limit: Limit) -> Any:
    try:
        with limit():
            return LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM
            )
    except InfeasibleConstraintException:
        raise
    except (PyomoException, ValueError) as error:
        raise InputError(f"the model must be linear: {error}") from None


def _constant_rows(model: Any) -> list[Any]:
    """Return the rows without a free variable, all of which must hold."""
    constant = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        form = generate_standard_repn(row.body, quadratic=False)
        if form.is_constant():
            (lower,), (upper,) = limits([(row.lb, row.ub)])
            if max(lower - form.constant, form.constant - upper) > rounding_error(row):
                raise InfeasibleError(
                    f"the constraint {row.name} cannot hold: it has no variable that is not fixed"
                )
            constant.append(row)
    return constant


def rounding_error(row: Any) -> float:
    return ROUNDING * (_constants_in(row.body) + max(abs(row.lb or 0), abs(row.ub or 0)))


def _constants_in(node: Any) -> float:
    """The constant term of an expression, had none of its parts cancelled another."""
    if not hasattr(node, "is_expression_type"):
        return abs(node)
    if not node.is_expression_type():
        return abs(pyo.value(node)) if node.is_fixed() else 0.0
    if node.is_named_expression_type() or isinstance(
        node, expr.SumExpression | expr.NegationExpression
    ):
        return sum(map(_constants_in, node.args))
    if isinstance(node, expr.ProductExpression):
        return _constants_in(node.args[0]) * _constants_in(node.args[1])
    if isinstance(node, expr.DivisionExpression):
        return _constants_in(node.args[0]) / abs(pyo.value(node.args[1]))
    return abs(pyo.value(node)) if node.is_fixed() else 0.0


def limits(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T  # None becomes NaN
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def whole_numbers(variables: Sequence[Any]) -> Mask:
    """Say which variables are integers. Any domain but a range of reals or integers is refused."""
    is_whole: dict[int, bool] = {}
    for variable in variables:
        if id(variable.domain) not in is_whole:
            is_whole[id(variable.domain)] = _has_whole_domain(variable)
    return np.array([is_whole[id(v.domain)] for v in variables], dtype=np.bool_)


def _has_whole_domain(variable: Any) -> bool:
    lowest, highest, step = variable.domain.get_interval() or (None, None, None)
    if step == 0:
        return False
    if step == 1 and all(end is None or end == round(end) for end in (lowest, highest)):
        return True
    raise InputError(
        f"the domain of {variable.name} is not a range of real or whole numbers, which is all that "
        "solvers take; write it with an integer variable times the step, or a binary for each value"
    )


def check_left_out(model: Any, *, relax: bool) -> None:
    """Check the variables that a solver never sees, being fixed or in no row."""
    variables = list(model.component_data_objects(pyo.Var))
    is_whole = whole_numbers([v for v in variables if not v.fixed])
    lower, upper = limits([v.bounds for v in variables if not v.fixed])
    if not relax:
        lower, upper = whole_limits(lower, upper, is_whole)
    if (crossed := np.flatnonzero(lower > upper)).size:
        name = [v for v in variables if not v.fixed][crossed[0]].name
        raise InfeasibleError(f"no value of {name} is within its bounds")
    for variable in (v for v in variables if v.fixed):
        if (value := variable.value) is None:
            raise InputError(f"{variable.name} is fixed, but to no value")
        (least,), (most,) = limits([variable.bounds])
        slack = 1e-6 * max(1.0, abs(value))  # it may be a solver's own figure
        if not least - slack <= value <= most + slack:
            raise InfeasibleError(f"{variable.name} is fixed to {value:g}, outside its bounds")
        if not (relax or variable.is_continuous()):
            nearest = round(value) if abs(value - round(value)) <= 1e-6 else value
            if nearest not in variable.domain:
                raise InfeasibleError(f"{variable.name} is fixed to {value:g}, outside its domain")


def whole_limits(lower: Floats, upper: Floats, is_whole: Mask) -> tuple[Floats, Floats]:
    return (
        np.where(is_whole, np.ceil(lower - 1e-9) + 0.0, lower),
        np.where(is_whole, np.floor(upper + 1e-9), upper),
    )
