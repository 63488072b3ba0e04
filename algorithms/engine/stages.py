"""The driver of ``auto``: construct, improve, bound, reduce, and finish exactly."""

import math
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from stochnet.core.errors import TooLargeError
from stochnet.core.problem import Problem
from stochnet.core.run import Run

P = TypeVar("P", bound=Problem)
Steps = Iterable[object] | None
"""A stage may be a generator. Then the search ends at any ``yield`` where the run is finished."""


class Stages(Generic[P]):
    """A kind's ``auto``. A subclass fills in the stages that it has, and `solve` runs them.

    After `construct` come rounds of `improve`, `bound` and `reduce`. After a round, `finish` is
    tried if the kind `is_ready`. The stages hand their plans and bounds to `run`, and the search
    ends as soon as there is a proof, the requested gap is reached, or time is up.
    """

    rounds_without_limit: float = 20
    """A run with no time limit ends after so many rounds, with or without a proof."""

    def __init__(self, problem: P, run: Run) -> None:
        self.problem, self.run = problem, run
        self.round = 0
        """How many rounds are complete."""
        self.is_settled = False
        """Set this to end the search, as when more samples would not change the plan."""

    def construct(self) -> Steps:
        """Offer a first plan and a first bound, the quickest first."""

    def improve(self) -> Steps:
        """Look for better plans. Each round should try something new."""

    def bound(self) -> Steps:
        """Raise the bound."""

    def reduce(self) -> Steps:
        """Rule out what no better plan can use."""

    def is_ready(self) -> bool:
        """Whether the exact method should now take over."""
        return True

    def finish(self) -> Steps:
        """Solve what is left exactly.

        If this gives up, or raises `TooLargeError`, the rounds go on. It is tried again once the
        gap has halved.
        """

    def solve(self) -> None:
        run, gap_when_tried = self.run, None
        self._carry_out(self.construct)
        while not self._has_ended:
            for stage in (self.improve, self.bound, self.reduce):
                if not self._has_ended:
                    self._carry_out(stage)
            self.round += 1
            is_new = gap_when_tried is None or self._gap < gap_when_tried / 2
            if is_new and not self._has_ended and self.is_ready():
                try:
                    self._carry_out(self.finish)
                except TooLargeError as error:
                    if gap_when_tried is None:
                        run.note(f"the search cannot be finished exactly: {error}")
                gap_when_tried = self._gap
            if run.time_limit == math.inf and self.round >= self.rounds_without_limit:
                return

    @property
    def _has_ended(self) -> bool:
        return self.is_settled or self.run.finished

    @property
    def _gap(self) -> float:
        value, bound = self.run.value, self.run.bound
        return math.inf if value is None or bound is None else abs(value - bound)

    def _carry_out(self, stage: Callable[[], Steps]) -> None:
        for _ in stage() or ():
            if self._has_ended:
                return
