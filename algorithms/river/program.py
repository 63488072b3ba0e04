"""The dynamic program for one problem: its passes, with plans in the problem's own terms."""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.river.envelope import new_envelope
from stochnet.algorithms.river.frontier import BATCH, Pruning, Workspace
from stochnet.algorithms.river.passes import Pass, Tables, fill, going_down, going_up, trace
from stochnet.algorithms.river.steps import COST, SOURCE, X, Z, build_steps, ranges_of
from stochnet.core.arrays import Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.run import Run
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.spending import extra_prices

_MOST_DIMENSIONS = 8
_FIRST_ROOM = 4
"""Rows per step."""
_MOST_BYTES = 1e9
_ROUNDING = 1e-11


class Found(NamedTuple):
    choice: Ints
    cost: float
    """Beyond the least that `force` demands."""
    value: float


class Relaxed(NamedTuple):
    """The Lagrangian subproblem, solved to within `error`: the most value − multiplier × cost."""

    multiplier: float
    error: float
    whole: Found
    parts: Tables
    bound: float
    """On the plans within the budget."""


class Program:
    """Each pass may lose up to a stated `error` in value, and is the faster for it.

    Raises `TooLargeError` when the states do not fit.
    """

    def __init__(self, problem: BarrierRemoval, run: Run) -> None:
        self.problem, self.run = problem, run
        cheapest = problem.cheapest_choice()
        self.budget = extra_prices(problem)[1]
        self.cheapest = Found(cheapest, 0.0, problem.value(cheapest))
        self.steps = build_steps(problem)
        self.dimensions = d = len(self.steps.partner)
        if d > _MOST_DIMENSIONS:
            raise TooLargeError("too many species pass the barriers differently")
        ranges = ranges_of(self.steps, at_sea=float(problem.objective == "upstream"))
        self._down, self._up = going_down(self.steps, ranges.y), going_up(self.steps, ranges.x)
        self._at_sea = ranges.y[-1, 0]
        self._envelope = new_envelope(d)
        self._batch = np.zeros((X + d + 2, BATCH)), np.zeros((2, BATCH), dtype=np.int64)
        self.rows_kept = 0
        """By the latest pass."""

    def relax(self, multiplier: float, error: float) -> Relaxed:
        rule = Pruning(self.budget, multiplier, -math.inf, by_cost=False)
        parts = self._filled(self._down, self._new_tables(1), rule, error)
        whole = self._best(parts, multiplier)
        assert whole is not None
        bound = whole.value + multiplier * (self.budget - whole.cost) + error
        return Relaxed(multiplier, error, whole, parts, bound)

    def within_budget(self, relaxed: Relaxed, error: float, target: float) -> Found | None:
        """Return a plan within `error` of the best one, provided that one is worth `target`."""
        paid = relaxed.multiplier * self.budget
        lost = error + relaxed.error + _ROUNDING * (abs(target) + paid)
        rule = Pruning(self.budget, relaxed.multiplier, target - paid - lost, by_cost=False)
        rests = self._filled(self._up, relaxed.parts, rule, relaxed.error)
        return self._best(self._filled(self._down, rests, rule._replace(by_cost=True), error), 0.0)

    def _new_tables(self, room: int) -> Tables:
        start, end = np.zeros((2, len(self.steps.left)), dtype=np.int64)
        return Tables(start, end, np.zeros((room, X + self.dimensions - SOURCE)))

    def _filled(self, way: Pass, others: Tables, rule: Pruning, error: float) -> Tables:
        first_room = 1 + _FIRST_ROOM * (len(way.tasks) + BATCH) + 2 * self.rows_kept
        tables, done = self._new_tables(first_room), 0
        tables.end[-1 if way.is_upward else 0] = 1
        tables.rows[0, X:SOURCE] = self._at_sea if way.is_upward else 0.0
        is_crowded = np.zeros(1, dtype=np.bool_)
        while True:
            order = np.empty(len(tables.rows), dtype=np.int64)
            room = Workspace(*self._envelope, order, *self._batch, self.run.stop, is_crowded)
            done = fill(self.steps, way, done, tables, others, rule, error, room)
            if done == len(way.tasks):
                break
            self.run.check()
            if is_crowded[0] or tables.rows.nbytes >= _MOST_BYTES:
                raise TooLargeError("the dynamic program has too many states")
            tables = _grown(tables)
        self.rows_kept = int(tables.end.max())
        return tables

    def _best(self, parts: Tables, multiplier: float) -> Found | None:
        wholes = parts.rows[parts.start[-1] : parts.end[-1]]
        if not len(wholes):
            return None
        values = wholes[:, Z] + wholes[:, X:SOURCE] @ self._at_sea
        best = int(np.argmax(values - multiplier * wholes[:, COST]))
        chosen = np.empty_like(parts.start)
        trace(self.steps, parts, best, chosen)
        options = self.steps.option[chosen[chosen >= 0]]
        choice = np.empty_like(options)
        choice[self.problem.river.barrier_of[options]] = options
        return Found(choice, float(wholes[best, COST]), float(values[best]))


def _grown(tables: Tables) -> Tables:
    (room, width), used = tables.rows.shape, tables.end.max()
    rows = np.empty((min(3 * room, math.ceil(_MOST_BYTES / tables.rows[0].nbytes)), width))
    rows[:used] = tables.rows[:used]
    return tables._replace(rows=rows)
