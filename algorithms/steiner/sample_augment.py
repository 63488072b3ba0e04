"""Sample-and-augment: a tree on sampled clients, which the others join by shortest paths.

Routes are given as ``up``: each node's arc towards the root, negative at the root and at nodes
without a route. Arc ``a`` lies on edge ``a >> 1`` and leads to ``graph.head[a]``.
"""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import Search, clear, label, new_search, pop_nearest, scan
from stochnet.core.graphs.paths import shortest_paths

OUTSIDE, _ROOT = -1, -2
_WANTED, _TAKEN = 1, 2


class Scratch(NamedTuple):
    """Left clean by every search, so that a search costs only what it explores."""

    search: Search
    state: Ints


class GrowingTree:
    """A tree through the root that grows by sets of terminals, and can shrink back."""

    def __init__(self, graph: Graph, cost: Floats, root: int) -> None:
        n = graph.n_nodes
        self.graph, self.cost = graph, np.array(cost, dtype=np.float64)
        """`cost` is the tree's own copy, which may be changed between joins."""
        self.up = np.full(n, OUTSIDE, np.int64)
        self.up[root] = _ROOT
        self.size = 0
        """The number of edges."""
        self.order = np.zeros(n, np.int64)
        self.scratch = Scratch(new_search(n), np.zeros(n, np.int64))

    def join(self, terminals: Ints | list[int]) -> Ints:
        """Join the terminals that have a path to the root, and return the new edges.

        These cost no more than a minimum spanning tree, by distance, on the terminals and the
        contracted tree so far: at most twice the cheapest way to join them.
        """
        before, wanted = self.size, np.array(terminals, dtype=np.int64)
        self.size = join_terminals(
            self.graph, self.cost, wanted, self.up, self.order, before, self.scratch
        )
        return self.up[self.order[before : self.size]] >> 1

    def shrink(self, size: int) -> None:
        """Undo the joins that were made since the tree had this `size`."""
        self.up[self.order[size : self.size]] = OUTSIDE
        self.size = size

    def edges(self) -> Mask:
        mask = np.zeros(self.graph.n_edges, dtype=np.bool_)
        mask[self.up[self.order[: self.size]] >> 1] = True
        return mask

    def augmented(self) -> Ints:
        """Return ``up`` for every node: a shortest path to the tree, then along the tree."""
        inside = self.up != OUTSIDE
        _, via = shortest_paths(self.graph, self.cost, inside)
        return np.where(via >= 0, via ^ 1, self.up)


def tree_on_sample(
    graph: Graph, cost: Floats, root: int, clients: Ints, chances: Floats, rng: np.random.Generator
) -> GrowingTree:
    """Sample each client with its chance, and join the sample to the root."""
    tree = GrowingTree(graph, cost, root)
    tree.join(clients[rng.random(len(clients)) < chances])
    return tree


@kernel
def route(graph: Graph, up: Ints, node: int) -> Ints:
    """Return the arcs that lead from `node` to the root."""
    length, at = 0, node
    while up[at] >= 0:
        length, at = length + 1, graph.head[up[at]]
    arcs = np.full(length, -1, np.int64)
    for i in range(length):
        arcs[i] = up[node]
        node = graph.head[arcs[i]]
    return arcs


@kernel
def join_terminals(
    graph: Graph, cost: Floats, terminals: Ints, up: Ints, order: Ints, size: int, scratch: Scratch
) -> int:
    """Grow a piece from each loose terminal, by the nearest other one, until the tree is nearest.

    Each step takes the shortest way out of a piece, as a spanning tree algorithm would. The new
    nodes go into `order`, after its first `size`; the new size is returned.
    """
    head, (search, state), via = graph.head, scratch, scratch.search.via
    for terminal in terminals:
        state[terminal] = _WANTED
    for first in terminals:
        if up[first] != OUTSIDE:
            continue
        label(search, first)
        state[first], contact = _TAKEN, -1
        while search.heap[-1] and contact < 0:
            node = pop_nearest(search)
            if up[node] != OUTSIDE:
                contact = node
            elif state[node] == _WANTED:
                while state[node] != _TAKEN:
                    label(search, node, 0.0, via[node])
                    state[node], node = _TAKEN, head[via[node] ^ 1]
            else:
                scan(graph, cost, search, node)

        node = contact
        while contact >= 0 and node != first:  # this stretch turns round to face the tree
            arc = via[node]
            node = head[arc ^ 1]
            up[node], state[node] = arc, _TAKEN
        for i in range(search.reached[-1]):
            node = search.reached[i]
            if state[node] == _TAKEN:
                state[node] = 0
                if contact >= 0:
                    up[node] = via[node] ^ 1 if up[node] == OUTSIDE else up[node]
                    order[size] = node
                    size += 1
        clear(search)
    for terminal in terminals:
        state[terminal] = 0
    return size
