"""An undirected graph as three integer arrays."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask


class Graph(NamedTuple):
    """Edge ``e`` is the arcs ``2e`` and ``2e + 1``, so ``a ^ 1`` is the reverse of arc ``a``.

    The arcs that leave node ``v`` are ``arcs[start[v]:start[v + 1]]``; arc ``a`` runs from
    ``head[a ^ 1]`` to ``head[a]``.
    """

    start: Ints
    arcs: Ints
    head: Ints

    @property
    def n_nodes(self) -> int:
        return len(self.start) - 1

    @property
    def n_edges(self) -> int:
        return len(self.head) // 2

    @property
    def ends(self) -> Ints:
        """The (edges × 2) array that `build_graph` takes."""
        return self.head.reshape(-1, 2)[:, ::-1]

    def leaving(self, node: int) -> list[int]:
        return self.arcs[self.start[node] : self.start[node + 1]].tolist()

    def entering(self, node: int) -> list[int]:
        return [arc ^ 1 for arc in self.leaving(node)]

    def node_mask(self, nodes: Ints | list[int]) -> Mask:
        mask = np.zeros(self.n_nodes, dtype=np.bool_)
        mask[nodes] = True
        return mask

    def touched(self, edges: Mask) -> Mask:
        """Return the nodes at the ends of the given edges."""
        return self.node_mask(self.head[np.repeat(edges, 2)])

    def edges_within(self, nodes: Mask) -> Mask:
        """Return the edges that have both ends among the given nodes."""
        inside = nodes[self.head]
        return inside[::2] & inside[1::2]

    def end_sums(self, node_values: Floats) -> Floats:
        """Give each edge the sum of the values at its two ends."""
        at_head = node_values[self.head]
        return at_head[::2] + at_head[1::2]

    def subgraph(self, nodes: Ints, edges: Ints) -> "Graph":
        """Return a part of the graph, numbered in the order given. Edges keep their direction."""
        number = np.full(self.n_nodes, -1)
        number[nodes] = np.arange(len(nodes))
        return build_graph(len(nodes), number[self.ends[edges]])


def build_graph(n_nodes: int, ends: Ints) -> Graph:
    """Build a graph from an (edges × 2) array. Arc ``2e`` runs from ``ends[e, 0]``."""
    tail = ends.ravel()
    start = np.concatenate(([0], np.cumsum(np.bincount(tail, minlength=n_nodes))))
    return Graph(start, np.argsort(tail, kind="stable"), ends[:, ::-1].flatten())


def per_arc(edge_values: Floats) -> Floats:
    """Give both arcs of each edge the edge's value."""
    return np.repeat(edge_values, 2, axis=-1)
