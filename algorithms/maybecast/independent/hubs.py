"""Gathering on a sparse graph, by Mettu and Plaxton's facility location: no table of distances."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.background import stoppable
from stochnet.core.compiled import in_place, kernel
from stochnet.core.graphs.arrays import Graph, build_graph
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.graphs.locality import local_order
from stochnet.core.run import Run

METTU_PLAXTON_FACTOR = 3.0


def sparse_hubs(
    graph: Graph, cost: Floats, demand: Floats, nodes: Ints, epsilon: float, run: Run
) -> Mask:
    """Return hubs among the connected `nodes`, each nearest to `epsilon` of the demand, or more.

    A node costs 2ε/(1 − ε) times the cheapest way to bring it one unit. Its radius is that of the
    ball whose clients would pay this between them. By rising radius r, a node opens unless a hub
    lies within 2r. A hub is then the nearest for its whole ball, which holds 2ε/(1 + ε) at least,
    so no hub has to be closed afterwards.
    """
    # Each ball overlaps the last one, and lies close together in memory, so it is in the cache.
    by_place, edges = local_order(graph)
    place = np.argsort(by_place)
    graph = build_graph(graph.n_nodes, place[graph.head.reshape(-1, 2)[edges, ::-1]])
    cost, demand, nodes = cost[edges], demand[by_place], place[nodes]
    charge = 2 * epsilon / (1 - epsilon)
    radius = stoppable(run, lambda stop: _radii(graph, cost, demand, np.sort(nodes), charge, stop))
    nodes = nodes[np.argsort(radius[nodes], kind="stable")]
    return stoppable(run, lambda stop: _spread(graph, cost, nodes, radius, stop))[place]


@kernel
def _radii(
    graph: Graph, cost: Floats, demand: Floats, nodes: Ints, charge: float, stop: Mask
) -> Floats:
    n = len(demand)
    distance, heap, ball = np.full(n, np.inf), new_heap(n), np.full(n, -1, np.int64)
    radius = np.full(n, np.inf)
    for centre in nodes:
        if stop[0]:
            break
        distance[centre] = 0.0
        push(heap, distance, centre)
        size, mass, moment, opening = 0, 0.0, 0.0, 0.0
        while heap[-1] and (mass < 1 or mass * distance[heap[0]] - moment < opening):
            node = ball[size] = settle(graph, cost, distance, heap)
            size += 1
            opening += charge * distance[node] * min(demand[node], max(1 - mass, 0.0))
            mass += demand[node]
            moment += demand[node] * distance[node]
        mass = moment = 0.0
        for i in range(size):
            mass += demand[ball[i]]
            moment += demand[ball[i]] * distance[ball[i]]
            if mass > 0:
                radius[centre] = min(radius[centre], (opening + moment) / mass)
        forget(distance, heap, ball, size)
    return radius


@kernel
def _spread(graph: Graph, cost: Floats, nodes: Ints, radius: Floats, stop: Mask) -> Mask:
    """A new hub marks the nodes around it that it serves, so that few of them need to search."""
    n = len(radius)
    distance, heap, ball = np.full(n, np.inf), new_heap(n), np.full(n, -1, np.int64)
    is_hub, is_served = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for centre in nodes:
        if stop[0]:
            break
        if is_served[centre]:
            continue
        distance[centre] = 0.0
        push(heap, distance, centre)
        size = 0
        while heap[-1] and not is_served[centre] and distance[heap[0]] <= 2 * radius[centre]:
            ball[size] = settle(graph, cost, distance, heap)
            is_served[centre] = is_hub[ball[size]]
            size += 1
        if not is_served[centre]:
            is_hub[centre] = True
            for i in range(size):  # those still to come have radii at least as large
                is_served[ball[i]] = True
        forget(distance, heap, ball, size)
    return is_hub


@in_place
def settle(graph: Graph, cost: Floats, distance: Floats, heap: Ints) -> int:
    """Take one step of Dijkstra's search, and return its node."""
    start, arcs, head = graph
    node = pop(heap, distance)
    for i in range(start[node], start[node + 1]):
        reach = distance[node] + cost[arcs[i] >> 1]
        if reach < distance[head[arcs[i]]]:
            distance[head[arcs[i]]] = reach
            push(heap, distance, head[arcs[i]])
    return node


@in_place
def forget(distance: Floats, heap: Ints, settled: Ints, count: int) -> None:
    """Clear a search, in time proportional to what it saw."""
    for i in range(count):
        distance[settled[i]] = np.inf
    for i in range(heap[-1]):
        distance[heap[i]] = np.inf
        heap[len(distance) + heap[i]] = -1
    heap[-1] = 0
