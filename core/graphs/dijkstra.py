"""Dijkstra's algorithm as steps for kernels, on a workspace that many searches can share.

`label` the sources, then `settle_all`, or `settle` one node at a time while a condition holds. A
search may be resumed after more labels are lowered. `clear` costs only what the search reached.
Where lengths are worked out on the way, loop over a node's arcs and `relax` each.

A `cost` has an entry for each arc, or else for each edge. Infinite costs are never used.
"""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import inlined, kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push


class Search(NamedTuple):
    distance: Floats
    """Each node's label: infinite until it is reached. Only `clear` may make it infinite again."""
    via: Ints
    """The arc into each reached node, and −1 at a source. `clear` leaves it as it is."""
    heap: Ints
    reached: Ints
    """The nodes with a finite label, in the order reached. The last entry is their number."""


@subroutine
def new_search(n: int) -> Search:
    return Search(np.full(n, np.inf), np.full(n, -1, np.int64), new_heap(n), np.full(n + 1, 0))


@inlined
def label(search: Search, node: int, distance: float = 0.0, arc: int = -1) -> None:
    """Give `node` a finite label, no higher than its last, and queue it to be scanned."""
    if search.distance[node] == np.inf:
        search.reached[search.reached[-1]] = node
        search.reached[-1] += 1
    search.distance[node], search.via[node] = distance, arc
    push(search.heap, search.distance, node)


@inlined
def relax(search: Search, node: int, distance: float, arc: int = -1) -> bool:
    """Label `node` if that lowers its distance, and say whether it did."""
    if distance < search.distance[node]:
        label(search, node, distance, arc)
        return True
    return False


@inlined
def next_distance(search: Search) -> float:
    """Return the least label in the queue, which is infinite if the queue is empty."""
    return search.distance[search.heap[0]] if search.heap[-1] else np.inf


@inlined
def pop_nearest(search: Search) -> int:
    """Take the nearest node from a queue that is not empty, for the caller to `scan`."""
    return pop(search.heap, search.distance)


@inlined
def scan(graph: Graph, cost: Floats, search: Search, node: int, limit: float = np.inf) -> None:
    """Relax the arcs that leave `node`, giving only labels below `limit`."""
    start, arcs, head = graph
    here, shift = search.distance[node], np.uint64(len(cost) < len(head))
    for i in range(start[node], start[node + 1]):
        arc = np.uint64(arcs[np.uint64(i)])  # unsigned, to spare numba its test for negative ones
        reach = here + cost[arc >> shift]
        if reach < search.distance[np.uint64(head[arc])] and reach < limit:
            label(search, head[arc], reach, arcs[i])


@inlined
def settle(graph: Graph, cost: Floats, search: Search, limit: float = np.inf) -> int:
    """Scan the nearest node of a queue that is not empty, and return it."""
    node = pop_nearest(search)
    scan(graph, cost, search, node, limit)
    return node


@kernel
def settle_all(graph: Graph, cost: Floats, search: Search, limit: float) -> None:
    """Finish the search. Nodes at `limit` or beyond get no new label."""
    while search.heap[-1]:
        settle(graph, cost, search, limit)


@kernel
def settle_until(graph: Graph, cost: Floats, search: Search, target: int) -> float:
    """Go on until the path to `target` is final, and return its length, which may be infinite."""
    while next_distance(search) < search.distance[target]:
        settle(graph, cost, search, np.inf)
    return search.distance[target]


@kernel
def propagate(graph: Graph, cost: Floats, search: Search, values: Floats) -> None:
    """Lower each node's value, in place, to the least of any node's value plus its distance."""
    clear(search)
    for node in range(len(values)):
        relax(search, node, values[node], -1)
    settle_all(graph, cost, search, np.inf)
    for node in range(len(values)):
        values[node] = search.distance[node]


@inlined
def clear(search: Search) -> None:
    """Forget the labels and empty the queue."""
    distance, _, heap, reached = search
    for i in range(reached[-1]):
        distance[reached[i]] = np.inf
    for i in range(heap[-1]):
        heap[len(distance) + heap[i]] = -1
    heap[-1] = reached[-1] = 0
