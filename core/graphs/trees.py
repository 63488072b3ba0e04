"""Spanning trees, rooted forests and connected components."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push


@kernel
def pruned_spanning_tree(
    graph: Graph, cost: Floats, usable: Mask, root: int, is_terminal: Mask
) -> Mask:
    """Span the root's component of the usable edges at least cost, then drop useless leaves."""
    start, arcs, head = graph
    n = len(is_terminal)
    key = np.full(n, np.inf)
    via = np.full(n, -1, np.int64)
    order = np.full(n, -1, np.int64)
    heap = new_heap(n)
    push(heap, key, root)
    count = 0
    while heap[-1]:
        node = pop(heap, key)
        key[node] = -np.inf
        order[count] = node
        count += 1
        for i in range(start[node], start[node + 1]):
            arc = arcs[i]
            if usable[arc >> 1] and cost[arc >> 1] < key[head[arc]]:
                key[head[arc]] = cost[arc >> 1]
                via[head[arc]] = arc
                push(heap, key, head[arc])

    tree = np.zeros(len(cost), np.bool_)
    needed = is_terminal.copy()
    for i in range(count - 1, 0, -1):
        if needed[order[i]]:
            arc = via[order[i]]
            tree[arc >> 1] = True
            needed[head[arc ^ 1]] = True
    return tree


@kernel
def find_set(parent: Ints, item: int) -> int:
    """Return the representative of `item` in a union-find forest, halving the path to it."""
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def kruskal(n_nodes: int, first: Ints, second: Ints) -> Mask:
    """Scan the node pairs in the order given, and keep each that closes no cycle."""
    parent = np.arange(n_nodes)
    kept = np.zeros(len(first), np.bool_)
    for i in range(len(first)):
        a, b = find_set(parent, first[i]), find_set(parent, second[i])
        if a != b:
            parent[a] = b
            kept[i] = True
    return kept


def spanning_forest(graph: Graph, cost: Floats, usable: Mask) -> Mask:
    """Return a cheapest forest that joins whatever the usable edges join."""
    edges = np.flatnonzero(usable)
    edges = edges[np.argsort(cost[edges], kind="stable")]
    forest = np.zeros_like(usable)
    forest[edges] = kruskal(graph.n_nodes, graph.head[2 * edges], graph.head[2 * edges + 1])
    return forest


@subroutine
def rooted(graph: Graph, forest: Mask, root: int) -> tuple[Ints, Ints]:
    """Return the nodes of the root's tree, parents first, and each node's arc towards the root.

    The arc is negative at a root and outside the tree. With −1, every tree gets a root of its own.
    """
    start, arcs, head = graph
    n = len(start) - 1
    order, up = np.full(n, -1, np.int64), np.full(n, -2, np.int64)
    done, count = 0, 0
    for first in range(max(root, 0), n if root < 0 else root + 1):
        if up[first] == -2:
            up[first], order[count] = -1, first
            count += 1
        while done < count:
            node = order[done]
            done += 1
            for i in range(start[node], start[node + 1]):
                if forest[arcs[i] >> 1] and up[head[arcs[i]]] == -2:
                    up[head[arcs[i]]], order[count] = arcs[i] ^ 1, head[arcs[i]]
                    count += 1
    return order[:count], up


def components(n_nodes: int, ends: Ints) -> Ints:
    """Return each node's connected component, numbered from 0, for an (edges × 2) array."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(ends)), tuple(ends.T)), (n_nodes, n_nodes))
    return connected_components(links, directed=False)[1].astype(np.int64)
