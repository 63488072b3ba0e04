"""The Steiner forest algorithm of Agrawal, Klein and Ravi."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.stopping import enforcing


def steiner_forest(graph: Graph, cost: Floats, pairs: Ints) -> tuple[Mask, float]:
    """Return a forest that joins each connected pair, and a bound of half its cost or more.

    A moat grows while it separates a pair. Whenever two growing moats meet, the path between them
    is kept, even if no pair needs it in the end: the strictness that sample-and-augment rests on
    is proved for this forest, not for a pruned one.
    """
    tight, links, dual = _grow(graph, cost.copy(), np.array(pairs, dtype=np.int64, order="C"))
    with enforcing(None):  # quick in a forest, and often a first plan
        _, load = route_pairs(graph, np.where(tight, 0.0, np.inf), links, np.ones(len(links)))
    return load > 0, dual


@kernel
def _grow(graph: Graph, cost: Floats, pairs: Ints) -> tuple[Mask, Ints, float]:
    """Return the tight forest, the terminals through which growing moats met, and the dual.

    The moats round node v are offset[v] wide, plus the time if v's moat grows. An edge's key is
    never later than the time at which it is tight, and is corrected when it comes up.
    """
    start, arcs, head = graph
    n = len(start) - 1
    moat, last, terminal = np.arange(n), np.arange(n), np.arange(n)
    following, size = np.full(n, -1, np.int64), np.full(n, 1, np.int64)
    speed, offset = np.full(n, 0.0), np.full(n, 0.0)
    key, heap = np.full(len(cost), np.inf), new_heap(len(cost))
    tight, links = np.zeros(len(cost), np.bool_), np.empty((2 * len(pairs), 2), np.int64)
    for k in range(len(pairs)):
        if pairs[k, 0] != pairs[k, 1]:
            speed[pairs[k, 0]] = speed[pairs[k, 1]] = 1.0
    growing = speed.sum()
    for edge in range(len(cost)):
        rate = speed[head[2 * edge]] + speed[head[2 * edge + 1]]
        if rate:
            key[edge] = cost[edge] / rate
            push(heap, key, edge)

    now, dual, n_links = 0.0, 0.0, 0
    while growing and heap[-1]:
        edge = pop(heap, key)
        u, v = head[2 * edge], head[2 * edge + 1]
        a, b, promised = moat[u], moat[v], key[edge]
        key[edge] = np.inf
        if a == b or not speed[a] + speed[b]:
            continue
        due = (cost[edge] - offset[u] - offset[v]) / (speed[a] + speed[b])
        if due > promised:
            key[edge] = due
            push(heap, key, edge)
            continue
        dual += growing * max(due - now, 0.0)
        now, tight[edge] = max(due, now), True

        new_speed, kept = 1.0, terminal[a] if speed[a] else terminal[b]
        if speed[a] and speed[b]:
            links[n_links, 0], links[n_links, 1] = terminal[a], terminal[b]
            n_links, new_speed = n_links + 1, 0.0
            for k in range(len(pairs)):
                first, second = moat[pairs[k, 0]], moat[pairs[k, 1]]
                if (first == a or first == b) != (second == a or second == b):  # noqa: SIM109
                    new_speed = 1.0
                    break
        growing += new_speed - speed[a] - speed[b]
        for side in (a, b):
            change, node = new_speed - speed[side], side
            while change and node >= 0:
                offset[node] -= change * now
                for i in range(start[node], start[node + 1] if change > 0 else 0):
                    other, edge = head[arcs[i]], arcs[i] >> 1
                    due = (cost[edge] - offset[node] - offset[other]) / (1 + speed[moat[other]])
                    if moat[other] != a and moat[other] != b and due < key[edge]:
                        key[edge] = due
                        push(heap, key, edge)
                node = following[node]

        if size[a] < size[b]:
            a, b = b, a
        node = b
        while node >= 0:
            moat[node] = a
            node = following[node]
        following[last[a]] = b
        last[a], size[a], speed[a], terminal[a] = last[b], size[a] + size[b], new_speed, kept
    return tight, links[:n_links], dual
