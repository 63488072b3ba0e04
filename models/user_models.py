"""Models in users' hands: where one came from, and what was changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.environ import ConcreteModel as ConcreteModel
from pyomo.repn import generate_standard_repn

from stochnet.core.errors import InputError
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.models.formulation import Formulation


@dataclass(frozen=True)
class Origin:
    """What a model was when it was handed out."""

    problem: Problem
    formulation: Formulation
    constraints: frozenset[str]
    whole_variables: frozenset[str]
    objective: int
    bounds: Mapping[str, int]
    """By variable: a fingerprint of its members' bounds."""

    def __deepcopy__(self, _: Any) -> Self:
        return self  # a clone of the model is for the very same problem

    def has_own_objective(self, model: Any) -> bool:
        return _objective_fingerprint(model) == self.objective

    def owns(self, variable: Any) -> bool:
        """Whether a variable came with the model, and is not the user's."""
        return variable.parent_component().name in self.bounds

    def limited_variables(self, model: Any) -> list[Any]:
        """Return the model's variables of which the user has fixed or bounded some member."""
        own = (v for v in model.component_objects(pyo.Var) if v.name in self.bounds)
        return [v for v in own if _bounds_fingerprint(v) != self.bounds[v.name]]

    def added_constraints(self, model: Any) -> list[Any]:
        components = model.component_objects(pyo.Constraint, active=True)
        added = (c for c in components if c.name not in self.constraints)
        return [row for component in added for row in component.values() if row.active]


def hand_out(problem: Problem, formulation: Formulation) -> ConcreteModel:
    """Build a model that remembers its origin."""
    formulation = formulation.handed_out()
    model = formulation.model(problem, Run(problem))
    names = frozenset(c.name for c in model.component_objects(pyo.Constraint))
    whole = frozenset(
        v.name for v in model.component_objects(pyo.Var) if all(x.is_integer() for x in v.values())
    )
    bounds = {v.name: _bounds_fingerprint(v) for v in model.component_objects(pyo.Var)}
    model._stochnet_origin = Origin(
        problem, formulation, names, whole, _objective_fingerprint(model), bounds
    )
    return model


def origin_of(model: Any, problem: Problem) -> Origin:
    origin = getattr(model, "_stochnet_origin", None)
    if not isinstance(origin, Origin):
        raise InputError("model= takes a model that stochnet.model(problem) returned")
    if origin.problem != problem:
        raise InputError("the model was built for another problem")
    return origin


def fill_unused(model: Any) -> None:
    """Give a value to each variable that the solver never saw, so that all expressions have one."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            lower, upper = variable.bounds
            variable.set_value(min(0, upper or 0) if lower is None else lower, skip_validation=True)


def _bounds_fingerprint(variables: Any) -> int:
    return hash(tuple((x.bounds, x.fixed) for x in variables.values()))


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
