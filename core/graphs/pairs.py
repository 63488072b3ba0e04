"""Shortest paths between many pairs of nodes, with no all-pairs matrix."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.dijkstra import clear, label, new_search, pop_nearest, relax
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.graphs.trees import components
from stochnet.core.stopping import checkpoint

_WORK_PER_CALL = 2_000_000


def route_pairs(graph: Graph, cost: Floats, pairs: Ints, weight: Floats) -> tuple[Floats, Floats]:
    """Put each pair (a row of `pairs`) on a shortest path; return the lengths and edge loads.

    An edge's load is the weight of the pairs that use it. One search from a hub settles all pairs
    that end there, and keeps the others' searches out of what the hub reaches more cheaply.
    """
    length, load = np.zeros(len(pairs)), np.zeros(graph.n_edges)
    if not len(pairs):
        return length, load
    arc_cost, hub = per_arc(cost), _hub(graph, cost, pairs)
    to_hub, hub_via = shortest_paths(graph, arc_cost, graph.node_mask([hub]))
    ends = np.where(pairs[:, :1] == hub, pairs[:, ::-1], pairs).astype(np.int64, order="C")
    weight = np.array(weight, dtype=np.float64)
    batch = (
        len(pairs)
        if np.all(ends[:, 1] == hub)
        else 1 + _WORK_PER_CALL // (graph.n_nodes + graph.n_edges)
    )
    for first in range(0, len(pairs), batch):
        if first:
            checkpoint()
        part = slice(first, first + batch)
        _route(graph, arc_cost, to_hub, hub_via, ends[part], weight[part], length[part], load)
    return length, load


def common_end(pairs: Ints) -> int | None:
    """Return a node that is an end of every pair, if there is one."""
    candidates = pairs[:1, ::-1].ravel().tolist()
    return next((node for node in candidates if (pairs == node).any(axis=1).all()), None)


def _hub(graph: Graph, cost: Floats, pairs: Ints) -> int:
    """Return the pairs' common end, or else a node in the largest piece that is free to cross."""
    if (root := common_end(pairs)) is not None:
        return root
    piece = components(graph.n_nodes, graph.ends[cost == 0])
    return int(np.argmax(piece == np.bincount(piece).argmax()))


@kernel
def _route(
    graph: Graph,
    arc_cost: Floats,
    to_hub: Floats,
    hub_via: Ints,
    pairs: Ints,
    weight: Floats,
    length: Floats,
    load: Floats,
) -> None:
    start, arcs, head = graph
    search = new_search(len(to_hub))
    distance, via = search.distance, search.via
    for k in range(len(pairs)):
        source, target = pairs[k, 0], pairs[k, 1]
        best = to_hub[source] + to_hub[target]
        label(search, source)
        while search.heap[-1]:
            node = pop_nearest(search)
            here = distance[node]
            if node == target:
                best = min(best, here)
            # Off the hub's component the difference is NaN, and prunes nothing.
            if here >= best or here + abs(to_hub[node] - to_hub[target]) >= best:
                continue
            for i in range(start[node], start[node + 1]):
                arc = arcs[i]
                other, reach = head[arc], here + arc_cost[arc]
                if reach < to_hub[source] + to_hub[other]:
                    relax(search, other, reach, arc)
        length[k] = best
        if best < np.inf and distance[target] == best:
            while via[target] >= 0:
                load[via[target] >> 1] += weight[k]
                target = head[via[target] ^ 1]
        elif best < np.inf:
            _add_tree_path(head, hub_via, source, target, weight[k], via, load)
        clear(search)


@subroutine
def _add_tree_path(
    head: Ints, up: Ints, first: int, second: int, weight: float, mark: Ints, load: Floats
) -> None:
    """Load the path between two nodes of the tree `up`. `mark` is scratch, without any −2."""
    node = second
    while up[node] >= 0:
        mark[node] = -2
        node = head[up[node] ^ 1]
    while up[first] >= 0 and mark[first] != -2:
        load[up[first] >> 1] += weight
        first = head[up[first] ^ 1]
    below = True
    while up[second] >= 0:
        below = below and second != first
        if below:
            load[up[second] >> 1] += weight
        mark[second] = -1
        second = head[up[second] ^ 1]
