"""A pool of subsets with their costs, among which covering is an ordinary set cover problem."""

import numpy as np
from scipy import sparse

from stochnet.algorithms.submodular.cover.row_weighting import search
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.cover.cover import SubmodularCover, owners_in

_COLUMNS_PER_ELEMENT = 12
_FEWEST_COLUMNS = 3000
_MOST_ENTRIES = 20_000_000
"""Beyond this many members of the sets behind them, only the best plan's subsets are added."""


class ColumnPool:
    def __init__(self, problem: SubmodularCover) -> None:
        self.problem = problem
        self._cost_varies = np.isnan(problem.fixed_costs)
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
        checkpoint()
        subset = subset | ~self._cost_varies[i]
        number = self._numbers.setdefault((i, subset.tobytes()), len(self._parts))
        if number == len(self._parts):
            self._entries += len(subset)
            self._parts.append((i, self.problem.members[i][subset]))
            self._costs.append(self.problem.functions[i].value(subset))
        return number

    def collect(self, taken: Mask) -> None:
        """Keep the subsets that solve a Lagrangian subproblem."""
        start, changed = self.problem.incidence.indptr, self._set_of[taken != self._last]
        self._last = taken
        for i in np.unique(changed[self._cost_varies[changed]]).tolist():
            if self._entries < _MOST_ENTRIES:
                self.add(i, taken[start[i] : start[i + 1]])

    def improve(self, run: Run, multipliers: Floats, patience: int) -> None:
        """Search from the best plan, among the subsets of least reduced cost."""
        problem = self.problem
        owners = problem.owners(run.plan)
        first = [self._add_with_neighbours(i, owners) for i in np.unique(owners).tolist()]
        elements = [part for _, part in self._parts]
        start = np.cumsum([0, *map(len, elements)])
        entries = np.ones(start[-1]), np.concatenate(elements), start
        columns = sparse.csr_array(entries, shape=(len(elements), len(owners)))
        costs = np.array(self._costs)
        most = max(_COLUMNS_PER_ELEMENT * len(owners), _FEWEST_COLUMNS)
        reduced_costs = costs - columns @ multipliers
        kept = np.union1d(np.argsort(reduced_costs, kind="stable")[:most], first)
        cover = kept[search(columns[kept], costs[kept], np.isin(kept, first), run, patience)]
        run.offer(problem.plan(owners_in(problem, [self._parts[j] for j in cover.tolist()])))

    def _add_with_neighbours(self, i: int, owners: Ints) -> int:
        subset = owners[self.problem.members[i]] == i
        if self._cost_varies[i] and self._entries + len(subset) ** 2 < _MOST_ENTRIES:
            for k in range(len(subset)):
                self.add(i, subset ^ (np.arange(len(subset)) == k))
        return self.add(i, subset)
