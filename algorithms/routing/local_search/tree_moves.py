"""Iterated local search for a tree under a length limit: overgrow, span anew, prune, and grow."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.annealing import Batch, tolerated_loss
from stochnet.algorithms.routing.local_search.sequence import random_below, reseed, uniform
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import in_place, kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import Search, clear, label, new_search, pop_nearest

_TINY = 1e-300


class TreeData(NamedTuple):
    graph: Graph
    cost: Floats
    prize: Floats
    root: int
    limit: float


class Tree(NamedTuple):
    nodes: Mask
    into: Ints
    """The arc from each node's parent; −1 at the root."""
    length: float
    prize: float


def anneal(data: TreeData, nodes: Mask, batch: Batch) -> tuple[Mask, Tree]:
    """Start from the tree on `nodes`; return the last tree's nodes, and the best tree."""
    last, inside, into, length, prize = _anneal(data, nodes, batch)
    return last, Tree(inside, into, length, prize)


@kernel
def _anneal(data: TreeData, nodes: Mask, batch: Batch) -> tuple[Mask, Mask, Ints, float, float]:
    reseed(batch.seed)
    current = best = _fitted(data, nodes, data.prize, data.limit)
    for _ in range(batch.iterations):
        nodes, score = current.nodes.copy(), data.prize.copy()
        noise = uniform()
        for v in range(len(score)):
            score[v] *= 1 - noise * uniform()
        chosen = random_below(len(nodes))
        spare = data.limit / (1 + np.count_nonzero(nodes)) * (0.5 + random_below(5))
        if nodes[chosen]:
            nodes[chosen], score[chosen] = False, 0.0
            spare *= random_below(2)
        else:
            score[chosen] = (score[chosen] + current.prize / len(nodes)) * (1 + random_below(100))
        trial = _fitted(data, nodes, score, data.limit + spare)
        trial = _fitted(data, trial.nodes, data.prize, data.limit)
        if trial.prize > best.prize or (trial.prize == best.prize and trial.length < best.length):
            best = trial
        saved = (current.length - trial.length) / (data.limit + _TINY)
        gain = trial.prize - current.prize + 0.5 * saved * current.prize
        if gain >= -tolerated_loss(batch.temperature, uniform()):
            current = trial
    return current.nodes, best.nodes, best.into, best.length, best.prize


@subroutine
def _fitted(data: TreeData, nodes: Mask, score: Floats, limit: float) -> Tree:
    """Span `nodes` from the root, prune to `limit`, and grow as far as that allows."""
    n = len(nodes)
    inside, order, search = np.zeros(n, np.bool_), np.full(n, -1), new_search(n)
    lengths, prizes = np.full(n, 0.0), np.full(n, 0.0)
    count = _span(data, nodes, inside, order, search)
    length = _prune(data, inside, search.via, order[:count], limit, lengths, prizes)
    length = _grow(data, inside, score, limit, length, prizes, search)
    prize = 0.0
    for v in range(n):
        prize += data.prize[v] * inside[v]
    return Tree(inside, search.via, length, prize)


@in_place
def _span(data: TreeData, nodes: Mask, inside: Mask, order: Ints, search: Search) -> int:
    """Prim's algorithm. List the nodes reached in `order`, parents first, and count them."""
    start, arcs, head = data.graph
    count = 0
    label(search, data.root)
    while search.heap[-1]:
        u = pop_nearest(search)
        inside[u], order[count], count = True, u, count + 1
        for i in range(start[u], start[u + 1]):
            v, cost = head[arcs[i]], data.cost[arcs[i] >> 1]
            if nodes[v] and not inside[v] and cost < search.distance[v]:
                label(search, v, cost, arcs[i])
    return count


@in_place
def _prune(
    data: TreeData,
    inside: Mask,
    into: Ints,
    order: Ints,
    limit: float,
    length: Floats,
    prize: Floats,
) -> float:
    """Cut off the branches with no prize, then the least prize per length; return the length."""
    head = data.graph.head
    while True:
        for v in order:
            inside[v] = v == data.root or (inside[v] and inside[head[into[v] ^ 1]])
            length[v], prize[v] = 0.0, data.prize[v]
        for i in range(len(order) - 1, 0, -1):
            v = order[i]
            inside[v] = inside[v] and prize[v] > 0
            if inside[v]:
                length[v] += data.cost[into[v] >> 1]
                length[head[into[v] ^ 1]] += length[v]
                prize[head[into[v] ^ 1]] += prize[v]
        over = length[data.root] - limit
        if over <= 0:
            return float(length[data.root])
        best, cut = -1.0, -1
        for i in range(1, len(order)):
            v = order[i]
            if inside[v] and min(length[v], over) / prize[v] > best:
                best, cut = min(length[v], over) / prize[v], v
        inside[cut] = False


@in_place
def _grow(
    data: TreeData,
    inside: Mask,
    score: Floats,
    limit: float,
    length: float,
    gain: Floats,
    search: Search,
) -> float:
    """Add the shortest path with the most score per length while one fits; return the length."""
    start, arcs, head = data.graph
    away, into = search.distance, search.via
    clear(search)
    for v in range(len(inside)):
        gain[v] = 0.0
        if inside[v]:
            label(search, v, 0.0, into[v])
    while True:
        while search.heap[-1]:
            u = pop_nearest(search)
            for i in range(start[u], start[u + 1]):
                v, far = head[arcs[i]], away[u] + data.cost[arcs[i] >> 1]
                if far < away[v] and length + far <= limit:
                    gain[v] = gain[u] + score[v]
                    label(search, v, far, arcs[i])
        best, v = 0.0, -1
        for u in range(len(inside)):
            is_choice = not inside[u] and score[u] > 0 and length + away[u] <= limit
            if is_choice and gain[u] > best * away[u]:
                best, v = gain[u] / max(away[u], _TINY), u
        if v < 0:
            return length
        while not inside[v]:
            length += data.cost[into[v] >> 1]
            inside[v], gain[v] = True, 0.0
            label(search, v, 0.0, into[v])
            v = head[into[v] ^ 1]
