"""The primal-dual k-tree subroutine, for every prize at once, and paths made from its trees.

Node 0 is a path's start and node 1 its end. With a multiplier λ on prize, the moats of Goemans
and Williamson give a tree on both whose length − λ × prize is at most that of any such path
(Chaudhuri, Godfrey, Rao and Talwar, 2003). A tree or path is a row of nodes in the order of a
walk, filled up with 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.submodular.prize_steiner.moats import grow, prune
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph, build_graph

_NOISE = 1e-10


class Trees(NamedTuple):
    """By rising prize. No path lies below the chords between them."""

    prize: Floats
    length: Floats
    walks: Ints


def k_trees(distance: Floats, prize: Floats) -> Trees:
    """`distance` is symmetric and finite, and all nodes but the two ends have a positive prize."""
    graph, pairs = _complete(len(prize))
    room = 4 * len(prize)
    while True:
        trees = Trees(np.zeros(room), np.zeros(room), np.ones((room, len(prize)), dtype=np.int64))
        if hull := _corners(graph, distance[pairs], prize, trees):
            return Trees(trees.prize[hull], trees.length[hull], trees.walks[hull])
        room *= 4


@cache
def _complete(n: int) -> tuple[Graph, tuple[Ints, ...]]:
    pairs = np.triu_indices(n, 1)
    return build_graph(n, np.column_stack(pairs)), pairs


@kernel
def _corners(graph: Graph, cost: Floats, prize: Floats, trees: Trees) -> list[int]:
    """Return the rows of `trees` on their lower hull, or none if there are too few rows.

    The multiplier at which two neighbours on the hull tie either confirms their chord, or beats it.
    """
    n, won, length = len(prize), trees.prize, trees.length
    won[0], length[0], trees.walks[0, 0] = prize[0] + prize[1], cost[0], 0
    hull, penalty = [0], np.empty(n)
    new, settled, multiplier = 1, 0, np.inf
    while n > 2 and (new == 1 or settled + 1 < len(hull)):
        if new == len(won):
            return hull[:0]
        if new > 1:
            low, high = hull[settled], hull[settled + 1]
            multiplier = max(0.0, (length[high] - length[low]) / (won[high] - won[low]))
        for v in range(n):
            penalty[v] = np.inf if v < 2 else multiplier * prize[v] / 2
        parent, _, _, joint, idle, root, _ = grow(graph, cost, penalty, n - n, n > 0)
        _walk(graph, cost, prize, prune(graph.head, parent, joint, idle, root), trees, new)
        if new == 1 and won[1] == won[0]:  # the other prizes vanish in the sum
            break
        if new > 1 and not _is_below(trees, hull[settled], new, hull[settled + 1]):
            settled += 1
            continue
        at = 0
        while at < len(hull) and won[hull[at]] < won[new]:
            at += 1
        if at < len(hull) and won[hull[at]] == won[new]:
            hull.pop(at)
        hull.insert(at, new)
        while at + 2 < len(hull) and not _is_below(trees, new, hull[at + 1], hull[at + 2]):
            hull.pop(at + 1)
        while at > 1 and not _is_below(trees, hull[at - 2], hull[at - 1], new):
            at -= 1
            hull.pop(at)
        new, settled = new + 1, min(settled, max(at - 1, 0))
    return hull


@subroutine
def _is_below(trees: Trees, low: int, tree: int, high: int) -> bool:
    won, length = trees.prize, trees.length
    along = (won[tree] - won[low]) / (won[high] - won[low])
    chord = length[low] + along * (length[high] - length[low])
    return length[tree] < chord - _NOISE * max(length[low], length[tree])


@subroutine
def _walk(graph: Graph, cost: Floats, prize: Floats, tree: Mask, trees: Trees, row: int) -> None:
    """Record a tree, with a walk from 0 to 1 that doubles all its edges but those between them."""
    n = len(prize)
    nearer, stack = np.full(n, -1, np.int64), np.empty(n, np.int64)
    won = length = 0.0
    for origin in (1, 0):  # first find each node's way to the end, so as to take that way last
        stack[0], waiting, size, seen = origin, 1, 0, np.zeros(n, np.bool_)
        while waiting:
            waiting -= 1
            node, bottom = stack[waiting], waiting
            seen[node] = True
            if origin == 0 and node != 1:
                trees.walks[row, size], size = node, size + 1
            for arc in graph.arcs[graph.start[node] : graph.start[node + 1]]:
                other = graph.head[arc]
                if tree[arc >> 1] and not seen[other]:
                    stack[waiting], waiting = other, waiting + 1
                    if origin == 1:
                        nearer[other], length = node, length + cost[arc >> 1]
                    elif other == nearer[node]:
                        stack[bottom], stack[waiting - 1] = other, stack[bottom]
    for v in range(n):
        won += prize[v] if seen[v] else 0.0
        trees.walks[row, v] = trees.walks[row, v] if v < size else 1
    trees.prize[row], trees.length[row] = won, length


@kernel
def grafts(distance: Floats, walks: Ints) -> Ints:
    """Return each walk with every stretch of the next walk's other nodes, put where it adds least.

    These reach the prizes between two trees without paying for all of the larger one.
    """
    n = len(distance)
    others, counts = np.empty_like(walks), np.zeros(len(walks), np.int64)
    total = 0
    for t in range(len(walks) - 1):
        is_in = np.zeros(n, np.bool_)
        for node in walks[t]:
            is_in[node] = True
        for node in walks[t + 1]:
            if not is_in[node]:
                others[t, counts[t]], counts[t] = node, counts[t] + 1
        total += counts[t] ** 2
    paths, row = np.ones((total, n), np.int64), 0
    for t in range(len(walks) - 1):
        walk, ring, count = walks[t], others[t], counts[t]
        for first in range(count):
            for size in range(1, count + 1):
                u, v = ring[first], ring[(first + size - 1) % count]
                least, after = np.inf, 0
                for i in range(n - 1):
                    a, b = walk[i], walk[i + 1]
                    added = distance[a, u] + distance[v, b] - distance[a, b]
                    if a != 1 and added < least:
                        least, after = added, i
                for i in range(n - size):
                    paths[row, i if i <= after else i + size] = walk[i]
                for i in range(size):
                    paths[row, after + 1 + i] = ring[(first + i) % count]
                row += 1
    return paths
