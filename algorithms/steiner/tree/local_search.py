"""Local search on Steiner trees: key-path exchange, key-node removal and node insertion."""

import numpy as np

from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.trees import kruskal, pruned_spanning_tree, rooted
from stochnet.core.run import Run

_GAIN = 1 - 1e-12
_WORK_PER_CALL = 20_000_000
"""Kernels get this much work, counted in nodes and arcs, between two looks at the clock."""


def improve(graph: Graph, cost: Floats, root: int, is_terminal: Mask, tree: Mask, run: Run) -> Mask:
    """Return a tree that no single move improves, or the best one when `run` expires."""
    by_cost = np.argsort(cost)
    batch = 1 + _WORK_PER_CALL // (graph.n_nodes + graph.n_edges)
    tree = respan(graph, cost, root, is_terminal, tree)
    value = np.inf
    while cost[tree].sum() < value * _GAIN:
        value = cost[tree].sum()
        order = run.rng.permutation(graph.n_nodes)
        for begin in range(0, graph.n_nodes, batch):
            if run.expired:
                return tree
            nodes = order[begin : begin + batch]
            tree = _insert_nodes(graph, cost, tree, by_cost, nodes)
            tree = respan(graph, cost, root, is_terminal, tree)
            tree = _replace_key_paths(graph, cost, root, is_terminal, tree, nodes)
    return tree


@kernel
def respan(graph: Graph, cost: Floats, root: int, is_terminal: Mask, tree: Mask) -> Mask:
    """Return the cheapest tree on the nodes of `tree`, without useless leaves."""
    head = graph.head
    inside = np.zeros(len(is_terminal), np.bool_)
    for arc in range(len(head)):
        inside[head[arc]] |= tree[arc >> 1]
    usable = tree.copy()
    for edge in range(len(tree)):
        usable[edge] = inside[head[2 * edge]] and inside[head[2 * edge + 1]]
    return pruned_spanning_tree(graph, cost, usable, root, is_terminal)


@kernel
def _orient(graph: Graph, tree: Mask, root: int, is_terminal: Mask) -> tuple[Ints, Mask]:
    """Return each node's arc towards the root, and which nodes lie inside a key path."""
    order, up = rooted(graph, tree, root)
    children, is_inner = np.full(len(up), 0, np.int64), np.zeros(len(up), np.bool_)
    for node in order[::-1]:
        is_inner[node] = children[node] == 1 and not is_terminal[node]
        if up[node] >= 0:
            children[graph.head[up[node]]] += 1
    return up, is_inner


@kernel
def _scale_key_path(
    graph: Graph, cost: Floats, arc_cost: Floats, tree: Mask, is_inner: Mask, arc: int, scale: float
) -> tuple[float, int]:
    """Give the key path that starts with `arc` `scale` × its cost; return its cost and end."""
    start, arcs, head = graph
    length = 0.0
    while True:
        length += cost[arc >> 1]
        arc_cost[arc] = arc_cost[arc ^ 1] = scale * cost[arc >> 1]
        node = head[arc]
        if not is_inner[node]:
            return length, node
        for i in range(start[node], start[node + 1]):
            if tree[arcs[i] >> 1] and arcs[i] != arc ^ 1:
                arc = arcs[i]
                break


@kernel
def _replace_key_paths(
    graph: Graph, cost: Floats, root: int, is_terminal: Mask, tree: Mask, nodes: Ints
) -> Mask:
    """At each key node, take out the key path above it, or the whole node, and join up anew."""
    start, arcs, head = graph
    arc_cost = np.full(len(head), 0.0)
    changed = True
    for node in nodes:
        if changed:
            up, is_inner = _orient(graph, tree, root, is_terminal)
            for arc in range(len(head)):
                arc_cost[arc] = 0.0 if tree[arc >> 1] else cost[arc >> 1]
            changed = False
        if up[node] < 0 or is_inner[node]:
            continue
        freed, _ = _scale_key_path(graph, cost, arc_cost, tree, is_inner, up[node], 1.0)
        rejoined, spent = grow_tree(graph, arc_cost, node, is_terminal, freed * _GAIN)
        if spent == np.inf and not is_terminal[node]:
            below = node
            for i in range(start[node], start[node + 1]):
                if tree[arcs[i] >> 1] and arcs[i] != up[node]:
                    length, below = _scale_key_path(
                        graph, cost, arc_cost, tree, is_inner, arcs[i], 1.0
                    )
                    freed += length
            rejoined, spent = grow_tree(graph, arc_cost, below, is_terminal, freed * _GAIN)
        if spent < np.inf:
            tree = pruned_spanning_tree(graph, cost, rejoined, root, is_terminal)
            changed = True
            continue
        for i in range(start[node], start[node + 1]):
            if tree[arcs[i] >> 1]:
                _scale_key_path(graph, cost, arc_cost, tree, is_inner, arcs[i], 0.0)
    return tree


@kernel
def _insert_nodes(graph: Graph, cost: Floats, tree: Mask, by_cost: Ints, nodes: Ints) -> Mask:
    """Add each outside node that makes the spanning tree cheaper. `by_cost` sorts the edges."""
    start, arcs, head = graph
    n = len(start) - 1
    tree = tree.copy()
    inside = np.zeros(n, np.bool_)
    edges = np.full(2 * n, -1, np.int64)  # the tree's, by cost, then room for a node's
    merged, first, second = edges.copy(), edges.copy(), edges.copy()
    size, value = 0, 0.0
    for edge in by_cost:
        if tree[edge]:
            edges[size] = edge
            size += 1
            value += cost[edge]
            inside[head[2 * edge]] = inside[head[2 * edge + 1]] = True
    for node in nodes:
        links = 0
        for i in range(start[node], start[node + 1]):
            links += inside[head[arcs[i]]]
        if inside[node] or links < 3:  # with two links, a key-path exchange does as well
            continue
        for i in range(size):
            merged[i] = edges[i]
        count = size
        for i in range(start[node], start[node + 1]):
            if inside[head[arcs[i]]]:
                at = count
                while at and cost[merged[at - 1]] >= cost[arcs[i] >> 1]:
                    merged[at] = merged[at - 1]
                    at -= 1
                merged[at] = arcs[i] >> 1
                count += 1
        for i in range(count):
            first[i], second[i] = head[2 * merged[i]], head[2 * merged[i] + 1]
        kept = kruskal(n, first[:count], second[:count])
        new_value = 0.0
        for i in range(count):
            new_value += cost[merged[i]] * kept[i]
        if new_value < value * _GAIN:
            size, value, inside[node] = 0, new_value, True
            for i in range(count):
                tree[merged[i]] = kept[i]
                edges[size] = merged[i]
                size += kept[i]
    return tree
