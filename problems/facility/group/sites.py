"""Concave facility costs as plain ones, on the graph that models and algorithms work with."""

from collections.abc import Iterator

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.graphs.arrays import build_graph
from stochnet.problems.network import Network


class SiteGraph:
    """A site is a facility with one line, ``fixed + rate × resources``, of its cost's envelope.

    A facility with a plain cost is one site, on its own node. A site with a positive rate gets a
    new node, on a stub: an edge that costs every resource that rate. A root is joined to every
    site, so that a resource's forest is one tree. In `graph`, the network's edges come first, then
    the stubs, then the gates, whose even arcs run from the root to each site.
    """

    def __init__(self, network: Network, facility_nodes: Ints, tariffs: Floats) -> None:
        lines = [(i, *line) for i, costs in enumerate(tariffs) for line in _envelope(costs)]
        self.facility: Ints = np.array([line[0] for line in lines], dtype=np.int64)
        self.fixed: Floats = np.array([line[1] for line in lines], dtype=np.float64)
        self.rate: Floats = np.array([line[2] for line in lines], dtype=np.float64)
        self.home: Ints = facility_nodes[self.facility]
        self.stubbed: Ints = np.flatnonzero(self.rate)
        self.root = len(network.nodes) + len(self.stubbed)
        self.node: Ints = self.home.copy()
        self.node[self.stubbed] = np.arange(len(network.nodes), self.root)

        stubs = np.column_stack([self.node, self.home])[self.stubbed]
        gates = np.column_stack([np.full(len(lines), self.root), self.node])
        self.ends: Ints = np.vstack([network.ends, stubs, gates])
        self.graph = build_graph(self.root + 1, self.ends)
        self.first_stub = len(network.edges)
        self.first_gate = self.first_stub + len(stubs)
        self._cost = network.cost

    def __len__(self) -> int:
        return len(self.facility)

    def prices(self, weight: float, gates: Floats | float = 0.0) -> Floats:
        """Return what a resource of this weight pays for each edge, given the gates' prices."""
        gate_prices = np.broadcast_to(gates, len(self))
        return np.concatenate([weight * self._cost, self.rate[self.stubbed], gate_prices])

    def used_by(self, edges: Ints) -> Ints:
        """Return the sites whose gates are among `edges`."""
        return np.unique(edges[edges >= self.first_gate]) - self.first_gate


def _envelope(costs: Floats) -> Iterator[tuple[float, float]]:
    """Yield lines (fixed, rate) whose least value at n is ``costs[n − 1]``."""
    if costs[0] == costs[-1]:
        yield float(costs[0]), 0.0
        return
    previous = np.inf
    for n, rate in enumerate(np.diff(costs).tolist(), 1):
        if rate < previous * (1 - 1e-12):
            yield max(float(costs[n - 1]) - n * rate, 0.0), max(rate, 0.0)
            previous = rate
