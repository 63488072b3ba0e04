"""The penalty of a union of nested groups of nodes, and the separation of its dual constraints."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from stochnet.algorithms.submodular.set_functions import Minimum, minimise
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.problems.submodular.set_functions import Indexed, IndexedConcave, IndexedCoverage


def on_unions(h: Indexed, groups: sparse.csr_array, paid: Mask) -> Indexed:
    """Return the function of sets of groups that gives what their union adds to `paid`.

    Two groups are disjoint, or the earlier lies within the later.
    """
    if isinstance(h, IndexedCoverage):  # it stays a coverage function, which a cut minimises
        unpaid = np.flatnonzero(paid @ h.covers == 0)
        covers = sparse.csr_array((groups @ h.covers)[:, unpaid] > 0, dtype=np.float64)
        return IndexedCoverage(covers, h.weights[unpaid])
    return _Unions(h, groups, np.flatnonzero(paid))


def most_violated(unions: Indexed, amounts: Floats) -> Minimum:
    """Return the groups that minimise the penalty of their union less their amounts."""
    if not (isinstance(unions, _Unions) and isinstance(unions.h, IndexedConcave) and len(unions)):
        return minimise(unions, amounts)
    # A concave curve is the least of its tangents, and each tangent's best set is a level set.
    start, nodes = unions.groups.indptr.astype(np.int64), unions.groups.indices.astype(np.int64)
    level = _water_fill(start, nodes, unions.h.weights.copy(), amounts)
    order = np.argsort(-np.minimum.reduceat(level[nodes], start[:-1]), kind="stable")
    values = np.append(0.0, np.cumsum(unions.marginals(order) - amounts[order]))
    chosen, least = np.zeros(len(unions), dtype=np.bool_), float(values.min())
    chosen[order[: values.argmin()]] = True
    return Minimum(chosen, least, least)


@kernel
def _water_fill(start: Ints, nodes: Ints, weight: Floats, amounts: Floats) -> Floats:
    """Pour each group's amount on its lowest nodes, and return their amounts per unit of weight."""
    level = np.full(len(weight), 0.0)
    for group in range(len(amounts)):
        height = np.inf
        while True:
            volume, width = amounts[group], 0.0
            for node in nodes[start[group] : start[group + 1]]:
                if level[node] <= height:
                    volume += level[node] * weight[node]
                    width += weight[node]
            if width == 0.0 or volume / width >= height:
                break
            height = volume / width
        for node in nodes[start[group] : start[group + 1]]:
            level[node] = max(level[node], height)
    return level


@dataclass(frozen=True, eq=False)
class _Unions(Indexed):
    h: Indexed
    groups: sparse.csr_array
    paid: Ints

    def __len__(self) -> int:
        return int(self.groups.shape[0])

    def marginals(self, order: Ints) -> Floats:
        never = len(order)
        turn, first = np.full(len(self), never), np.full(len(self.h), never)
        turn[order] = np.arange(never)
        np.minimum.at(first, self.groups.indices, np.repeat(turn, np.diff(self.groups.indptr)))
        nodes = np.argsort(first, kind="stable")[: np.count_nonzero(first < never)]
        gains = self.h.marginals(np.concatenate((self.paid, nodes)))[len(self.paid) :]
        return np.bincount(first[nodes], gains, never).astype(np.float64)

    def restricted(self, members: Ints) -> Self:
        return replace(self, groups=self.groups[members])
