"""One scenario's model on its own, and the plan that a given first stage leads to."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, PlanError, UnsuitedError
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.formulation import Split, find_formulation
from stochnet.models.solver import Solver

_TOLERANCE = 1e-5
"""A solver's whole number, or one at its limit, may be this far off."""


def split_of(problem: Problem) -> Split:
    split = find_formulation(problem, None, complete=True).split
    if split is None:
        raise UnsuitedError(
            f"the kind {problem.kind!r} cannot be decomposed: that takes a model of two stages, "
            "with listed scenarios that only the first stage ties together"
        )
    problem.check_feasible()
    return split(problem)


def scenario_model(split: Split, k: int) -> Any:
    """Return scenario k's model. Weighted by `share`, these sum to the problem's objective."""
    alone = split.alone(k)
    m = find_formulation(alone, None, complete=True).model(alone, Run(alone))
    # Probabilities need not sum to 1, but shares do: the scenario's cost makes up the difference.
    total = float(split.probabilities.sum())
    m.expected_cost.set_value(m.first_stage_cost + total * sum(m.scenario_cost.values()))
    limits = np.broadcast_to(split.most, len(m.first_stage)).tolist()
    for variable, most in zip(m.first_stage.values(), limits, strict=True):
        variable.setub(most)  # or a multiplier could make this scenario unbounded
        variable.set_value(0)  # a solver gives no value to one that is in no row and costs nothing
    return m


def share(split: Split, k: int) -> float:
    return float(split.probabilities[k] / split.probabilities.sum())


def checked_first_stage(variables: Any, values: list[float]) -> Floats:
    """Return values for the `variables` of a scenario's model, without a solver's noise."""
    checked = []
    for variable, value in zip(variables.values(), values, strict=True):
        if variable.is_integer() and abs(value - round(value)) > _TOLERANCE:
            raise InputError(
                f"{variable.name} is {value:g}, not a whole number; "
                "give one solution, and not a mean of several"
            )
        if value < -_TOLERANCE * max(1.0, variable.ub) or (
            variable.is_binary() and round(value) > 1
        ):
            raise InputError(f"{variable.name} cannot be {value:g}")
        checked.append(max(0, round(value) if variable.is_integer() else value))
    return np.array(checked, dtype=np.float64)


def best_responses(split: Split, now: Floats, run: Run) -> Iterator[Any]:
    """Yield each scenario's best plan with the first stage `now`, holding one model at a time."""
    count = len(split.probabilities)
    for k in range(count):
        alone = split.alone(k)
        chosen = find_formulation(alone, None, complete=True)
        m = chosen.model(alone, run)
        for variable, value in zip(m.first_stage.values(), now.tolist(), strict=True):
            variable.fix(value, skip_validation=True)
        seconds = run.remaining * min(1.0, 2 / (count - k))  # most need far less
        solution = chosen.solve(alone, Solver(m, run.subrun(alone, seconds)))
        if solution.ending == "infeasible":
            raise PlanError(f"no recourse in scenario{k} makes this first stage feasible")
        if solution.ending == "stopped":
            run.note("the time limit cut the search for some scenario's recourse short")
        if solution.objective is None:
            raise OutOfTime
        yield alone.as_plan(chosen.decode(alone, m))
