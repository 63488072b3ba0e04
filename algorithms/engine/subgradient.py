"""Subgradient ascent on a Lagrangian dual, with Polyak's step size (Held, Wolfe and Crowder, 1974).

The direction is an average of recent subgradients (Camerini, Fratta and Maffioli, 1975). Stepping
from the best multipliers instead of the last gives the volume algorithm (Barahona and Anbil, 2000).
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.run import Run

_PROBE = 1e-4
"""A projection is tried on a move that would change the bound by this share of its size."""


class Subproblem(NamedTuple):
    """The Lagrangian subproblem of a minimised problem, solved at some multipliers."""

    bound: float
    """Its optimum, or a lower bound on that, which therefore bounds the problem."""
    subgradient: Floats
    """How far its solution violates each constraint that was moved into the objective."""
    solution: Any = None
    """If this is an array, the ascent averages it, which approaches a fractional optimum."""
    extra: Any = None
    """Anything else that is wanted of the best subproblem, such as its reduced costs."""


@dataclass(frozen=True)
class StepRule:
    """The parameters of an ascent.

    Each step moves the multipliers along the direction, so far that the bound would gain
    `step_size` × (target − bound) if it were linear.
    """

    iterations: int = 1000
    """The most steps."""
    step_size: float = 0.3
    """At the start."""
    least_step_size: float = 1e-5
    """Below this the ascent has stalled."""
    longest_move: float = math.inf
    """No step goes further than this multiple of the scaled direction."""
    patience: int = 20
    """After so many steps in a row without progress, the step size is multiplied by `decay`."""
    decay: float = 0.5
    growth: float = 1.0
    """The factor on the step size, up to 2, after progress in a direction that still ascends."""
    least_progress: float = 0.0
    """The share of the gap that a step must close to count as progress."""
    deflection: float = 0.7
    """The weight of the last direction in the next. With 0 it is the plain subgradient."""
    averaging: float = 0.1
    """The weight of the newest solution in the average."""
    volume: bool = False
    """Whether to step from the best multipliers so far, and not from the last."""


def non_negative(multipliers: Floats) -> Floats:
    return np.maximum(multipliers, 0.0)


class SubgradientAscent:
    """Maximises the bound that ``solve(multipliers)`` returns.

    `project` maps any multipliers to the nearest that are allowed: by default, those at least 0.
    With None all are allowed. `scale` says how fast each multiplier should move.
    """

    def __init__(
        self,
        solve: Callable[[Floats], Subproblem],
        multipliers: Floats,
        rule: StepRule = StepRule(),
        *,
        project: Callable[[Floats], Floats] | None = non_negative,
        scale: Floats | float = 1.0,
    ) -> None:
        self._solve, self._rule, self._project, self._scale = solve, rule, project, scale
        self._last_multipliers = project(multipliers) if project else multipliers
        self.last = solve(self._last_multipliers)
        """The latest subproblem."""
        self.best, self.multipliers = self.last, self._last_multipliers
        """The subproblem with the highest bound, and the multipliers that gave it."""
        is_array = isinstance(self.last.solution, np.ndarray)
        self.average = self.last.solution.astype(float) if is_array else np.empty(0)
        """A running mean of the subproblems' solutions."""
        self.step_size, self.steps = rule.step_size, 0
        self._direction, self._failures = np.array(self.last.subgradient, dtype=float), 0

    @property
    def bound(self) -> float:
        return self.best.bound

    @property
    def has_stalled(self) -> bool:
        return self.step_size < self._rule.least_step_size or self.steps >= self._rule.iterations

    def step(self, target: float) -> None:
        """Move the multipliers as if the optimum were `target`, and solve the subproblem there."""
        rule = self._rule
        origin = self.multipliers if rule.volume else self._last_multipliers
        for direction in (self._direction, self.last.subgradient):
            self._direction = np.asarray(direction, dtype=float)
            move = self._scale * self._direction
            if slope := self._slope(origin, move, max(abs(target), abs(self.bound))):
                break
        else:  # no allowed move ascends, so the multipliers are optimal
            self.step_size = 0.0
            return
        gap = max(target - (self.best if rule.volume else self.last).bound, 0.0)
        moved = origin + min(self.step_size * gap / slope, rule.longest_move) * move
        self._last_multipliers = self._project(moved) if self._project else moved
        self.last = last = self._solve(self._last_multipliers)
        self.steps += 1
        self._adapt_step_size(target, move)
        if last.bound > self.best.bound:
            self.best, self.multipliers = last, self._last_multipliers
        early = 1 / (self.steps + 1)  # until then, the plain mean
        weight = max(1 - rule.deflection, early)
        self._direction = self._direction + weight * (last.subgradient - self._direction)
        if self.average.size:
            self.average += max(rule.averaging, early) * (last.solution - self.average)

    def climb(
        self, run: Run, every: int = 1, rounded: Callable[[float], float] = float
    ) -> Iterator[Subproblem]:
        """Step towards the value of the run's plan, and prove each bound, until there is a stall.

        It pauses after `every` so many steps and at the end, to let the caller look for plans. The
        subproblem's objective must be the run's, negated if that is maximised.
        """
        sign = 1 if run.problem.sense == "min" else -1
        while True:
            run.prove(sign * rounded(self.bound))
            if run.finished or self.has_stalled:
                break
            guess = self.bound + 0.1 * max(abs(self.bound), 1.0)
            self.step(guess if run.value is None else sign * run.value)
            if self.steps % every == 0:
                yield self.last
        if self.steps % every or not self.steps:
            yield self.last

    def _slope(self, origin: Floats, move: Floats, size: float) -> float:
        """How fast the bound rises along the part of `move` that the projection leaves, or 0."""
        slope = unprojected = _dot(move, self._direction)
        if self._project is non_negative:
            slope = _dot(move * ((origin > 0) | (move > 0)), self._direction)
        elif self._project and unprojected > 0:
            probe = _PROBE * (size or 1.0) / unprojected
            slope = _dot(self._project(origin + probe * move) - origin, self._direction) / probe
        return slope if slope > 1e-12 * unprojected else 0.0

    def _adapt_step_size(self, target: float, move: Floats) -> None:
        rule, gain = self._rule, self.last.bound - self.best.bound
        if gain > rule.least_progress * max(target - self.best.bound, 0.0):
            self._failures = 0
            if rule.growth > 1 and _dot(move, self.last.subgradient) >= 0:
                self.step_size = min(2.0, rule.growth * self.step_size)
        elif (failures := self._failures + 1) < rule.patience:
            self._failures = failures
        else:
            self.step_size, self._failures = rule.decay * self.step_size, 0


def _dot(first: Floats, second: Floats) -> float:
    """Without BLAS, whose threads cost more than they save, and change the last digits."""
    return float(np.einsum("i,i", np.ravel(first), np.ravel(second)))
