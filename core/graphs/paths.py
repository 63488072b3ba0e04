"""Shortest paths."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import label, new_search, settle_all


@kernel
def shortest_paths(graph: Graph, cost: Floats, is_source: Mask) -> tuple[Floats, Ints]:
    """Return each node's distance from the nearest source, and the arc that leads into it.

    The arc is −1 at sources and at nodes out of reach. `cost` is by arc or by edge.
    """
    search = new_search(len(is_source))
    for node in range(len(is_source)):
        if is_source[node]:
            label(search, node)
    settle_all(graph, cost, search, np.inf)
    return search.distance, search.via


def paths_from(graph: Graph, cost: Floats, source: int) -> tuple[Floats, Ints]:
    """`shortest_paths` from one node. `cost` may be read-only."""
    return shortest_paths(graph, np.array(cost, dtype=np.float64), graph.node_mask([source]))


def path_edges(graph: Graph, via: Ints, node: int) -> list[int]:
    """Return the edges on the shortest path that ends at `node`."""
    edges = []
    while (arc := int(via[node])) >= 0:
        edges.append(arc >> 1)
        node = graph.head[arc ^ 1]
    return edges


def shortest_path_tree(graph: Graph, cost: Floats, is_root: Mask, needed: Mask) -> Mask:
    """Return the edges on shortest paths from the roots to the needed nodes."""
    _, via = shortest_paths(graph, cost.astype(float), is_root)
    edges = np.zeros(graph.n_edges, dtype=np.bool_)
    for node in np.flatnonzero(needed).tolist():
        while (arc := via[node]) >= 0 and not edges[arc >> 1]:
            edges[arc >> 1] = True
            node = graph.head[arc ^ 1]
    return edges
