"""Gathering on a sparse graph, by Mettu and Plaxton's facility location: no table of distances."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import clear, label, new_search, next_distance, settle
from stochnet.core.graphs.locality import local_order
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime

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
    graph = graph.subgraph(by_place, edges)
    cost, demand, nodes = cost[edges], demand[by_place], place[nodes]
    charge = 2 * epsilon / (1 - epsilon)
    radius = _radii(graph, cost, demand, np.sort(nodes), charge, run.stop)
    is_hub = _open_hubs(
        graph, cost, nodes[np.argsort(radius[nodes], kind="stable")], radius, run.stop
    )
    if run.stop[0]:
        raise OutOfTime
    return is_hub[place]


@kernel
def _radii(
    graph: Graph, cost: Floats, demand: Floats, nodes: Ints, charge: float, stop: Mask
) -> Floats:
    n = len(demand)
    search, ball, radius = new_search(n), np.full(n, -1, np.int64), np.full(n, np.inf)
    distance = search.distance
    for centre in nodes:
        if stop[0]:
            break
        label(search, centre)
        size, mass, moment, opening = 0, 0.0, 0.0, 0.0
        while search.heap[-1] and (mass < 1 or mass * next_distance(search) - moment < opening):
            node = ball[size] = settle(graph, cost, search)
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
        clear(search)
    return radius


@kernel
def _open_hubs(graph: Graph, cost: Floats, nodes: Ints, radius: Floats, stop: Mask) -> Mask:
    """A new hub marks the nodes around it that it serves, so that few of them need to search."""
    n = len(radius)
    search, ball = new_search(n), np.full(n, -1, np.int64)
    is_hub, is_served = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for centre in nodes:
        if stop[0]:
            break
        if is_served[centre]:
            continue
        label(search, centre)
        size = 0
        while (
            search.heap[-1]
            and not is_served[centre]
            and next_distance(search) <= 2 * radius[centre]
        ):
            ball[size] = settle(graph, cost, search)
            is_served[centre] = is_hub[ball[size]]
            size += 1
        if not is_served[centre]:
            is_hub[centre] = True
            for i in range(size):  # those still to come have radii at least as large
                is_served[ball[i]] = True
        clear(search)
    return is_hub
