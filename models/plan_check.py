"""How a plan fares in a user's model, by the plan's own figures and not by the solver's."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from stochnet.core.errors import InfeasibleError
from stochnet.core.run import Run
from stochnet.models.solver import Solution, Solver
from stochnet.models.user_models import Origin, origin_of

Values = list[tuple[Any, float]]

_TOLERANCE = 1e-7
_NOISE = 1e-8
"""Of the largest amount in a plan of continuous amounts."""
_MISSTATED = 1e-5


class Verdict(NamedTuple):
    broken: list[str]
    """The names of the user's constraints, and of bounded variables, that the plan violates."""
    objective: float | None


class Misstatement(NamedTuple):
    """A component whose value in a solved model is not its value in the plan."""

    name: str
    in_model: float
    in_plan: float


def plan_values(model: Any, plan: Any, run: Run) -> Values | None:
    """Pair each variable and expression that `plan` decides with its true value.

    Returns None if the formulation cannot say, or time runs out.
    """
    problem, origin = run.problem, origin_of(model, run.problem)
    formulation, plan = origin.formulation, problem.as_plan(plan)
    if formulation.encode is None:
        return None
    values = list(formulation.encode(problem, model, plan))
    needs_least = formulation.least and _limits_witnesses(model, origin, values)
    if formulation.measure:
        values += formulation.measure(problem, model, plan)
    if needs_least:
        least = _least_values(model, origin, plan, run)
        return None if least is None else values + least
    return values


@contextmanager
def loaded(model: Any, values: Values) -> Iterator[None]:
    """Hold variables and expressions at `values`, and afterwards put the model back as it was."""
    variables = [(v, v.value, v.fixed) for v in model.component_data_objects(pyo.Var)]
    expressions = [(part, part.expr) for part, _ in values if not part.is_variable_type()]
    try:
        for part, value in values:
            if part.is_variable_type():
                part.fix(float(value), skip_validation=True)
            else:
                part.set_value(float(value))
        yield
    finally:
        for expression, body in expressions:
            expression.set_value(body)
        for variable, value, fixed in variables:
            variable.set_value(value, skip_validation=True)
            variable.fixed = fixed


def judge(model: Any, plan: Any, run: Run) -> Verdict | None:
    """Check any valid plan against a user's model, which is left as it was.

    The user's own variables, and witnesses such as flows, take the best values that the plan
    leaves them. Returns None if that cannot be decided.
    """
    values = plan_values(model, plan, run)
    return None if values is None else _verdict(model, values, run)


def judge_solution(
    model: Any, plan: Any, objective: float, run: Run
) -> tuple[Verdict | None, list[Misstatement]]:
    """As `judge`, for the plan that the solved `model` spells out. Says where the two differ."""
    values = plan_values(model, plan, run)
    if values is None:
        return None, []
    held = [pyo.value(part) for part, _ in values]
    largest: dict[int, float] = {}
    for (part, true), value in zip(values, held, strict=True):
        key = id(part.parent_component())
        largest[key] = max(largest.get(key, float(part.is_variable_type())), abs(true), abs(value))
    misstated, agrees = [], True
    for (part, true), value in zip(values, held, strict=True):
        agrees &= abs(value - true) <= _TOLERANCE * abs(true) or abs(value) + abs(true) < 1e-12
        if abs(value - true) > _MISSTATED * largest[id(part.parent_component())]:
            misstated.append(Misstatement(part.name, value, true))
    return _verdict(model, values, run, objective if agrees else None), misstated


def settle(model: Any, plan: Any, run: Run) -> None:
    """Leave in the model's variables the best solution that spells `plan` out, if there is one."""
    origin = origin_of(model, run.problem)
    assert origin.formulation.encode is not None
    with loaded(model, list(origin.formulation.encode(run.problem, model, plan))):
        if _solved(model, origin, run).objective is None:
            return
        values = [(x, x.value) for x in model.component_data_objects(pyo.Var)]
    for variable, value in values:
        variable.set_value(value, skip_validation=True)


def excluding(model: Any, plan: Any, run: Run) -> Any:
    """Return a row that cuts off `plan` alone, or None unless 0/1 variables spell plans out."""
    encode = origin_of(model, run.problem).formulation.encode
    values = list(encode(run.problem, model, plan)) if encode else []
    whole = [(x, value) for x, value in values if not x.is_continuous()]
    if not whole or not all(x.is_binary() for x, _ in whole):
        return None
    return pyo.quicksum(1 - x if value > 0.5 else x for x, value in whole) >= 1


def _verdict(model: Any, values: Values, run: Run, solved: float | None = None) -> Verdict | None:
    """`solved` is the objective of a solution that is known to agree with the values."""
    origin = origin_of(model, run.problem)
    variables = [(x, value) for x, value in values if x.is_variable_type()]
    is_discrete = any(x.is_integer() and x.ub == 1 for x, _ in variables)
    amounts = (abs(value) for x, value in variables if x.is_continuous())
    noise = 0.0 if is_discrete else _NOISE * max(amounts, default=0.0)
    broken = [
        x.name
        for x, value in variables
        if _outside(value, (x.value, x.value) if x.fixed else x.bounds, noise)
    ]
    added = origin.added_constraints(model)
    listed = model.cuts.values() if "cuts" in origin.constraints else ()  # some may be the user's
    rows = added + [row for row in listed if row.active]
    forms = [generate_standard_repn(row.body, quadratic=False) for row in rows]
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    bodies = [(part.expr, value) for part, value in values if not part.is_variable_type()]
    limited = _limited_witnesses(model, origin, values)

    with loaded(model, values):
        decided, open_rows = [], []
        for row, form in zip(rows, forms, strict=True):
            if not _is_decided(row.body):
                open_rows.append(row)
                continue
            decided.append(row)
            if _breaks(row, form, noise):
                broken.append(row.name)
        value = float(pyo.value(objective)) if _is_decided(objective.expr) else None
        if not broken and solved is not None:
            return Verdict([], solved if value is None else value)
        if broken or (value is not None and not open_rows and not limited):
            return Verdict(broken, value)
        free = _variables([objective.expr, *(row.body for row in open_rows)])
        if limited or any(map(origin.owns, free)):
            solution = _complete(
                model, origin, decided, bodies if limited or open_rows else [], run
            )
        else:  # the plan is valid, so only the user's rows are left to meet
            kept = {id(row) for row in open_rows}
            active = model.component_data_objects(pyo.Constraint, active=True)
            with without([row for row in active if id(row) not in kept]):
                solution = _solved(model, None, run)
    suspects = [row.parent_component().name for row in open_rows] + limited
    if solution.ending == "infeasible" and suspects:
        return Verdict(list(dict.fromkeys(suspects)), None)
    return None if solution.objective is None else Verdict([], solution.objective)


def _complete(model: Any, origin: Origin, decided: list[Any], bodies: Values, run: Run) -> Solution:
    """Solve for the witnesses, which must bear out the true values of the expressions."""
    with ExitStack() as stack:
        stack.enter_context(without(decided))
        rows = stack.enter_context(temporary_rows(model))
        for body, true in bodies:
            if not _is_decided(body):
                rows.add(body <= true + _TOLERANCE * abs(true))
        return _solved(model, origin, run)


def _solved(model: Any, origin: Origin | None, run: Run) -> Solution:
    try:
        solver = Solver(model, run)
        return origin.formulation.solve(run.problem, solver) if origin else solver.solve()
    except InfeasibleError:
        return Solution("infeasible")


def _least_values(model: Any, origin: Origin, plan: Any, run: Run) -> Values | None:
    """Return the cost of each scenario's best recourse, from a model without the user's changes."""
    formulation, name = origin.formulation, origin.formulation.least
    assert formulation.encode is not None
    fresh = formulation.model(run.problem, run)
    for variable, value in formulation.encode(run.problem, fresh, plan):
        variable.fix(value)
    fresh.objective.set_value(pyo.quicksum(fresh.component(name).values()))
    if formulation.solve(run.problem, Solver(fresh, run)).ending != "optimal":
        return None
    for variable in fresh.component_data_objects(pyo.Var):
        variable.set_value(variable.value or 0, skip_validation=True)
    return [
        (part, pyo.value(fresh.component(name)[k])) for k, part in model.component(name).items()
    ]


def _limits_witnesses(model: Any, origin: Origin, values: Values) -> bool:
    """Whether the user's changes reach any of the model's variables beyond those in `values`."""
    bodies = [row.body for row in origin.added_constraints(model)]
    if "cuts" in origin.constraints:
        bodies += [row.body for row in model.cuts.values()]
    if not origin.has_own_objective(model):
        bodies += [o.expr for o in model.component_data_objects(pyo.Objective, active=True)]
    given = {id(part) for part, _ in values}
    reached = any(origin.owns(x) and id(x) not in given for x in _variables(bodies))
    return reached or bool(_limited_witnesses(model, origin, values))


def _limited_witnesses(model: Any, origin: Origin, values: Values) -> list[str]:
    """Name the variables that the user has fixed or bounded, and that no plan decides."""
    given = {id(part.parent_component()) for part, _ in values}
    return [v.name for v in origin.limited_variables(model) if id(v) not in given]


@contextmanager
def temporary_rows(model: Any) -> Iterator[Any]:
    rows = pyo.ConstraintList()
    model.add_component(f"_stochnet_rows_{id(rows)}", rows)
    try:
        yield rows
    finally:
        model.del_component(rows)


@contextmanager
def without(rows: list[Any]) -> Iterator[None]:
    try:
        for row in rows:
            row.deactivate()
        yield
    finally:
        for row in rows:
            row.activate()


def _variables(expressions: Iterable[Any]) -> Iterator[Any]:
    for expression in expressions:
        yield from identify_variables(expression, include_fixed=False)


def _is_decided(expression: Any) -> bool:
    return next(_variables([expression]), None) is None


def _breaks(row: Any, form: Any, noise: float) -> bool:
    """Terms may cancel, so the tolerance goes by their sizes and not by their sum."""
    terms = list(zip(form.linear_coefs, form.linear_vars, strict=True))
    size = abs(form.constant) + sum(abs(c * x.value) for c, x in terms if x.fixed)
    slack = _TOLERANCE * size + noise * sum(abs(c) for c, x in terms if x.is_continuous())
    return _outside(pyo.value(row.body), (row.lb, row.ub), slack)


def _outside(value: float, limits: tuple[float | None, float | None], slack: float) -> bool:
    (lower, upper), slack = limits, max(_TOLERANCE * abs(value), slack)
    return (lower is not None and value < lower - slack) or (
        upper is not None and value > upper + slack
    )
