"""What the second stage costs: exactly on a tree or for few clients, and else by a fixed policy."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import (
    Search,
    clear,
    label,
    new_search,
    pop_nearest,
    scan,
)
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.graphs.subsets import dreyfus_wagner
from stochnet.core.stopping import checkpoint

_WORK_PER_CALL = 500_000


def any_below(parent: Ints, order: Ints, chances: Floats) -> Floats:
    """Return the chance that each node's subtree is active. `order` has children before parents."""
    below, above = chances.tolist(), parent.tolist()
    for node in order.tolist():
        below[above[node]] += below[node] * (1 - below[above[node]])
    return np.array(below)


def use_on_tree(graph: Graph, root: int, clients: Ints, probabilities: Floats) -> Floats:
    """Return the chance that each edge is needed, where the root's component is a tree."""
    is_root = graph.node_mask([root])
    hops, via = shortest_paths(graph, np.ones(len(graph.head)), is_root)
    order = np.argsort(-hops)
    order = order[via[order] >= 0]
    parent, chances = np.full(graph.n_nodes, -1), np.zeros(graph.n_nodes)
    parent[order], chances[clients] = graph.head[via[order] ^ 1], probabilities
    use = np.zeros(graph.n_edges)
    use[via[order] >> 1] = any_below(parent, order, chances)[order]
    return use


def all_steiner_costs(graph: Graph, price: Floats, root: int, clients: Ints) -> Floats:
    """Return the cheapest tree's cost for the root and each subset of clients, by its bits."""
    factor, never = np.ones(1 << len(clients)), np.zeros(1, dtype=np.bool_)
    return np.append(0.0, dreyfus_wagner(graph, price, clients, factor, never)[1:, root])


class NearestFirst:
    """The policy that joins the nearest active client by a shortest path, until none is left.

    It pays at most twice the cheapest recourse. All outcomes share one search from the root, and
    each then explores only where its own paths shorten the way.
    """

    def __init__(self, graph: Graph, prices: Floats, root: int, clients: Ints) -> None:
        distance, via = shortest_paths(graph, prices, graph.node_mask([root]))
        self._setting = (graph, prices, distance, via, np.array(clients))
        self.distances: Floats = distance[clients]
        """What each client costs if it alone is active."""

    def serve(self, active: Mask) -> tuple[Floats, Ints]:
        """Return what each row of `active` costs, and how many rows use each edge."""
        graph = self._setting[0]
        costs, uses = np.zeros(len(active)), np.zeros(graph.n_edges, dtype=np.int64)
        step = 1 + _WORK_PER_CALL // (graph.n_nodes + graph.n_edges)
        for first in range(0, len(active), step):
            checkpoint()
            costs[first : first + step], used = _serve(*self._setting, active[first : first + step])
            uses += used
        return costs, uses


@kernel
def _serve(
    graph: Graph, price: Floats, from_root: Floats, first_via: Ints, clients: Ints, active: Mask
) -> tuple[Floats, Ints]:
    n = len(from_root)
    _, _, heap, reached = new_search(n)
    costs, uses = np.full(len(active), 0.0), np.full(len(price), 0, np.int64)
    waits_in = np.full(n, -1, np.int64)
    for row in range(len(active)):
        distance, via = from_root.copy(), first_via.copy()
        search, missing, farthest = Search(distance, via, heap, reached), 0, 0.0
        for i in range(len(clients)):
            client = clients[i]
            if active[row, i] and via[client] >= 0:
                missing += 1
                waits_in[client], farthest = row, max(farthest, distance[client])
                label(search, client, distance[client], via[client])
        while missing:
            node = pop_nearest(search)
            if waits_in[node] != row:
                scan(graph, price, search, node, farthest)
                continue
            while via[node] >= 0:  # a node loses its arc when it joins the tree
                arc, via[node] = via[node], -1
                costs[row] += price[arc >> 1]
                uses[arc >> 1] += 1
                missing -= waits_in[node] == row
                waits_in[node] = -1
                if from_root[node] > 0.0:
                    label(search, node)
                node = graph.head[arc ^ 1]
        clear(search)
    return costs, uses
