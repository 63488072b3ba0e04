"""Bin packing over listed outcomes, each of which is packed exactly where that matters."""

import math
from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import attempt
from stochnet.algorithms.preplanning.bin_packing.bounds import fewest_bins
from stochnet.algorithms.preplanning.bin_packing.published import best_purchase
from stochnet.core.arrays import Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.run import Run
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.packing import bin_counts, bins_of
from stochnet.problems.preplanning.bin_packing.problem import Bins

RULE = "best-of-three"

_REPACKED_BINS, _MOVES = 8, 200


class ListedStages(Stages[PreplanBinPacking]):
    """Closes the gap in each outcome that needs more bins than the bound would buy."""

    rounds_without_limit = 1

    def construct(self) -> None:
        (self._chances, self._rows), room = self.problem.outcomes(), self.problem.scale.room
        self._least = fewest_bins(self._rows, room)
        self._counts = bin_counts(RULE, self._rows, room)
        self._packings: dict[int, Bins] = {}
        self._offer()
        run = self.run  # the last offer takes as long again
        self._search = run.subrun(self.problem, run.remaining - run.elapsed)

    def improve(self) -> None:
        room = self.problem.scale.room
        for k, _ in self._open() if self.round else ():
            bins = self._packings.get(k) or bins_of(RULE, self._rows[k], room)
            self._packings[k] = _repacked(bins, room, self._search)
            self._counts[k] = len(self._packings[k])

    def bound(self) -> None:
        for k, waiting in self._open():
            own = self._search.subrun(self.problem, self._search.remaining / min(waiting, 4))
            bins, self._least[k] = exact_packing(self.problem, own, self._rows[k], self._least[k])
            for note in own.notes:
                self.run.note(note)
            if len(bins) < self._counts[k]:
                self._packings[k], self._counts[k] = bins, len(bins)
        self._offer()
        self.is_settled = self._search.expired

    def _open(self) -> Iterator[tuple[int, int]]:
        """Yield the outcomes whose gap matters, the likeliest first, and how many are waiting."""
        order = np.argsort(-self._chances, kind="stable")
        waiting = order[(self._counts > self._least)[order]].tolist()
        for done, k in enumerate(waiting):
            if self._search.expired:
                return
            if self._counts[k] > self._purchase(self._least)[0]:
                yield k, len(waiting) - done

    def _purchase(self, counts: Ints) -> tuple[int, float]:
        return best_purchase(counts, self._chances, self.problem.inflation)

    def _offer(self) -> None:
        self.run.prove(self._purchase(self._least)[1])
        packings = tuple(map(self.problem.spell, self._packings.values()))
        self.run.offer(BinPackingPlan(self._purchase(self._counts)[0], RULE, packings))


def _repacked(bins: Bins, room: int, run: Run) -> Bins:
    """Large neighbourhood search: pack the emptiest bin and some others again, if more unevenly."""

    def rank(some: Bins) -> tuple[int, int]:
        return len(some), -sum(sum(one) ** 2 for one in some)

    for _ in range(_MOVES):
        if run.expired:
            break
        bins = [bins[i] for i in run.rng.permutation(len(bins))]
        bins.insert(0, bins.pop(int(np.argmin([sum(one) for one in bins]))))
        old = bins[:_REPACKED_BINS]
        new = bins_of(RULE, -np.sort(-np.concatenate(old)), room)
        bins[:_REPACKED_BINS] = min(new, old, key=rank)
    return bins


def exact_packing(problem: PreplanBinPacking, run: Run, row: Ints, least: int) -> tuple[Bins, int]:
    """Return the best packing that the model finds in time, and a number of bins that is needed."""
    certain, bins = problem.over(row[None], 2.0), bins_of(RULE, row, problem.scale.room)
    own, start = run.subrun(certain), BinPackingPlan(len(bins), RULE)
    try:
        with attempt(own):
            solve_mip(certain, own, start)
    except TooLargeError:
        run.note("some outcomes are too large for the exact packing model")
    if own.plan is not None:
        bins = min([bins, *certain.given_packings(own.plan).values()], key=len)
    return bins, max(least, math.ceil((own.bound or 0.0) - 1e-4))
