"""The graph in which the tree-restricted model's two flows are one ordinary flow."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.problems.network import Network


class Layers:
    """Two copies of a network: recourse on nodes 0..n−1, first stage on nodes n..2n−1.

    A one-way switch leads from each first-stage node to its recourse twin. So a path from the
    root's first-stage copy to a terminal uses first-stage edges, and only then recourse edges.
    """

    def __init__(self, network: Network) -> None:
        self.n_nodes, self.n_edges = len(network.nodes), len(network.edges)
        nodes = np.arange(self.n_nodes)
        switches = np.column_stack([nodes + self.n_nodes, nodes])
        self.graph = build_graph(
            2 * self.n_nodes, np.vstack([network.ends, network.ends + self.n_nodes, switches])
        )
        self.exists = self.capacity(np.ones(self.n_edges), np.ones(self.n_edges)) > 0

    def in_first_stage(self, node: int) -> int:
        return node + self.n_nodes

    def capacity(self, now: Floats, later: Floats) -> Floats:
        """Return the arcs' capacities, given how much of each edge is bought in each stage."""
        switches = np.tile([2.0, 0.0], self.n_nodes)  # more than the one unit that ever flows
        return np.concatenate([per_arc(later), per_arc(now), switches])

    def split(self, arcs: Ints) -> tuple[list[int], list[int]]:
        """Return the network's edges under these arcs: the first-stage ones, and the others."""
        layer, edges = np.divmod(arcs >> 1, self.n_edges or 1)
        real = arcs < 4 * self.n_edges
        return edges[real & (layer == 1)].tolist(), edges[real & (layer == 0)].tolist()
