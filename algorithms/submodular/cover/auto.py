"""The best cover and bound within the limit."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.rounding import SOLVER_ERROR, Rounding
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.submodular.cover import annealing, published
from stochnet.algorithms.submodular.cover.branching import SetBranching
from stochnet.algorithms.submodular.cover.column_pool import ColumnPool
from stochnet.algorithms.submodular.cover.lagrangian import Lagrangian
from stochnet.algorithms.submodular.cover.moves import Moves
from stochnet.core.arrays import Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.submodular.cover.cover import SubmodularCover, owners_in

_QUICK_ROUNDS = 4
_WIDE_GAP, _FEW_ELEMENTS = 0.05, 50
"""Beyond both the MIP is unlikely to end, so local search gets more time first."""
_MOST_CORE_ENTRIES = 400_000
_DENSE = 4
"""Sets for each element. With fewer, the MIP's cuts do more than branching on sets."""


@method(SubmodularCover, "auto")
def auto(problem: SubmodularCover, run: Run) -> None:
    """Lagrangian relaxation and local search, then an exact search of the core that is left.

    The scheme is that of Beasley (1990), with subsets of the sets as columns.
    """
    CoverStages(problem, run).solve()


class CoverStages(Stages[SubmodularCover]):
    rounds_without_limit = _QUICK_ROUNDS

    def construct(self) -> Iterator[None]:
        problem, run = self.problem, self.run
        run.offer(problem.plan(owners_in(problem, list(enumerate(problem.members)))))
        run.prove(0.0)
        yield
        owners, self.multipliers = published.greedy_cover(problem)
        run.offer(problem.plan(owners))
        run.guarantee = published.greedy_factor(problem)
        run.prove(self.multipliers.sum() / run.guarantee)
        if (factor := published.primal_dual_factor(problem)) < run.guarantee:
            with suppress(OutOfTime):  # it is slow on large sets
                with run.subrun(problem, run.remaining / 3).enforced():
                    owners, duals = published.primal_dual_cover(problem)
                run.offer(problem.plan(owners))
                run.prove(math.fsum(duals))
                run.guarantee = factor
        yield
        self.is_ordinary = not np.isnan(problem.fixed_costs).any()
        self.rounding = Rounding.of(problem.fixed_costs, error=1e-9)
        self.lagrangian, self.pool = Lagrangian(problem), ColumnPool(problem)
        self.effort, self.has_gained = 1, True
        if self.lagrangian.is_slow:
            yield from self._local_search(effort=1)
        self._ascend()

    def improve(self) -> Iterator[None]:
        before = self.run.value
        yield from self._local_search(self.effort)
        self.has_gained = self.run.value != before

    def bound(self) -> None:
        if self.has_gained and self.round + 1 != _QUICK_ROUNDS:
            self._ascend()

    def is_ready(self) -> bool:
        return not self.has_gained or self.round >= _QUICK_ROUNDS

    def finish(self) -> Iterator[None]:
        problem, run = self.problem, self.run
        self.effort = 50  # for the rounds that follow, should this give up
        is_wide = self.relaxed.bound < (1 - _WIDE_GAP) * (run.value or 0.0)
        if is_wide and len(problem.elements) > _FEW_ELEMENTS:
            for _ in range(_QUICK_ROUNDS):
                yield from self._local_search(effort=5)
        allowed = self._core()
        entries = sum(int(kept.sum()) for kept in allowed)
        if self.is_ordinary and entries >= _DENSE * len(problem.elements):
            sets = np.flatnonzero([kept.any() for kept in allowed])
            SetBranching(problem, run, sets, self.multipliers, self.rounding).search()
            yield
        if entries > _MOST_CORE_ENTRIES:
            raise TooLargeError("too many choices are left for the MIP")
        solve_core(problem, run, "assignment", allowed=allowed)
        run.prove(self.rounding._replace(error=SOLVER_ERROR).up(run.bound or 0.0))

    def _ascend(self) -> None:
        ascent = self.lagrangian.ascent(self.multipliers)
        for subproblem in ascent.climb(self.run, rounded=self.rounding.up):
            if not self.is_ordinary:
                self.pool.collect(subproblem.extra.taken)
        self.relaxed, self.multipliers = ascent.best, ascent.multipliers

    def _local_search(self, effort: int) -> Iterator[None]:
        problem, run = self.problem, self.run
        self.pool.improve(run, self.multipliers, patience=3 * effort)
        yield
        if annealing.applies(problem):
            owners = annealing.anneal(problem, run, 5e7 * effort)
            run.offer(problem.plan(owners))
            Moves(problem, run, owners).descend()
        elif not self.is_ordinary:
            Moves(problem, run, problem.owners(run.plan)).close_and_open()
        yield

    def _core(self) -> list[Mask]:
        """Reduced-cost fixing: the members of each set that the incumbent or a better plan uses."""
        room = self.rounding.cutoff(self.run.value or 0.0) - self.relaxed.bound
        owners, minima = self.problem.owners(self.run.plan), self.relaxed.extra
        return [
            (self.lagrangian.reduced_costs(minima, i) <= room) | (owners[members] == i)
            for i, members in enumerate(self.problem.members)
        ]
