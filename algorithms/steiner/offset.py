"""Methods for problems whose objective has a constant term."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from stochnet.core.run import Run
from stochnet.problems.network_problem import OffsetProblem

P = TypeVar("P", bound=OffsetProblem)


def without_offset(method: Callable[[P, Run], object]) -> Callable[[P, Run], object]:
    """Let `method` solve the problem without its offset, and add that to what it finds.

    So a large offset cannot hide the gap from a search. It is not negative, so a guarantee holds.
    """

    @functools.wraps(method)
    def shifted(problem: P, run: Run) -> object:
        if not problem.offset:
            return method(problem, run)
        bare = problem.without_offset()
        own = _ShiftedRun(bare, run, problem.offset)
        try:
            return method(bare, own)
        finally:
            run.guarantee = own.guarantee

    return shifted


class _ShiftedRun(Run):
    """Hands each plan and bound on at once, so that the progress line shows them."""

    def __init__(self, bare: OffsetProblem, whole: Run, offset: float) -> None:
        vars(self).update(vars(whole.subrun(bare)))
        self._whole, self._offset = whole, offset
        self.notes, self.details, self.gap = whole.notes, whole.details, whole.gap

    def is_within(self, gap: float) -> bool:
        """A requested gap is on the whole value. A proof must hold without the offset."""
        return super().is_within(gap) or (gap > 0 and self._whole.is_within(gap))

    def offer(self, plan: Any) -> float:
        best, value = self.value, super().offer(plan)
        if self.value != best:
            self._whole.offer(plan)
        return value

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self._whole.prove(bound + self._offset)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name == "solver_progress":
            best, bound = (None if x is None else x + self._offset for x in value)
            self._whole.solver_progress = best, bound
