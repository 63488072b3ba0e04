"""The problem without capacities as one Steiner arborescence, for dual ascent."""

import numpy as np

from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.core.run import Run
from stochnet.problems.facility.group import GroupFacilityLocation


class LayeredGraph:
    """A copy of the graph for each resource. An arc from the root, at a site's fixed cost, leads to
    a node that all copies share, and from there the site's gates lead into each copy."""

    def __init__(self, problem: GroupFacilityLocation) -> None:
        sites, count = problem.sites, len(problem.resources)
        shared = count * sites.root + np.arange(len(sites))
        self._root = count * sites.root + len(sites)
        self._shape = (count, 2 * sites.graph.n_edges)
        ends, costs, terminals = [], [], []
        for r, weight in enumerate(problem.resource_weights):
            ends.append(sites.ends + r * sites.root)
            ends[-1][sites.first_gate :, 0] = shared
            costs.append(per_arc(sites.prices(weight)))
            costs[-1][2 * sites.first_gate + 1 :: 2] = np.inf
            terminals.append(problem.client_numbers[r] + r * sites.root)
        ends.append(np.column_stack([np.full(len(sites), self._root), shared]))
        costs.append(np.column_stack([sites.fixed, np.full(len(sites), np.inf)]).ravel())
        self._ends, self._cost = np.vstack(ends), np.concatenate(costs)
        self._terminals = np.concatenate(terminals)
        self._useful: Mask = np.isfinite(self._cost)

    def ascend(self, run: Run, best: float) -> tuple[float, Floats]:
        """Return a bound on the plans cheaper than `best`, and the sites' reduced costs.

        Arcs that no such plan needs are dropped for good. The nodes are shuffled first, so that
        each call breaks ties anew.
        """
        label = run.rng.permutation(self._root + 1)
        graph, root = build_graph(len(label), label[self._ends]), int(label[self._root])
        is_terminal = graph.node_mask(label[self._terminals])
        cost = np.where(self._useful, self._cost, np.inf)
        bound, reduced = dual_ascent(graph, cost, root, is_terminal, run)
        if not run.expired:
            penalty = arc_penalties(graph, reduced, root, is_terminal)
            self._useful &= bound + penalty <= best * (1 + 1e-9)
        return min(bound, best), reduced[np.prod(self._shape) :: 2]

    def useful_arcs(self) -> Mask:
        """Return, for each resource, the arcs that its forest in a cheaper plan may use."""
        return self._useful[: np.prod(self._shape)].reshape(self._shape)
