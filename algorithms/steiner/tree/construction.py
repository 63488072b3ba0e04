"""The shortest-path heuristic of Takahashi and Matsuyama."""

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import label, new_search, pop_nearest, scan


@kernel
def grow_tree(
    graph: Graph, arc_cost: Floats, first: int, is_terminal: Mask, budget: float
) -> tuple[Mask, float]:
    """Grow a tree from `first`, always joining the nearest terminal by a shortest path.

    Returns the tree's edges and cost. The cost is infinite, and the tree unfinished, if it would
    reach `budget`. One Dijkstra search serves throughout: each new path re-enters it at distance 0.
    """
    head, search = graph.head, new_search(len(is_terminal))
    tree, via = np.zeros(len(head) // 2, np.bool_), search.via
    missing, spent = 0, 0.0
    for node in range(len(is_terminal)):
        missing += is_terminal[node] and node != first
    label(search, first)
    while missing and search.heap[-1]:
        node = pop_nearest(search)
        if via[node] < 0 or not is_terminal[node]:
            scan(graph, arc_cost, search, node, budget - spent)
            continue
        spent += search.distance[node]
        if spent >= budget:
            break
        while via[node] >= 0:  # a node loses its arc when it joins the tree
            arc = via[node]
            label(search, node)
            missing -= is_terminal[node]
            tree[arc >> 1], node = True, head[arc ^ 1]
    return tree, np.inf if missing else spent
