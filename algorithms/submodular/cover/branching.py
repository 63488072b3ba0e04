"""Depth-first branch and bound for ordinary set cover, with Lagrangian bounds.

On dense instances a few subgradient steps per node are far cheaper than an LP.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.engine.rounding import Rounding
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.run import Run
from stochnet.problems.submodular.cover.cover import SubmodularCover, owners_in

_STEPS = 50
_MOST_WORK = 2e10


class _Node(NamedTuple):
    taken: Ints
    free: Ints
    multipliers: Floats


class SetBranching:
    """Takes a set or leaves it out. `sets` must hold those of every better cover."""

    def __init__(
        self, problem: SubmodularCover, run: Run, sets: Ints, y: Floats, rounding: Rounding
    ) -> None:
        self._problem, self._run, self._work = problem, run, 0
        self._cost, incidence = problem.fixed_costs.copy(), problem.incidence
        self._columns = incidence.indptr.astype(np.int64), incidence.indices.astype(np.int64)
        self._tree = BranchAndBound(self, _Node(sets[:0], sets, y), 0.0, rounding, "depth-first")

    @property
    def incumbent(self) -> float:
        return np.inf if self._run.value is None else self._run.value

    def search(self) -> None:
        """Go on until the run is finished, or give up after much work."""
        while not (self._tree.done or self._run.finished) and self._work <= _MOST_WORK:
            self._tree.search(self._run, nodes=10)

    def branch(self, node: _Node, _: float) -> Iterator[tuple[float, _Node]]:
        problem, cost, (taken, free, y) = self._problem, self._cost, node
        uncovered, y = np.ones(len(y), dtype=np.bool_), y.copy()
        for i in taken.tolist():
            uncovered[problem.members[i]] = False
        if not uncovered.any():
            parts = [(i, problem.members[i]) for i in taken.tolist()]
            self._run.offer(problem.plan(owners_in(problem, parts)))
            return
        paid = cost[taken].sum()
        room = self._tree.cutoff - paid
        bound, reduced, average, work = _ascend(*self._columns, cost, free, uncovered, y, room)
        self._work += work
        if (slack := room - bound) < 0:
            return
        useful, forced = reduced <= slack, reduced < -slack
        if forced.any():
            yield paid + bound, _Node(np.append(taken, free[forced]), free[useful & ~forced], y)
        elif useful.any():
            score = cost[free] * (average * (1 - average) + 1e-3 * average)
            k = int(np.argmax(np.where(useful, score, -1)))
            useful[k] = False
            yield paid + bound, _Node(taken, free[useful], y)
            yield paid + bound, _Node(np.append(taken, free[k]), free[useful], y)


@kernel
def _ascend(
    start: Ints,
    elements: Ints,
    cost: Floats,
    free: Ints,
    uncovered: Mask,
    multipliers: Floats,
    room: float,
) -> tuple[float, Floats, Floats, int]:
    """Improve `multipliers` in place, for covering the `uncovered` elements by the `free` sets.

    Returns the bound, each set's reduced cost (infinite if it covers nothing), its average value
    in the subproblems, and the work done. This stays apart from `SubgradientAscent`, whose step
    took 34 µs against 3 µs here, on 400 sets of 80 elements.
    """
    m, n, size = len(free), len(uncovered), 0
    for i in free:
        size += start[i + 1] - start[i]
    first, inside, covers = np.zeros(m + 1, np.int64), np.zeros(size, np.uint32), np.zeros(n)
    size = 0
    for k in range(m):
        for a in range(start[free[k]], start[free[k] + 1]):
            if uncovered[elements[a]]:
                inside[size] = elements[a]
                covers[elements[a]] += 1.0
                size += 1
        first[k + 1] = size
    y, direction = np.zeros(n), np.zeros(n)
    reduced, kept, average = np.zeros(m), np.zeros(m), np.zeros(m)
    for e in range(n):
        if uncovered[e]:
            y[e] = multipliers[e]
            if covers[e] == 0:
                return np.inf, kept, average, size
    best, step_size, work = -np.inf, 1.5, 0
    for _ in range(_STEPS):
        bound, norm = 0.0, 1e-9
        work += size + 4 * n
        for e in range(n):
            bound += y[e]
            covers[e] = 0.0
        for k in range(m):
            left = cost[free[k]] if first[k] < first[k + 1] else np.inf
            for a in range(first[k], first[k + 1]):
                left -= y[inside[a]]
            reduced[k] = left
            if left < 0:
                bound += left
                average[k] += 1 / _STEPS
                for a in range(first[k], first[k + 1]):
                    covers[inside[a]] += 1.0
        if bound > best:
            best = bound
            for e in range(n):
                multipliers[e] = y[e]
            for k in range(m):
                kept[k] = reduced[k]
            if best > room:
                break
        else:
            step_size *= 0.95
        for e in range(n):
            slope = 0.7 * direction[e] + 0.3 * (1 - covers[e])
            direction[e] = slope if uncovered[e] and (slope > 0 or y[e] > 0) else 0.0
            norm += direction[e] * direction[e]
        step = 0.3 * step_size * (1.02 * room - bound) / max(norm, 0.09)
        for e in range(n):
            y[e] = max(y[e] + step * direction[e], 0.0)
    return best, kept, average, work
