"""Prices at which the leaves of a scenario tree can choose their Steiner trees one by one.

Let leaf l pay share[l, e] of edge e's cost. If the leaves below each outcome together pay no more
than buying there would, no plan pays less for an edge than the shares of the leaves that use it.
So the leaves' cheapest trees at these prices sum to a lower bound.
"""

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.problems.steiner.multistage.outcomes import ScenarioTree

_TINY = 1e-300


class Shares:
    """Multiplicative ascent: a leaf's claim on an edge grows while it uses that edge."""

    def __init__(self, tree: ScenarioTree, n_edges: int) -> None:
        self._weight = tree.weight
        spans: dict[int, list[int]] = {}
        for row, leaf in enumerate(tree.leaves):
            for outcome in tree.lineage[leaf][:-1]:
                spans.setdefault(outcome, [row, row])[1] = row + 1
        self._inner = [(o, slice(*spans[o])) for o in sorted(spans, reverse=True)]
        self._most = np.array([[tree.weight[tree.lineage[leaf]].min()] for leaf in tree.leaves])
        self._wish = np.repeat(self._most, n_edges, axis=1)
        self._discount = {o: np.ones(n_edges) for o in spans}

    def raise_on(self, used: Mask, rate: float) -> None:
        # A wish far above the leaf's own price would take too long to come down again.
        self._wish = np.minimum(self._wish * np.exp(rate * used), 4 * self._most)

    def feasible(self) -> Floats:
        """Move each outcome's discount towards what its leaves can pay, and return the shares."""
        wish = self._wish
        for o, rows in self._inner:
            paid = np.minimum(wish[rows], self._most[rows]).sum(axis=0)
            change = np.minimum((self._weight[o] + _TINY) / (paid + _TINY), 2.0)
            if o:  # the top's discount has no limit, so that an edge's whole cost is handed out
                change = np.minimum(change, 1 / self._discount[o])
                self._discount[o] = np.maximum(self._discount[o] * change, 1e-100)
            wish[rows] *= change
        shares = np.minimum(wish, self._most)
        for o, rows in self._inner:
            shares[rows] *= np.minimum(self._weight[o] / (shares[rows].sum(axis=0) + _TINY), 1.0)
        return shares


def steered_prices(tree: ScenarioTree, use: Floats) -> Floats:
    """Return each leaf's price per unit of cost, low where the fractional `use` nearly pays."""
    paid = np.zeros((len(tree.outcomes), use.shape[1]))
    paid[tree.leaves] = np.minimum(use, 1.0) * tree.weight[tree.leaves, None]
    for o in range(len(paid) - 1, 0, -1):
        paid[tree.parent[o]] += np.minimum(paid[o], tree.weight[o])
    unpaid = np.maximum(tree.weight[:, None] - paid, 1e-4 * tree.weight[:, None])
    return np.array([unpaid[tree.lineage[leaf]].min(axis=0) for leaf in tree.leaves])


class Margins:
    """What an edge adds to the expected cost if one more leaf uses it, bought at the best times."""

    def __init__(self, tree: ScenarioTree, waiting: Floats) -> None:
        self._tree, self._waiting = tree, waiting

    def value(self, cost: Floats) -> float:
        return float(cost @ np.minimum(self._waiting[0], 1.0))

    def of(self, leaf: int) -> Floats:
        """Return the margins for a leaf that at present uses nothing."""
        line = self._tree.lineage[leaf]
        room = self._tree.weight[line, None] - self._waiting[line]
        return np.maximum(room.min(axis=0), 0.0)

    def assign(self, leaf: int, used: Mask) -> None:
        tree, waiting = self._tree, self._waiting
        new = np.where(used, np.inf, 0.0)
        for o in reversed(tree.lineage[leaf][1:]):
            change = np.minimum(new, tree.weight[o]) - np.minimum(waiting[o], tree.weight[o])
            waiting[o], new = new, waiting[tree.parent[o]] + change
        waiting[0] = new
