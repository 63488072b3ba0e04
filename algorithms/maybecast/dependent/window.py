"""A part of the graph, so that rerouting a branch costs about as much as the branch is large."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph


class Window(NamedTuple):
    """A graph with numbers of its own, which keep the order and direction of the whole graph's."""

    graph: Graph
    nodes: Ints
    edges: Ints

    @classmethod
    def whole(cls, graph: Graph) -> Window:
        return cls(graph, np.arange(graph.n_nodes), np.arange(graph.n_edges))

    def outer_arcs(self, arcs: Ints) -> Ints:
        return 2 * self.edges[arcs >> 1] + (arcs & 1)

    def around(self, homes: Ints, size: int, via: Ints, used: Ints) -> tuple[Window, Ints]:
        """Return a smaller window, and its edges' numbers in this one.

        It holds the `size` nodes that are fewest hops from `homes`, their ways to the root in the
        tree `via`, and the edges `used`.
        """
        inside = _surroundings(self.graph, homes, size, via)
        inside[self.graph.ends[used]] = True
        nodes, kept = np.flatnonzero(inside), np.flatnonzero(self.graph.edges_within(inside))
        return Window(self.graph.subgraph(nodes, kept), self.nodes[nodes], self.edges[kept]), kept


@kernel
def _surroundings(graph: Graph, homes: Ints, size: int, via: Ints) -> Mask:
    start, arcs, head = graph
    inside, queue = np.full(len(via), False), np.full(len(via), -1, np.int64)
    count = scanned = 0
    for node in homes:
        if not inside[node]:
            inside[node], queue[count] = True, node
            count += 1
    while scanned < count < size:
        for i in range(start[queue[scanned]], start[queue[scanned] + 1]):
            if not inside[head[arcs[i]]]:
                inside[head[arcs[i]]], queue[count] = True, head[arcs[i]]
                count += 1
        scanned += 1
    for k in range(count):
        node = queue[k]
        while via[node] >= 0 and not inside[head[via[node] ^ 1]]:
            node = head[via[node] ^ 1]
            inside[node] = True
    return inside
