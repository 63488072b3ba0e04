"""Primal-dual moat growing for a tree, by one shortest-path search (Mehlhorn, 1988)."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.graphs.trees import kruskal, pruned_spanning_tree


def grow_moats(graph: Graph, cost: Floats, is_terminal: Mask) -> tuple[Mask, float]:
    """Return the primal-dual tree on connected terminals, and the sum of the moats' duals.

    All moats grow at one speed until a single one is left. So a node joins the moat of its nearest
    terminal, and two moats meet at half the length of the shortest path between them: one Dijkstra
    search and one Kruskal scan give every event in order.
    """
    if is_terminal.sum() < 2:
        return np.zeros(graph.n_edges, dtype=np.bool_), 0.0
    via, _, merges, meeting_time = _meetings(graph, cost, is_terminal)
    tight = np.zeros(graph.n_edges, dtype=np.bool_)
    tight[merges] = tight[via[via >= 0] >> 1] = True
    tree = pruned_spanning_tree(graph, cost.copy(), tight, int(is_terminal.argmax()), is_terminal)
    # Each merge ends the growth of one moat, and the last merge that of two.
    return tree, float(meeting_time[merges].sum() + meeting_time[merges[-1]])


def nearest_terminal_tree(graph: Graph, cost: Floats, is_terminal: Mask) -> tuple[Ints, Floats]:
    """Return the terminals' spanning forest by distance: its pairs and lengths, shortest first."""
    _, moat, merges, meeting_time = _meetings(graph, cost, is_terminal)
    return moat[graph.head.reshape(-1, 2)[merges]], 2 * meeting_time[merges]


def _meetings(graph: Graph, cost: Floats, is_terminal: Mask) -> tuple[Ints, Ints, Ints, Floats]:
    """Return each node's arc and moat, the edges where moats merge, and each edge's time."""
    distance, via = shortest_paths(graph, per_arc(cost), is_terminal)
    moat = np.arange(graph.n_nodes)
    moat[via >= 0] = graph.head[via[via >= 0] ^ 1]
    while not np.array_equal(moat[moat], moat):
        moat = moat[moat]

    u, v = graph.head[::2], graph.head[1::2]
    meeting_time = (distance[u] + cost + distance[v]) / 2
    order = np.argsort(meeting_time, kind="stable")
    order = order[np.isfinite(meeting_time[order])]
    merges = order[kruskal(graph.n_nodes, moat[u[order]], moat[v[order]])]
    return via, moat, merges, meeting_time
