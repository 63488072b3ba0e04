"""The exact search: rounds of the dynamic program, each with less error than the last.

A round first relaxes the budget with a Lagrange multiplier. That bounds the optimum, and shows
which plans for a part of the river can belong to a whole that reaches some target. The round goes
through those by cost, and lowers the target until it is reached.
"""

import math

from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.river.multiplier import Bracket
from stochnet.algorithms.river.program import Found, Program, Relaxed
from stochnet.core.run import Run
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.gains import without_useless_repairs

_FIRST_TOLERANCE = 0.8
_LAST_TOLERANCE = 2e-7
"""A round's error, as a fraction of the optimum."""
_MOST_MULTIPLIERS = 40
_FEW_ROWS = 50_000


class ExactStages(Stages[BarrierRemoval]):
    """Raises `TooLargeError` when the states do not fit."""

    rounds_without_limit = math.inf

    def __init__(self, problem: BarrierRemoval, run: Run) -> None:
        super().__init__(problem, run)
        self._program = program = Program(problem, run)
        self._best = self._offered = program.cheapest
        self._bracket = Bracket(self._best, program.budget)
        is_light = problem.objective == "upstream" and program.dimensions == 1
        self._tolerance = _LAST_TOLERANCE if is_light else _FIRST_TOLERANCE
        self._relaxed: Relaxed | None = None
        power = 1 if problem.objective == "upstream" else 2
        self._bound = float(problem.weights @ problem.river.habitat.sum(axis=1) ** power)
        run.prove(self._bound)

    def improve(self) -> None:
        """One round, which lowers the bound as well."""
        program, tolerance, rows = self._program, self._tolerance, self._program.rows_kept
        try:
            if self._relaxed is None:  # the incumbent says little about the optimum
                self._relaxed = self._find_multiplier(precision=1e-5)
            elif self._relaxed.error > self._duality_gap / 2:
                self._relaxed = self._find_multiplier(precision=0.1)
            self._close_gap(self._relaxed)
        finally:
            self._offer()
        self.is_settled = self._is_close_enough
        growth = 1.5 if program.dimensions == 1 else 1.1
        is_easy = program.rows_kept < max(_FEW_ROWS, rows * growth)
        is_last = tolerance < (1e-2 if is_easy else 1e-4)
        self._tolerance = _LAST_TOLERANCE if is_last else tolerance / 10

    def _find_multiplier(self, precision: float) -> Relaxed:
        """Lower the bound to within the round's error, or `precision` × the gap that stays."""
        bracket, tolerance = self._bracket, self._tolerance

        def enough() -> float:
            least = tolerance * self._bound / (3 if tolerance > _LAST_TOLERANCE else 20)
            return max(least, precision * self._duality_gap)

        for _ in range(_MOST_MULTIPLIERS):
            error = max(enough(), (self._bound - bracket.chord) / 200)
            relaxed = self._program.relax(bracket.next_multiplier(), error)
            bracket.narrow(relaxed.multiplier, relaxed.whole)
            self._take(relaxed.whole)
            self._prove(relaxed.bound)
            if self._is_close_enough or relaxed.bound - bracket.chord <= 3 * enough():
                break
        return relaxed

    def _close_gap(self, relaxed: Relaxed) -> None:
        """Look ever further below the Lagrangian bound. The work grows steeply, so start close."""
        program, tolerance = self._program, self._tolerance
        reach = max(tolerance * self._bound / 4, relaxed.error, 3 * (relaxed.bound - self._bound))
        while not self._is_close_enough:
            guess = self._bound / 2 if tolerance > _LAST_TOLERANCE else 0.0
            error = tolerance * max(self._best.value, guess)
            target = relaxed.bound - reach + error
            if tolerance > 0.01 or relaxed.bound - 2 * reach < self._best.value:
                target = self._best.value
            self._take(program.within_budget(relaxed, error, target))
            self._prove(max(target, self._best.value + error))
            if self._bound <= self._best.value + error:
                return
            had_choices = program.rows_kept > len(program.steps.left) + 100
            reach *= 3 if had_choices else 20

    @property
    def _duality_gap(self) -> float:
        return max(0.0, self._bracket.chord - self._best.value)

    @property
    def _is_close_enough(self) -> bool:
        return self._bound <= self._best.value * (1 + max(2 * _LAST_TOLERANCE, self.run.gap))

    def _take(self, found: Found | None) -> None:
        if found and found.cost <= self._program.budget and found.value > self._best.value:
            self._best = found

    def _offer(self) -> None:
        if self._offered is not self._best:
            self._offered, problem = self._best, self.problem
            self.run.offer(without_useless_repairs(problem, problem.plan(self._best.choice)))

    def _prove(self, bound: float) -> None:
        self._bound = min(self._bound, bound)
        self.run.prove(self._bound)
