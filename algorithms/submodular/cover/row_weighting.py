"""Row weighting local search for ordinary set cover (Gao, Yao, Weise and Li, 2015).

It keeps a partial cover that is cheaper than the incumbent. Each step adds a column for a random
uncovered element, and drops the columns that lose the least weight per unit of cost. Elements
that stay uncovered grow heavier.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.run import Run

_WORK_PER_CALL = 4_000_000
_SAMPLE = 64
"""How many columns of the cover are looked at for one to drop."""


class _State(NamedTuple):
    start: Ints
    """Columns and elements are the nodes of one bipartite graph, columns first."""
    neighbours: Ints
    cost: Floats
    score: Ints
    """A chosen column's loss if dropped; another's gain if added; an element's weight."""
    held: Ints
    """Whether a column is chosen; how often an element is covered."""
    moved: Ints
    """When each column was last added or dropped."""
    listed: Ints
    """The chosen columns; and from where the elements begin, the uncovered ones."""
    place: Ints
    totals: Ints
    """The chosen columns, the uncovered elements, and the steps taken."""


def search(columns: sparse.csr_array, cost: Floats, first: Mask, run: Run, patience: int) -> Mask:
    """Return a cover no dearer than `first`, once `patience` calls of the kernel gain nothing."""
    m, n = columns.shape
    graph = sparse.block_array([[None, columns], [columns.T, None]], format="csr")
    start, nodes = graph.indptr.astype(np.int64), np.arange(m + n)
    state = _State(
        start,
        graph.indices.astype(np.int64),
        np.maximum(cost, 1e-12 * cost[first].sum() / n),
        np.where(nodes < m, np.diff(start), 1),
        np.zeros(m + n, dtype=np.int64),
        np.zeros(m, dtype=np.int64),
        nodes.copy(),
        nodes.copy(),
        np.array([0, n, 0]),
    )
    best, stalls = first.copy(), 0
    work = min(_WORK_PER_CALL, 2000 * columns.nnz)
    while (
        stalls < patience and not run.expired and cost[best].sum() > (run.bound or 0) * (1 + 1e-9)
    ):
        before = cost[best].sum()
        _steps(state, best, run.rng.integers(2**30, size=work // 200 + 1), work)
        stalls = 0 if cost[best].sum() < before else stalls + 1
    return best


@kernel
def _steps(s: _State, best: Mask, draws: Ints, work: int) -> None:
    m = len(s.cost)
    paid, least = 0.0, 0.0
    for j in range(m):
        if s.totals[2] == 0 and best[j]:
            _flip(s, j)
        paid += s.cost[j] * s.held[j]
        least += s.cost[j] * best[j]
    for draw in draws:
        s.totals[2] += 1
        added = -1
        if s.totals[1] > 0:
            added = _best_for(s, s.listed[m + draw % s.totals[1]])
            work -= _flip(s, added)
            paid += s.cost[added]
        while s.totals[0] > 0 and (s.totals[1] == 0 or paid >= least * (1 - 1e-10)):
            if s.totals[1] == 0 and paid < least * (1 - 1e-10):
                least = paid
                for j in range(m):
                    best[j] = s.held[j] > 0
            dropped = _least_useful(s, added, draw)
            work -= _flip(s, dropped) + _SAMPLE
            paid -= s.cost[dropped]
        for k in range(m, m + s.totals[1]):
            e = s.listed[k]
            s.score[e] += 1
            for a in range(s.start[e], s.start[e + 1]):
                s.score[s.neighbours[a]] += 1
            work -= s.start[e + 1] - s.start[e]
        if work < 0:
            return


@subroutine
def _best_for(s: _State, e: int) -> int:
    """Return the column of most gain per cost, not just dropped if possible, the oldest if tied."""
    best, most = -1, -1.0
    for a in range(s.start[e], s.start[e + 1]):
        j = s.neighbours[a]
        gain = s.score[j] / s.cost[j] if s.moved[j] < s.totals[2] - 2 else 0.0
        if gain > most or (gain == most and s.moved[j] < s.moved[best]):
            best, most = j, gain
    return best


@subroutine
def _least_useful(s: _State, spared: int, draw: int) -> int:
    best, least, chosen = spared, np.inf, s.totals[0]
    stride = 1 if chosen <= 4 * _SAMPLE else chosen // _SAMPLE
    for k in range(draw // 1024 % stride, chosen, stride):
        j = s.listed[k]
        loss = s.score[j] / s.cost[j]
        if j != spared and (loss < least or (loss == least and s.moved[j] < s.moved[best])):
            best, least = j, loss
    return best


@subroutine
def _flip(s: _State, j: int) -> int:
    """Add or drop column `j`, and return the work that it took."""
    adding, work = 1 - s.held[j], 0
    sign = 2 * adding - 1
    s.held[j], s.moved[j] = adding, s.totals[2]
    _relist(s, j, sign)
    for a in range(s.start[j], s.start[j + 1]):
        e = s.neighbours[a]
        s.held[e] += sign
        others = s.held[e] - adding
        if others == 0:
            _relist(s, e, -sign)
        if others <= 1:
            work += s.start[e + 1] - s.start[e]
            for b in range(s.start[e], s.start[e + 1]):
                k = s.neighbours[b]
                if k != j and s.held[k] == others:
                    s.score[k] -= sign * s.score[e]
    return work


@subroutine
def _relist(s: _State, node: int, sign: int) -> None:
    """Put a column or an element on its list, or take it off."""
    side = 1 if node >= len(s.cost) else 0
    end = side * len(s.cost) + s.totals[side]
    s.totals[side] += sign
    if sign > 0:
        s.listed[end], s.place[node] = node, end
    else:
        last = s.listed[end - 1]
        s.listed[s.place[node]], s.place[last] = last, s.place[node]
