"""How likely a branch of the distribution tree is to use each edge."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.maybecast.dependent.routes import Routes
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.problems.maybecast.dependent import DependentMaybecast


class Load(NamedTuple):
    edges: Ints
    chances: Floats
    """For each of the edges, that the branch uses it, given that the branch above is on."""


class LoadMeter:
    """Measures a branch in time proportional to the length of its routes, and keeps nothing."""

    def __init__(self, problem: DependentMaybecast) -> None:
        tree, n_edges = problem.distribution, len(problem.edges)
        self._tree = tree.parent.copy(), tree.end.copy(), tree.chance.copy()
        room = (tree.levels + 1) * n_edges  # only as much of it is touched as the routes cover
        self._entries = np.empty(room, np.int64), np.empty(room), np.empty(room, np.int64)
        self._marks = np.full(n_edges, -1, np.int64), np.zeros(len(tree.end), np.int64)

    def load(self, routes: Routes, top: int, first: Ints | None = None) -> Load:
        """Measure `top`; `first` holds other first steps, for the branches from it on."""
        first = routes.first[top:] if first is None else first
        count = _measure(
            top, first, routes.arc, routes.onward, *self._tree, *self._entries, *self._marks
        )
        return Load(self._entries[0][:count].copy(), self._entries[1][:count].copy())


@kernel
def _measure(
    top: int,
    first: Ints,
    arc: Ints,
    onward: Ints,
    parent: Ints,
    end: Ints,
    chance: Floats,
    edge: Ints,
    used: Floats,
    hidden: Ints,
    entry_of: Ints,
    base: Ints,
) -> int:
    """Leave the load in the first entries of `edge` and `used`, and return their number.

    The entries are a stack, on which each unfinished branch has one for each of its edges, from
    `base` on. `entry_of` is an edge's topmost entry, and `hidden` the next one below.
    """
    size = 0
    for latest in range(top, end[top]):
        base[latest], step = size, first[latest - top]
        while step >= 0:
            edge[size], used[size], hidden[size] = arc[step] >> 1, 1.0, entry_of[arc[step] >> 1]
            size, step = size + 1, onward[step]
        branch = latest
        while branch >= top and end[branch] == latest + 1:  # finished: hand it to its parent
            floor, kept = base[max(parent[branch], top)], base[branch]
            for i in range(base[branch], size):
                share, entry = chance[branch] * used[i], hidden[i]
                if entry >= floor:
                    used[entry] += share * (1 - used[entry])
                else:
                    edge[kept], used[kept], hidden[kept] = edge[i], share, entry
                    entry, kept = kept, kept + 1
                entry_of[edge[i]] = entry
            size, branch = kept, parent[branch]
    for i in range(size):
        entry_of[edge[i]] = -1
    return size
