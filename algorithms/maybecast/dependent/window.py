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
        inside[self.graph.head.reshape(-1, 2)[used]] = True
        nodes = np.flatnonzero(inside)
        start, arcs, head, kept = _induced(self.graph, nodes)
        return Window(Graph(start, arcs, head), self.nodes[nodes], self.edges[kept]), kept


@kernel
def _induced(graph: Graph, nodes: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the arrays of the graph on the sorted `nodes`, and the edges that it keeps."""
    start, arcs, head = graph
    node_number, edge_number = (
        np.full(len(start), -1, np.int64),
        np.full(len(head) // 2, -1, np.int64),
    )
    for k in range(len(nodes)):
        node_number[nodes[k]] = k
    new_start, new_arcs = np.full(len(nodes) + 1, 0, np.int64), np.empty(len(arcs), np.int64)
    count = 0
    for k in range(len(nodes)):
        for i in range(start[nodes[k]], start[nodes[k] + 1]):
            if node_number[head[arcs[i]]] >= 0:
                new_arcs[count], edge_number[arcs[i] >> 1] = arcs[i], 0
                count += 1
        new_start[k + 1] = count
    kept, new_head, n_kept = np.empty(count // 2, np.int64), np.empty(count, np.int64), 0
    for edge in range(len(edge_number)):
        if edge_number[edge] == 0:
            kept[n_kept], edge_number[edge] = edge, n_kept
            n_kept += 1
    for i in range(count):
        arc = new_arcs[i]
        new_arcs[i] = 2 * edge_number[arc >> 1] + (arc & 1)
        new_head[new_arcs[i]] = node_number[head[arc]]
    return new_start, new_arcs[:count], new_head, kept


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
