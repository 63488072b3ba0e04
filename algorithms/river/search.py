"""The exact search: rounds of the dynamic program, each with less error than the last.

A round first puts a price on money. The plans that are best at that price bound the optimum, and
show which plans for a part of the river can belong to a whole that reaches some target. The round
goes through those by cost, and lowers the target until it is reached.
"""

from stochnet.algorithms.river.pricing import Bracket
from stochnet.algorithms.river.program import Found, Priced, Program
from stochnet.core.run import Run
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.gains import without_useless_repairs

_FIRST_SHARE = 0.8
_LAST_SHARE = 2e-7
"""A round's error, as a share of the optimum."""
_MOST_PRICES = 40
_FEW_ROWS = 50_000


class Search:
    def __init__(self, problem: BarrierRemoval, run: Run) -> None:
        self.problem, self.run, self.program = problem, run, Program(problem, run)
        self.best = self.offered = self.program.cheapest
        self.bracket = Bracket(self.best, self.program.budget)
        power = 1 if problem.objective == "upstream" else 2
        self.bound = float(problem.weights @ problem.river.habitat.sum(axis=1) ** power)
        run.prove(self.bound)

    def solve(self) -> None:
        try:
            self._rounds()
        finally:
            self._offer()

    def _rounds(self) -> None:
        program = self.program
        is_light = self.problem.objective == "upstream" and program.dimensions == 1
        share, rows = _LAST_SHARE if is_light else _FIRST_SHARE, 0
        priced = None
        while not self._is_proved:
            if priced is None:  # the best plan so far says little about the optimum
                priced = self._find_price(share, precision=1e-5)
            elif priced.error > self._unpriced_gap / 2:
                priced = self._find_price(share, precision=0.1)
            self._close_gap(priced, share)
            self._offer()
            rows, before = program.rows_kept, rows
            is_easy = rows < max(_FEW_ROWS, before * (1.5 if program.dimensions == 1 else 1.1))
            share = _LAST_SHARE if share < (1e-2 if is_easy else 1e-4) else share / 10

    def _find_price(self, share: float, precision: float) -> Priced:
        """Lower the bound to within the round's error, or `precision` × the gap that stays."""

        def enough() -> float:
            least = share * self.bound / (3 if share > _LAST_SHARE else 20)
            return max(least, precision * self._unpriced_gap)

        for _ in range(_MOST_PRICES):
            error = max(enough(), (self.bound - self.bracket.chord) / 200)
            priced = self.program.at_price(self.bracket.next_price(), error)
            self.bracket.narrow(priced.price, priced.whole)
            self._take(priced.whole)
            self._prove(priced.bound)
            if self._is_proved or priced.bound - self.bracket.chord <= 3 * enough():
                break
        return priced

    def _close_gap(self, priced: Priced, share: float) -> None:
        """Look ever further below the priced bound. The work can grow steeply, so start close."""
        reach = max(share * self.bound / 4, priced.error, 3 * (priced.bound - self.bound))
        while not self._is_proved:
            error = share * max(self.best.value, self.bound / 2 if share > _LAST_SHARE else 0.0)
            target = priced.bound - reach + error
            if share > 0.01 or priced.bound - 2 * reach < self.best.value:
                target = self.best.value
            self._take(self.program.within_budget(priced, error, target))
            self._prove(max(target, self.best.value + error))
            if self.bound <= self.best.value + error:
                return
            had_choices = self.program.rows_kept > len(self.program.steps.left) + 100
            reach *= 3 if had_choices else 20

    @property
    def _unpriced_gap(self) -> float:
        return max(0.0, self.bracket.chord - self.best.value)

    @property
    def _is_proved(self) -> bool:
        return self.bound <= self.best.value * (1 + 2 * _LAST_SHARE)

    def _take(self, found: Found | None) -> None:
        if found and found.cost <= self.program.budget and found.value > self.best.value:
            self.best = found

    def _offer(self) -> None:
        if self.offered is not self.best:
            self.offered, problem = self.best, self.problem
            self.run.offer(without_useless_repairs(problem, problem.plan(self.best.choice)))

    def _prove(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self.run.prove(self.bound)
