"""What a solver is shown of a model: a relaxation whose numbers suit absolute tolerances.

Solvers tell numbers apart only within some nine orders of magnitude, and which numbers matter is
known only from a solution. So the first scaling is a guess, and `refit` mends it. Each version is
a relaxation of the model, which makes every bound on the way valid.
"""

import dataclasses

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import InputError
from stochnet.models.solver import rows
from stochnet.models.solver.backend import Answer
from stochnet.models.solver.matrix import Matrix
from stochnet.models.solver.program import Program, power_of_two

_TYPICAL_COST, _TYPICAL_OBJECTIVE, _TYPICAL_ROW = 1e2, 1e5, 1e3
_FIRST_CEILING, _LARGEST_COST = 1e7, 1e9
_SAFE_ENTRIES = (1e-4, 1e7)
_POSSIBLE_ENTRIES = (4e-9, 1e14)
"""HiGHS drops entries up to 1e-9, and refuses the whole matrix for one from 1e15."""
_DOUBTFUL_ENTRY = 1e9
_SAFE_SIDES = (1e-1, 1e8)
_TOLERANCE = 1e-7
"""Solvers' absolute tolerance, and the relative error that we accept in a bound."""


class Scaling:
    """`program` is the scaled relaxation of a matrix. The methods translate to and from it."""

    program: Program

    def __init__(self, matrix: Matrix, precision: float) -> None:
        self._matrix, self._precision = matrix, precision
        self._unit = _common_unit(matrix.program)
        self._row_sizes: dict[int, float] = {}
        self._limits: tuple[Floats, Floats] | None = None
        """Bounds on the columns that follow from a bound on the objective."""
        self._scale_constraints()
        costs = np.abs(self._unscaled.cost[self._unscaled.cost != 0])
        typical = np.median(costs) if costs.size else _TYPICAL_COST
        self._cost_scale = float(power_of_two(_TYPICAL_COST / typical))
        self._ceiling = _FIRST_CEILING / self._cost_scale
        self._scale_objective()

    def update(self) -> None:
        """Follow the matrix, which has grown."""
        if self._limits and len(self._limits[0]) != len(self._matrix.variables):
            self._limits = None
        self._scale_constraints()
        self._scale_objective()

    def start(self, values: dict[int, float]) -> dict[int, float]:
        units = self._units.tolist()
        return {j: x / units[j] for j, x in values.items()}

    def point(self, x: Floats, integer: bool) -> Floats:
        """Return a solver's point in the model's units, without the noise at its bounds."""
        program = self.program
        x = np.where(program.is_integer & integer, np.round(x), x)
        x = np.where(x < program.lower + 1e-11, program.lower, x)
        return np.where(x > program.upper - 1e-11, program.upper, x) * self._units

    def objective(self, scaled: float) -> float:
        return scaled / self._cost_scale + self._hidden

    def duals(self, duals: Floats, x: Floats, value: float) -> Floats | None:
        """Return the model's duals, unless presolve has moved a row's to a column's bound."""
        duals = duals * self._row_factors / self._cost_scale
        if self._is_presolved:
            bound = self._matrix.program.dual_bound(duals, x)
            if abs(bound - value) > 10 * _TOLERANCE * self.size_of(x, value):
                return None
        return duals

    def size_of(self, x: Floats, value: float) -> float:
        """The size against which an error in the objective counts, even if `value` is zero."""
        cost, program = self._unscaled.cost, self._matrix.program
        anchor = program.best_bounds
        paid = np.abs(program.cost) @ np.abs(x)
        if abs(value) <= 1e-9 * paid:  # terms have cancelled; those at their best are constants
            paid = np.abs(program.cost) @ np.abs(np.where(x == anchor, 0.0, x))
        size = abs(value) if abs(value) > 1e-9 * paid else paid
        return float(size or np.abs(cost[cost != 0]).min(initial=np.inf))

    def bound(self, answer: Answer, size: float) -> float:
        """Return what an answer proves, after allowing for the solver's tolerances."""
        accepted, bound = _TOLERANCE * size * self._cost_scale, answer.bound
        if bound is None or np.isnan(bound):
            return -np.inf
        if answer.duals is not None and answer.x is not None:
            rounding = 1e-15 * np.abs(self.program.cost).max(initial=0.0)
            proved = self.program.dual_bound(answer.duals, answer.x) - rounding
        elif self.is_doubtful:
            proved = -np.inf
        else:
            proved = bound if self._error <= accepted else bound - 100 * self._error
        if proved >= bound - accepted:
            return self.objective(bound)
        return max(self.objective(proved), self._corner(best=True))

    def gap_left_open(self, answer: Answer) -> float:
        """The gap at which the solver chose to stop, unless its tolerances explain that."""
        if answer.x is None or answer.bound is None:
            return 0.0
        gap = self.program.objective(answer.x) - answer.bound
        return gap / self._cost_scale if gap > 100 * self._error else 0.0

    @property
    def _error(self) -> float:
        """What a solver may overlook in the scaled objective."""
        costs = np.abs(self.program.cost)
        faint = np.minimum(costs[costs < 1e-4], _TOLERANCE).sum()
        return float(10 * _TOLERANCE + self._precision * costs.max(initial=0.0) + faint)

    @property
    def has_relaxed_rows(self) -> bool:
        return bool(self._guessed.any())

    @property
    def may_be_unbounded(self) -> bool:
        """Whether a solver's word that the program is unbounded holds for the model."""
        return not self.has_relaxed_rows and self._corner(best=True) == -np.inf

    def is_broken_by(self, x: Floats) -> bool:
        """Whether `x` meets some row only as it was relaxed."""
        if not self.has_relaxed_rows:
            return False
        sizes, violations = self._sizes_and_violations(x)
        return bool(np.any(self._guessed & (violations > 10 * _TOLERANCE * sizes)))

    def _sizes_and_violations(self, x: Floats) -> tuple[Floats, Floats]:
        program = self._matrix.program
        sides, sizes = program.entries @ x, abs(program.entries) @ np.abs(x)
        return sizes, np.maximum(sides - program.row_upper, program.row_lower - sides)

    def refit(self, points: list[Floats], size: float, bound: float) -> bool:
        """Suit the scaling to an objective of this `size`, at `points`. Say if anything changed."""
        before = self.program
        if self.has_relaxed_rows:
            sizes = (
                np.max([self._sizes_and_violations(x) for x in points], axis=(0, 1)) / self._unit
            )
            self._row_sizes = {
                int(i): sizes[i] for i in np.flatnonzero(self._guessed & (sizes > 0))
            }
        self._limit_columns(bound)
        self._scale_constraints()
        program = self._unscaled
        anchor = program.best_bounds * self._units
        paid = np.any([x != anchor for x in points], axis=0) & (program.lower < program.upper)
        if np.isfinite(size):
            self._ceiling = np.abs(program.cost[paid]).max(initial=100 * size)
            scale = min(_TYPICAL_OBJECTIVE / size, _LARGEST_COST / self._ceiling)
            self._cost_scale = float(power_of_two(scale))
        self._scale_objective()
        return not all(
            np.array_equal(getattr(before, part), getattr(self.program, part))
            for part in ("cost", "lower", "upper", "row_lower", "row_upper")
        ) or not np.array_equal(before.entries.data, self.program.entries.data)

    def _own_program(self) -> Program:
        program = self._matrix.program
        if self._limits is None:
            return program
        return dataclasses.replace(program, lower=self._limits[0], upper=self._limits[1])

    def _corner(self, *, best: bool) -> float:
        """The objective with each column at its best bound, or at its worst."""
        program = self._own_program()
        x = np.where((program.cost > 0) == best, program.lower, program.upper)
        x[program.cost == 0] = 0.0
        return self._matrix.objective(x) if np.isfinite(x).all() else -np.inf if best else np.inf

    def _limit_columns(self, bound: float) -> None:
        """A prize that is worth more than `bound` allows is out of reach."""
        program, worst = self._own_program(), self._corner(best=False)
        columns = np.flatnonzero(program.cost)
        room = worst - bound + 1e-9 * (abs(worst) + abs(bound))
        cost = program.cost[columns]
        tighter = rows.within_reach(program, columns, cost < 0, room / np.abs(cost))
        if tighter is not program:
            self._limits = tighter.lower, tighter.upper

    def _scale_constraints(self) -> None:
        own = self._own_program()
        self._row_factors = np.full(len(own.row_lower), 1 / self._unit)
        self._units = np.full(len(own.cost), self._unit)
        self._unscaled = own.scaled(self._row_factors, self._units)
        least, most = rows.entry_range(self._unscaled.entries)
        self._guessed = wide = rows.wide_rows(self._unscaled, (least, most))
        self._is_presolved = bool(wide.any() or self._limits)
        size = np.ones(len(wide))
        if self._is_presolved:
            wide, size = self._presolve()
            least, most = rows.entry_range(self._unscaled.entries)

        factors = np.where(wide, _TYPICAL_ROW / size, _centring(least, most))
        lowest, highest = _POSSIBLE_ENTRIES[0] / least, _POSSIBLE_ENTRIES[1] / most
        for i in np.flatnonzero(lowest > highest)[:1]:
            raise InputError(
                f"the coefficients of constraint {self._matrix.constraints[i].name} run from "
                f"{least[i]:g} to {most[i]:g}, which is too wide a range to solve reliably"
            )
        factors = power_of_two(np.clip(factors, lowest, highest))
        self.is_doubtful = bool(np.any(wide & (most * factors > _DOUBTFUL_ENTRY)))
        """Whether a row is still so wide that only a checked dual solution proves anything."""
        self._row_factors *= factors
        self._unscaled = self._unscaled.scaled(factors, np.ones(len(own.cost)))

    def _presolve(self) -> tuple[Mask, Floats]:
        """Narrow the wide rows. Returns which they are, and the amounts that matter in each."""
        self._unscaled = program = rows.propagate(self._unscaled)
        reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
        self._change_units(np.where((reach > 0) & (reach < 1e-2), reach, 1.0))
        wide = rows.wide_rows(self._unscaled)
        self._unscaled = rows.tighten_coefficients(self._unscaled, wide)
        size, guessed = rows.typical_sizes(self._unscaled)
        size[list(self._row_sizes)] = list(self._row_sizes.values())
        self._guessed = wide & guessed
        units, size = rows.units_of_endless_columns(self._unscaled, size, self._guessed)
        self._change_units(units)
        wide |= rows.wide_rows(self._unscaled)
        capped = rows.cap(self._unscaled, size, self._guessed)
        self._unscaled = rows.drop_negligible(capped, size, wide)
        return wide, size

    def _change_units(self, units: Floats) -> None:
        units = power_of_two(units)
        self._units *= units
        self._unscaled = self._unscaled.scaled(np.ones(len(self._row_factors)), units)

    def _scale_objective(self) -> None:
        """Cap the price of leaving a column's best bound, which can only lower the objective."""
        program = self._unscaled
        anchor = program.best_bounds
        cost = np.clip(program.cost, -self._ceiling, self._ceiling)
        cost = np.where(np.isfinite(anchor), cost, program.cost)
        cost[program.lower == program.upper] = 0.0
        if (largest := np.abs(cost).max(initial=0.0)) * self._cost_scale > 2 * _LARGEST_COST:
            self._cost_scale = float(power_of_two(_LARGEST_COST / largest))
        at = np.where(cost == program.cost, 0.0, anchor)
        offset = self._matrix.objective(at * self._units, loss=2) - float(cost @ at)
        reach = np.maximum(np.abs(program.lower), np.abs(program.upper))[cost != 0]
        # A constant that dwarfs the rest would let the solver's relative gap swallow all of it.
        self._hidden = offset if abs(offset) > 100 * (np.abs(cost[cost != 0]) @ reach) else 0.0
        self.program = dataclasses.replace(
            program, cost=cost * self._cost_scale, offset=(offset - self._hidden) * self._cost_scale
        )


def _centring(least: Floats, most: Floats) -> Floats:
    """The factor that brings each row's entries around 1, where they are not safe as they are."""
    is_safe = (least >= _SAFE_ENTRIES[0]) & (most <= _SAFE_ENTRIES[1])
    return np.where(is_safe, 1.0, 1 / np.sqrt(least * most))


def _common_unit(program: Program) -> float:
    """One unit for all variables of an LP, which brings the amounts demanded into a safe range."""
    if program.is_integer.any():
        return 1.0
    least, most = rows.entry_range(program.entries)
    sides = np.maximum(program.row_lower, -program.row_upper) * _centring(least, most)
    demands = np.concatenate([sides[most <= rows.WIDE * least], program.lower, -program.upper])
    least, largest = demands[demands > 0].min(initial=np.inf), demands.max(initial=0.0)
    if least < _SAFE_SIDES[0] or largest > _SAFE_SIDES[1]:
        return float(power_of_two(max(least, largest / _SAFE_SIDES[1])))
    return 1.0
