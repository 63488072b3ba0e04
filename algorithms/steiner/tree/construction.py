"""The shortest-path heuristic of Takahashi and Matsuyama."""

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push


@kernel
def grow_tree(
    graph: Graph, arc_cost: Floats, first: int, is_terminal: Mask, budget: float
) -> tuple[Mask, float]:
    """Grow a tree from `first`, always joining the nearest terminal by a shortest path.

    Returns the tree's edges and cost. The cost is infinite, and the tree unfinished, if it would
    reach `budget`. One Dijkstra search serves throughout: each new path re-enters it at distance 0.
    """
    start, arcs, head = graph
    n = len(is_terminal)
    tree = np.zeros(len(head) // 2, np.bool_)
    joined = np.zeros(n, np.bool_)
    distance = np.full(n, np.inf)
    via = np.full(n, -1, np.int64)
    heap = new_heap(n)
    missing = 0
    for node in range(n):
        missing += is_terminal[node] and node != first
    joined[first] = True
    distance[first] = 0.0
    push(heap, distance, first)
    spent = 0.0
    while missing and heap[-1]:
        node = pop(heap, distance)
        if is_terminal[node] and not joined[node]:
            spent += distance[node]
            if spent >= budget:
                break
            while not joined[node]:
                joined[node] = True
                missing -= is_terminal[node]
                distance[node] = 0.0
                push(heap, distance, node)
                tree[via[node] >> 1] = True
                node = head[via[node] ^ 1]
            continue
        for i in range(start[node], start[node + 1]):
            arc = arcs[i]
            reach = distance[node] + arc_cost[arc]
            if reach < distance[head[arc]] and spent + reach < budget:
                distance[head[arc]] = reach
                via[head[arc]] = arc
                push(heap, distance, head[arc])
    return tree, np.inf if missing else spent
