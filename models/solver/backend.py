"""What every solver backend is asked, and what it answers."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from stochnet.core.arrays import Floats
from stochnet.core.run import Run
from stochnet.models.solver.program import Program

Progress = Callable[[float, float], None]
"""Takes a running solver's best value and its bound."""

MIP_GAP = 1e-7
"""Well inside the gap that counts as optimal; solvers' own defaults are 1e-4 or looser."""

GRACE_SECONDS = 0.7
"""How long a solver may overrun the time limit, or Ctrl-C, before we stop waiting for it."""


@dataclass(frozen=True)
class Answer:
    """A backend's answer, in the terms of its program. Duals that it did not get are None."""

    ending: Literal["optimal", "stopped", "infeasible", "unbounded", "infeasible or unbounded"]
    x: Floats | None = None
    bound: float | None = None
    duals: Floats | None = None


class Backend(ABC):
    """Solves one program after another. Often each is the last with a few more rows."""

    precision = 1e-11
    """The share of the largest cost that the solver may overlook."""

    def __init__(self, run: Run, progress: Progress) -> None:
        self.run, self.progress = run, progress
        self.gap = max(MIP_GAP, run.gap / (1 + run.gap))  # some divide by the smaller figure

    @abstractmethod
    def solve(self, program: Program, *, integer: bool, start: dict[int, float]) -> Answer:
        """Solve `program` or its LP relaxation, from the values in `start` if the solver can."""

    def wait(self, has_ended: Callable[[float], bool], stop: Callable[[], None]) -> bool:
        """Wait for a solver, and ask it to stop when the run expires. Returns False if it won't.

        ``has_ended(seconds)`` may block for that long.
        """
        give_up = math.inf
        while time.perf_counter() < give_up:
            try:
                if has_ended(0.05):
                    return True
            except KeyboardInterrupt:
                self.run.interrupt()
            if self.run.expired and give_up == math.inf:
                give_up = time.perf_counter() + GRACE_SECONDS
                stop()
        return False
