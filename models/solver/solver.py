"""Solving a Pyomo model: once, with cuts, or with generated columns."""

import dataclasses
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError
from stochnet.core.gaps import OPTIMALITY_GAP
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, enforcing
from stochnet.models.solver.backend import Answer, Backend, Progress
from stochnet.models.solver.highs import Highs
from stochnet.models.solver.matrix import Matrix
from stochnet.models.solver.scaling import Scaling
from stochnet.models.watchdog import watchdog

Values = Iterable[tuple[Any, float]]
Ending = Literal["optimal", "feasible", "stopped", "infeasible", "unbounded"]
"""With ``feasible`` the solver came to its end, but not to a proof."""

TOO_WIDE = (
    "the model's numbers span too many orders of magnitude for the solver's verdict to be a proof"
)

_OPTIONS_OR_NUMBERS = (
    "the solver's verdict is no proof: its options cut the search short, or the model's numbers "
    "span too many orders of magnitude"
)

_INTEGRALITY = 1e-7
_CUTOFFS = re.compile(r"(?<!rel)(?<!add)cutoff$|objective_bound|objlimit", re.IGNORECASE)
"""With these a solver calls a feasible model infeasible."""
_MOST_REFITS = 8
"""Each new scale can bring still smaller costs into view."""


@dataclass(frozen=True)
class Solution:
    ending: Ending
    objective: float | None = None
    """If this is not None, the model's variables hold a point of this value."""
    bound: float | None = None


class Column(NamedTuple):
    """A new variable of the model, with its cost and its (constraint, coefficient) pairs."""

    variable: Any
    cost: float
    coefficients: Sequence[tuple[Any, float]]


class _Point(NamedTuple):
    """A solver's point in the model's units, as a solution of the minimised program."""

    x: Floats
    value: float
    size: float
    duals: Floats | None


@cache
def find_backend(name: str) -> type[Backend]:
    if name == "highs":
        return Highs
    if name == "cbc":
        from stochnet.models.solver.cbc import Cbc, find_cbc

        find_cbc()
        return Cbc
    from stochnet.models.solver.by_name import ByName, find_interface

    find_interface(name)
    return ByName


class Solver:
    """A Pyomo model, compiled once for the solver and the time limit of `run`.

    With `relax`, integer variables count as continuous; the model keeps its domains.
    """

    def __init__(self, model: Any, run: Run, *, relax: bool = False) -> None:
        self.model, self.run, self.is_relaxed = model, run, relax
        backend = find_backend(run.solver)
        calls_users = bool(list(model.component_objects(pyo.ExternalFunction)))
        self._matrix = Matrix(
            model, relax=relax, limit=lambda: run.enforced() if calls_users else watchdog(run)
        )
        self._scaling = Scaling(self._matrix, backend.precision)
        self._backend = backend(run, _progress(run, self._scaling, self._matrix.sign))
        self._is_mip = bool(self._matrix.program.is_integer.any())
        self._point: _Point | None = None
        self._has_doubt = False

    def solve(self, start: Values = ()) -> Solution:
        """Solve, from the (variable, value) pairs in `start`, and load the variables' values."""
        return self._concluded(self._solve(self._is_mip, start))

    def solve_with_cuts(
        self,
        separate: Callable[[], Iterable[Any]],
        start: Values = (),
        *,
        lp_first: bool = True,
        limit: Callable[[Run], AbstractContextManager[None]] = Run.enforced,
    ) -> Solution:
        """Solve, add what `separate` yields to ``model.cuts``, and repeat until it yields nothing.

        HiGHS never calls back for lazy constraints, so the MIP is solved again after each round;
        the cheap LP rounds come first, to make that rare. Their separation runs within `limit`.
        """
        start, bound = list(start), None
        integer = not lp_first and self._is_mip
        while True:
            solution = self._solve(integer, start)
            if solution.bound is not None:
                tighter = max if self._matrix.sign > 0 else min
                bound = solution.bound if bound is None else tighter(bound, solution.bound)
                self.run.solver_progress = (None, bound)
            if solution.objective is None and self._has_doubt and self._is_mip and not integer:
                integer = True
                continue
            if solution.objective is None:
                return self._concluded(Solution(solution.ending, None, bound))
            # A MIP's last incumbent is checked even after the limit, or it would be lost.
            try:
                with enforcing(None) if integer else limit(self.run):
                    if cuts := [self.model.cuts.add(cut) for cut in separate()]:
                        self._matrix.add_constraints(cuts)
                        self._scaling.update()
                        self._is_mip = bool(self._matrix.program.is_integer.any())
                        continue
            except OutOfTime:
                return Solution("stopped", None, bound)
            if integer or not self._is_mip or (self._is_integral() and not self._has_doubt):
                return self._concluded(dataclasses.replace(solution, bound=bound))
            integer = True

    def solve_with_columns(self, price: Callable[[], Iterable[Column]]) -> Solution:
        """Solve the LP, add what `price` yields, and repeat until it yields nothing.

        Only then is the objective a bound: before, it is that of a restricted problem.
        """
        while True:
            solution = self._concluded(self._solve(False, ()))
            if solution.ending != "optimal":
                return Solution(solution.ending)
            columns = list(price())
            if not columns:
                return solution
            for column in columns:
                self._add_column(column)
            self._scaling.update()

    @property
    def has_duals(self) -> bool:
        return self._point is not None and self._point.duals is not None

    def duals(self) -> pyo.ComponentMap:
        """Map each constraint to the last LP's change in objective per unit of right side."""
        if self._point is None or self._point.duals is None:
            raise InputError(
                f"this method needs an LP's duals, and the solver {self.run.solver} gave none"
            )
        duals, values = pyo.ComponentMap(), (self._matrix.sign * self._point.duals + 0.0).tolist()
        for constraint, dual in zip(self._matrix.constraints, values, strict=True):
            duals[constraint] = duals.get(constraint, 0.0) + dual  # a range has two rows
        return duals

    def _solve(self, integer: bool, start: Values) -> Solution:
        """Solve, and again at a better scale for as long as the last one leaves doubt."""
        scaling, values = self._scaling, self._matrix.by_column(start)
        best, point, bound, left_open, ending = None, None, -math.inf, 0.0, "stopped"
        seen: list[Floats] = []
        self._point, self._has_doubt = None, False
        for _ in range(_MOST_REFITS):
            if self.run.expired:
                ending = "stopped"
                break
            answer = self._answer(integer, scaling.start(values))
            ending = answer.ending
            if ending == "infeasible" and not (best or scaling.is_doubtful):
                return Solution("infeasible")
            if ending == "unbounded" and best is None and scaling.may_be_unbounded:
                return Solution("unbounded")
            if answer.x is None:
                if answer.bound is not None:
                    bound = max(bound, scaling.bound(answer, abs(scaling.objective(answer.bound))))
                break
            point = self._point_of(answer, answer.x, integer)
            bound = max(bound, scaling.bound(answer, point.size))
            if not scaling.is_broken_by(point.x):
                if best is None or point.value < best.value - 1e-3 * best.size:
                    seen.clear()  # what worse points paid for need not stay in view
                if best is None or point.value <= best.value + 1e-9 * best.size:
                    best = point
            seen.append(point.x)
            left_open = scaling.gap_left_open(answer)
            if ending != "optimal" or _is_proved(best, bound + left_open):
                break
            if not scaling.refit(seen, (best or point).size, bound):
                break
            values = dict(enumerate(best.x.tolist())) if best else values
        self._has_doubt = ending != "stopped" and not _is_proved(best, bound + left_open)
        if ending == "stopped":
            return self._solution("stopped", best or point, bound)
        return self._solution(
            "optimal" if _is_proved(best, bound) else "feasible", best or point, bound
        )

    def _solution(self, ending: Ending, point: _Point | None, bound: float) -> Solution:
        sign = self._matrix.sign
        known = float(sign * bound) + 0.0 if math.isfinite(bound) else None
        if point is None:
            return Solution("stopped", None, known)
        self._point = point
        self._matrix.load(point.x)
        return Solution(ending, sign * point.value + 0.0, known)

    def _concluded(self, solution: Solution) -> Solution:
        self.run.solver_progress = (None, None)
        if self._has_doubt:
            self.run.note(_OPTIONS_OR_NUMBERS if self.run.solver_options else TOO_WIDE)
        elif solution.ending == "stopped" and not self.run.expired:
            self.run.note(f"the solver {self.run.solver} stopped before it came to a verdict")
        return solution

    def _point_of(self, answer: Answer, scaled: Floats, integer: bool) -> _Point:
        x = self._scaling.point(scaled, integer)
        if self._scaling.is_broken_by(x):
            x = self._repaired(x)
        value = self._matrix.objective(x)
        duals = None if answer.duals is None else self._scaling.duals(answer.duals, x, value)
        return _Point(x, value, self._scaling.size_of(x, value), duals)

    def _repaired(self, x: Floats) -> Floats:
        """Choose again the columns without limits, such as a worst case, for the true rows."""
        program, x = self._matrix.program, x.copy()
        if (free := np.isinf(program.upper - program.lower) & ~program.is_integer).any():
            scaling = Scaling(self._matrix.restricted(free, x), self._backend.precision)
            backend = type(self._backend)(self.run, lambda *_: None)
            if (found := backend.solve(scaling.program, integer=False, start={}).x) is not None:
                x[free] = scaling.point(found, False)
        return x

    def _answer(self, integer: bool, start: dict[int, float]) -> Answer:
        program = self._scaling.program
        if np.any(program.lower > program.upper):
            return Answer("infeasible")
        if not self._matrix.variables:  # solvers disagree on what an empty model means
            if not program.is_feasible(nothing := np.empty(0)):
                return Answer("infeasible")
            return Answer("optimal", nothing, program.offset, np.zeros(len(program.row_lower)))
        answer = self._backend.solve(program, integer=integer, start=start)
        if answer.ending in ("unbounded", "infeasible or unbounded"):
            # Some say unbounded on seeing a ray. Without costs, only a feasible point is sought.
            free = dataclasses.replace(program, cost=np.zeros_like(program.cost), offset=0.0)
            found = self._backend.solve(free, integer=integer, start={})
            if found.x is not None:
                return Answer("unbounded")
            return Answer("stopped" if found.ending == "stopped" else "infeasible")
        return answer

    def _is_integral(self) -> bool:
        assert self._point is not None
        x = self._point.x[self._matrix.program.is_integer]
        return bool(np.all(np.abs(x - np.round(x)) <= _INTEGRALITY))

    def _add_column(self, column: Column) -> None:
        objective = next(self.model.component_data_objects(pyo.Objective, active=True))
        objective.set_value(objective.expr + column.cost * column.variable)
        for row, coefficient in column.coefficients:
            body = row.body + coefficient * column.variable
            row.set_value(body == row.upper if row.equality else (row.lower, body, row.upper))
        self._matrix.add_variable(*column)


def _is_proved(point: _Point | None, bound: float) -> bool:
    if point is None or not math.isfinite(bound):
        return False
    return point.value - bound <= OPTIMALITY_GAP * point.size


def _progress(run: Run, scaling: Scaling, sign: float) -> Progress:
    def show(*figures: float) -> None:
        value, bound = (sign * scaling.objective(x) if math.isfinite(x) else None for x in figures)
        run.solver_progress = (value, bound)

    return show


def check_options(run: Run) -> None:
    """Try the run's solver options on a trivial model, since its method may never call a solver."""
    for name in run.solver_options:
        if _CUTOFFS.search(str(name)):
            raise InputError(
                f"the solver option {name!r} is an amount of the objective, which the solver sees "
                "only scaled; use gap, or add a constraint to the model"
            )
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.Binary)
    m.objective, m.row = pyo.Objective(expr=m.x), pyo.Constraint(expr=2 * m.x >= 1)
    Solver(m, Run(run.problem, solver=run.solver, solver_options=run.solver_options)).solve()
