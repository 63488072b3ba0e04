"""What the published dynamic programs share: their input, their order, and tracing a plan back."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError, UnsuitedError
from stochnet.core.run import Run
from stochnet.problems.river import BarrierPlan, BarrierRemoval
from stochnet.problems.river.spending import extra_prices, usable_options

T = TypeVar("T")

NOTHING = -1
"""The entry of a table in which nothing is chosen."""
MOST_ROWS = 1_000_000
"""In one table."""
MOST_ROWS_IN_ALL = 60_000_000
"""Each takes 8 bytes to trace back."""
MOST_PAIRS = 1_000_000_000
"""Of rows, in one join: some seconds' work, and the joins further downstream are larger still."""


class Sweep:
    """One pass from the headwaters to the sea, for one species.

    Prices and the budget leave out what `force` demands. Every table gets an *entry*, which
    records where its rows came from, so that the table itself can be forgotten.
    """

    def __init__(self, problem: BarrierRemoval, run: Run) -> None:
        if np.count_nonzero(problem.weights) > 1:
            raise UnsuitedError("this method takes one species; the method auto takes several")
        self.problem, self.run, self.river = problem, run, problem.river
        k = int(problem.weights.argmax())
        self.weight = float(problem.weights[k])
        self.habitat: Floats = self.river.habitat[k]
        self.up: Floats = self.river.up[k]
        self.down: Floats = self.river.down[k]
        self.price, self.budget = extra_prices(problem)
        self.usable = usable_options(problem)
        self._entries: list[Any] = []
        self._rows = 0

    def options(self, barrier: int) -> tuple[Ints, int]:
        """Return a barrier's usable options, cheapest first, and their entry."""
        first, end = self.river.first_option[barrier : barrier + 2]
        options = first + self.usable[first:end].nonzero()[0]
        options = options[self.price[options].argsort(kind="stable")]
        self._entries.append(options)
        return options, len(self._entries) - 1

    def record(self, left: int, right: int, sources: np.ndarray) -> int:
        """Return the entry of a table whose row r joins rows ``sources[r]`` of two others."""
        self._rows += len(sources)
        check_size(self._rows, MOST_ROWS_IN_ALL)
        self._entries.append((left, right, sources.astype(np.int32)))
        return len(self._entries) - 1

    def to_the_sea(self, visit: Callable[[int, list[T]], T]) -> list[T]:
        """Call ``visit(barrier, its children's results)`` for all. Returns the mouths' results."""
        parent = self.river.parent.tolist()
        waiting: dict[int, list[T]] = {}
        for v in self.river.order[::-1].tolist():
            self.run.check()
            waiting.setdefault(parent[v], []).append(visit(v, waiting.pop(v, [])))
        return waiting[-1]

    def plan(self, entry: int, row: int) -> BarrierPlan:
        """Return the plan behind one row of a table."""
        choice, stack = self.problem.cheapest_choice(), [(entry, row)]
        while stack:
            entry, row = stack.pop()
            if entry == NOTHING:
                continue
            if isinstance(origin := self._entries[entry], tuple):
                left, right, sources = origin
                stack += zip((left, right), sources[row].tolist(), strict=True)
            else:
                choice[self.river.barrier_of[origin[row]]] = origin[row]
        return self.problem.plan(choice)


def check_size(size: int, most: int, what: str = "rows") -> None:
    if size > most:
        raise TooLargeError(
            f"this method's tables would take more than {most:,} {what}; "
            "the method auto needs far fewer"
        )
