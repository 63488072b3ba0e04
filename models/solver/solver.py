"""Solving a Pyomo model: once, with cuts, or with generated columns."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError
from stochnet.core.run import Run
from stochnet.core.watchdog import OutOfTime, watchdog
from stochnet.models.solver.backend import Answer, Backend, Ending
from stochnet.models.solver.highs import Highs
from stochnet.models.solver.matrix import Matrix

Values = Iterable[tuple[Any, float]]

_INTEGRALITY = 1e-7
_MOST_REFITS = 8
"""Each new scale can bring still smaller costs into view."""


@dataclass(frozen=True)
class Solution:
    ending: Ending
    objective: float | None = None
    """If this is not None, the model's variables hold a feasible point of this value."""
    bound: float | None = None


class Column(NamedTuple):
    """A new variable of the model, with its cost and its (constraint, coefficient) pairs."""

    variable: Any
    cost: float
    coefficients: Sequence[tuple[Any, float]]


@cache
def find_backend(name: str) -> type[Backend]:
    if name == "highs":
        return Highs
    if name == "cbc":
        from stochnet.models.solver.cbc import Cbc, find_cbc

        if find_cbc():
            return Cbc
    else:
        from stochnet.models.solver.by_name import ByName, is_installed

        if is_installed(name):
            return ByName
    raise InputError(
        f"the solver {name!r} is not installed; use highs, cbc, or Pyomo's name for one that is"
    )


class Solver:
    """A Pyomo model, compiled once for the solver and the time limit of `run`.

    With `relax`, integer variables count as continuous; the model keeps its domains.
    """

    def __init__(self, model: Any, run: Run, *, relax: bool = False) -> None:
        self.model, self.run = model, run
        backend = find_backend(run.solver)
        with watchdog(run):
            self._matrix = Matrix(model, relax=relax)
        self._backend = backend(self._matrix, run)
        self._x: Floats = np.empty(0)
        self._duals: Floats | None = None

    def solve(self, start: Values = ()) -> Solution:
        """Solve, from the (variable, value) pairs in `start`, and load the variables' values."""
        return self._solve(bool(self._matrix.is_integer.any()), start)

    def solve_with_cuts(
        self, separate: Callable[[], Iterable[Any]], start: Values = (), *, lp_first: bool = True
    ) -> Solution:
        """Solve, add what `separate` yields to ``model.cuts``, and repeat until it yields nothing.

        HiGHS never calls back for lazy constraints, so the MIP is solved again after each round;
        the cheap LP rounds come first, to make that rare.
        """
        start, bound = list(start), None
        integer = not lp_first and bool(self._matrix.is_integer.any())
        while True:
            solution = self._solve(integer, start)
            if solution.bound is not None:
                tighter = max if self._matrix.sign > 0 else min
                bound = solution.bound if bound is None else tighter(bound, solution.bound)
                self.run.solver_progress = (None, bound)
            if solution.objective is None:
                return Solution(solution.ending, None, bound)
            # A MIP's last incumbent is checked even after the limit, or it would be lost.
            try:
                with nullcontext() if integer else watchdog(self.run):
                    if cuts := [self.model.cuts.add(cut) for cut in separate()]:
                        self._backend.rows_added(self._matrix.add_constraints(cuts))
                        continue
            except OutOfTime:
                return Solution("stopped", None, bound)
            if integer or self._is_integral():
                return replace(solution, bound=bound)
            integer = True

    def solve_with_columns(self, price: Callable[[], Iterable[Column]]) -> Solution:
        """Solve the LP, add what `price` yields, and repeat until it yields nothing.

        Only then is the objective a bound: before, it is that of a restricted problem.
        """
        while True:
            solution = self._solve(False, ())
            if solution.ending != "optimal":
                return Solution(solution.ending)
            columns = list(price())
            if not columns:
                return solution
            for column in columns:
                self._add_column(column)

    def duals(self) -> pyo.ComponentMap:
        """Map each constraint to the last LP's change in objective per unit of right side."""
        if self._duals is None:
            raise InputError("duals exist only after an LP was solved to optimality")
        duals = pyo.ComponentMap()
        for constraint, dual in zip(self._matrix.constraints, self._duals.tolist(), strict=True):
            duals[constraint] = duals.get(constraint, 0.0) + dual  # a range has two rows
        return duals

    def _solve(self, integer: bool, start: Values) -> Solution:
        matrix = self._matrix
        if self.run.expired:
            return Solution("stopped")
        answer = self._answer(integer, matrix.scaled_values(start))
        for _ in range(_MOST_REFITS):
            if answer.ending != "optimal" or answer.x is None:
                break
            earlier = np.where(matrix.is_integer & integer, np.round(answer.x), answer.x)
            if not matrix.refit_cost_scale(earlier):
                break
            answer = self._answer(integer, dict(enumerate(earlier.tolist())))
            if answer.x is None and integer:
                answer = Answer("stopped", earlier)

        self._duals = None if answer.duals is None else matrix.true_duals(answer.duals)
        known = answer.bound is not None and np.isfinite(answer.bound)
        bound = matrix.true_objective(answer.bound or 0.0) if known else None
        if answer.x is None:
            return Solution(answer.ending, None, bound)
        self._x = np.where(matrix.is_integer & integer, np.round(answer.x), answer.x)
        for variable, value in zip(
            matrix.variables, matrix.true_values(self._x).tolist(), strict=True
        ):
            variable.set_value(value, skip_validation=True)
        return Solution(
            answer.ending, matrix.true_objective(self._backend.objective(self._x)), bound
        )

    def _answer(self, integer: bool, start: dict[int, float]) -> Answer:
        if self._matrix.variables:
            return self._backend.solve(integer=integer, start=start)
        nothing = np.empty(0)  # solvers disagree on what an empty model means
        if not self._backend.is_feasible(nothing):
            return Answer("infeasible")
        return Answer(
            "optimal", nothing, self._matrix.offset, np.zeros(len(self._matrix.constraints))
        )

    def _is_integral(self) -> bool:
        x = self._x[self._matrix.is_integer]
        return bool(np.all(np.abs(x - np.round(x)) <= _INTEGRALITY))

    def _add_column(self, column: Column) -> None:
        objective = next(self.model.component_data_objects(pyo.Objective, active=True))
        objective.set_value(objective.expr + column.cost * column.variable)
        for row, coefficient in column.coefficients:
            body = row.body + coefficient * column.variable
            row.set_value(body == row.upper if row.equality else (row.lower, body, row.upper))
        self._backend.column_added(self._matrix.add_variable(*column))
