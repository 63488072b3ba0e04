"""A two-stage problem as mpi-sppy takes it, and the way back from its solution."""

import os
from collections.abc import Mapping
from typing import Any

from stochnet.core.errors import InputError, listing, located
from stochnet.core.extras import optional_import
from stochnet.core.problem import Problem
from stochnet.core.registry import Method
from stochnet.core.result import Result
from stochnet.core.run import Run
from stochnet.instances.text import decode, read_bytes
from stochnet.models import scenarios
from stochnet.problems import checks
from stochnet.solving import attempt, check_arguments, check_problem


class Decomposition:
    """What `decompose` returns. Pass `scenario_names` and `scenario_creator` to mpi-sppy."""

    def __init__(self, problem: Problem) -> None:
        check_problem(problem)
        self.problem = problem
        self._split = scenarios.split_of(problem)
        self._numbers = {f"scenario{k}": k for k in range(len(self._split.probabilities))}
        self.scenario_names = list(self._numbers)

    def scenario_creator(self, name: str) -> Any:
        """Build the complete Pyomo model of this one scenario, marked up for mpi-sppy."""
        if name not in self._numbers:
            raise InputError(f"unknown scenario {name!r}; choose from {listing(self._numbers, 3)}")
        sputils = optional_import(
            "mpisppy.utils.sputils", package="mpi-sppy", needed_for="a scenario's model"
        )
        m = scenarios.scenario_model(self._split, self._numbers[name])
        m._mpisppy_probability = scenarios.share(self._split, self._numbers[name])
        sputils.attach_root_node(m, m.first_stage_cost, [m.first_stage])
        return m

    def complete(
        self, first_stage: Any, *, time_limit: float | None = None, solver: str = "highs"
    ) -> Result:
        """Add each scenario's best recourse to a first stage, and return the checked plan.

        `first_stage` is a solved scenario's model, the mapping of ``get_root_solution()``, or the
        path of the file that ``write_first_stage_solution()`` wrote.
        """
        check_arguments(self.problem, time_limit, 0, solver)
        variables = scenarios.scenario_model(self._split, 0).first_stage
        names = [variable.name for variable in variables.values()]
        is_file = isinstance(first_stage, str | os.PathLike)
        with located(str(first_stage) if is_file else "the first stage"):
            given = _read_values(first_stage) if is_file else _named_values(first_stage)
            now = scenarios.checked_first_stage(variables, _in_order(given, names))

        def completed(problem: Problem, run: Run) -> Any:
            return self._split.join(now, scenarios.best_responses(self._split, now, run))

        run = Run(self.problem, time_limit or float("inf"), solver=solver)
        return attempt(Method("decomposition", completed), run, {})

    def __repr__(self) -> str:
        return f"<Decomposition of {self.problem.kind}: {len(self.scenario_names)} scenarios>"


def decompose(problem: Problem) -> Decomposition:
    """Take a two-stage problem apart by scenario, for mpi-sppy. No model is built yet."""
    return Decomposition(problem)


def _named_values(given: Any) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    if hasattr(given, "component") and (variables := given.component("first_stage")) is not None:
        return {variable.local_name: variable.value for variable in variables.values()}
    raise InputError(
        "expected a scenario's model, a mapping from names to values, or a file's path, "
        f"not {type(given).__name__}"
    )


def _read_values(path: Any) -> dict[str, float]:
    values = {}
    for number, line in enumerate(decode(read_bytes(path))[0].splitlines(), 1):
        if not line.strip():
            continue
        name, _, value = line.rpartition(",")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"line {number}: expected 'name,value', not {line[:40]!r}") from None
    return values


def _in_order(given: Mapping[str, Any], names: list[str]) -> list[float]:
    known = set(names)
    if foreign := [name for name in given if name not in known]:
        raise InputError(f"this problem's first stage has no variable {listing(foreign)}")
    if missing := [name for name in names if given.get(name) is None]:
        raise InputError(f"there is no value for {listing(missing)}")
    return [checks.real(given[name], name) for name in names]
