"""The Lagrangian relaxation in which the leaves of a scenario tree choose their trees one by one.

Let leaf l pay the fraction multiplier[l, e] of edge e's cost. If the leaves below each outcome
together pay no more than buying there would, no plan pays less for an edge than the leaves that use
it do here. So the costs of the leaves' cheapest trees sum to a lower bound.
"""

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.problems.steiner.multistage.outcomes import ScenarioTree

_TINY = 1e-300


class ExponentiatedAscent:
    """Exponentiated subgradient ascent (Kivinen and Warmuth, 1997).

    A leaf's multiplier on an edge grows by a factor while it uses that edge. This stays apart from
    `SubgradientAscent`, which needs a Euclidean projection. With one by bisection, 300 of its steps
    on 200 nodes and 27 leaves ended 0.9% lower.
    """

    def __init__(self, tree: ScenarioTree, n_edges: int) -> None:
        self._weight = tree.weight
        spans: dict[int, list[int]] = {}
        for row, leaf in enumerate(tree.leaves):
            for outcome in tree.lineage[leaf][:-1]:
                spans.setdefault(outcome, [row, row])[1] = row + 1
        self._inner = [(o, slice(*spans[o])) for o in sorted(spans, reverse=True)]
        self._most = np.array([[tree.weight[tree.lineage[leaf]].min()] for leaf in tree.leaves])
        self._unprojected = np.repeat(self._most, n_edges, axis=1)
        self._discount = {o: np.ones(n_edges) for o in spans}

    def step(self, used: Mask, step_size: float) -> None:
        # A weight far above the leaf's own cost would take too long to come down again.
        self._unprojected = np.minimum(self._unprojected * np.exp(step_size * used), 4 * self._most)

    def project(self) -> Floats:
        """Move each outcome's discount towards what its leaves can pay; return multipliers."""
        point = self._unprojected
        for o, rows in self._inner:
            paid = np.minimum(point[rows], self._most[rows]).sum(axis=0)
            change = np.minimum((self._weight[o] + _TINY) / (paid + _TINY), 2.0)
            if o:  # the top's discount has no limit, so that an edge's whole cost is handed out
                change = np.minimum(change, 1 / self._discount[o])
                self._discount[o] = np.maximum(self._discount[o] * change, 1e-100)
            point[rows] *= change
        multipliers = np.minimum(point, self._most)
        for o, rows in self._inner:
            paid = multipliers[rows].sum(axis=0)
            multipliers[rows] *= np.minimum(self._weight[o] / (paid + _TINY), 1.0)
        return multipliers
