"""A pool of priced subsets, among which covering is an ordinary set cover problem."""

import numpy as np
from scipy import sparse

from stochnet.algorithms.submodular.cover.lagrangian import Response
from stochnet.algorithms.submodular.cover.weighting import search
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.submodular.cover import owners_in
from stochnet.problems.submodular.cover import SubmodularCover

_COLUMNS_PER_ELEMENT = 12
_FEWEST_COLUMNS = 3000
_MOST_ENTRIES = 20_000_000
"""Beyond this many members of the sets behind them, only the best plan's subsets are added."""


class Pool:
    def __init__(self, problem: SubmodularCover) -> None:
        self.problem = problem
        self._is_priced = np.isnan(problem.fixed_costs)
        self._numbers: dict[tuple[int, bytes], int] = {}
        self._parts: list[tuple[int, Ints]] = []
        self._costs: list[float] = []
        self._entries = 0
        self._last = np.zeros(problem.incidence.nnz, dtype=np.bool_)
        self._set_of = np.repeat(np.arange(len(problem.sets)), np.diff(problem.incidence.indptr))
        for i, members in enumerate(problem.members):
            self.add(i, np.ones(len(members), dtype=np.bool_))

    def add(self, i: int, subset: Mask) -> int:
        """Return the number of a subset of set `i`. A set of fixed cost is always taken whole."""
        subset = subset | ~self._is_priced[i]
        number = self._numbers.setdefault((i, subset.tobytes()), len(self._parts))
        if number == len(self._parts):
            self._entries += len(subset)
            self._parts.append((i, self.problem.members[i][subset]))
            self._costs.append(self.problem.functions[i].value(subset))
        return number

    def collect(self, response: Response) -> None:
        """Keep the subsets that some prices call for."""
        start, changed = self.problem.incidence.indptr, self._set_of[response.taken != self._last]
        self._last = response.taken
        for i in np.unique(changed[self._is_priced[changed]]).tolist():
            if self._entries < _MOST_ENTRIES:
                self.add(i, response.taken[start[i] : start[i + 1]])

    def improve(self, run: Run, prices: Floats, patience: int) -> None:
        """Search from the best plan, among the subsets that `prices` make look cheapest."""
        problem = self.problem
        with watchdog(run):
            owners = problem.owners(run.plan)
            first = [self._add_with_neighbours(i, owners) for i in np.unique(owners).tolist()]
            elements = [part for _, part in self._parts]
            start = np.cumsum([0, *map(len, elements)])
            entries = np.ones(start[-1]), np.concatenate(elements), start
            columns = sparse.csr_array(entries, shape=(len(elements), len(owners)))
            costs = np.array(self._costs)
            most = max(_COLUMNS_PER_ELEMENT * len(owners), _FEWEST_COLUMNS)
            kept = np.union1d(np.argsort(costs - columns @ prices, kind="stable")[:most], first)
        cover = kept[search(columns[kept], costs[kept], np.isin(kept, first), run, patience)]
        run.offer(problem.plan(owners_in(problem, [self._parts[j] for j in cover.tolist()])))

    def _add_with_neighbours(self, i: int, owners: Ints) -> int:
        subset = owners[self.problem.members[i]] == i
        if self._is_priced[i] and self._entries + len(subset) ** 2 < _MOST_ENTRIES:
            for k in range(len(subset)):
                self.add(i, subset ^ (np.arange(len(subset)) == k))
        return self.add(i, subset)
