"""The moat growth and pruning of Goemans and Williamson, on arrays.

Each edge is split between its ends, as by Hegde, Indyk and Schmidt: a cluster keeps a heap of the
times at which it will have paid its parts, and a paid part splits what is left of the edge anew.
So a cluster that stops and starts again costs no scan of its edges.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.submodular.prize_steiner.pairing_heaps import (
    Heaps,
    decrease_key,
    delete_min,
    meld,
)
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push

_TIGHT = 1e-13


class Moats(NamedTuple):
    """Clusters 0..n−1 are the nodes, and each merge adds one. A moat's dual is ended − born."""

    tree: Mask
    """The edges that survive pruning; they are connected to `root`."""
    forest: Mask
    """Every edge that merged two clusters."""
    root: int
    dual: float
    """A lower bound on edge costs + prizes left out, for any tree (through the root, if given)."""
    parent: Ints
    """The cluster that each was merged into, or −1."""
    born: Floats
    ended: Floats


def grow_moats(
    graph: Graph, cost: Floats, prize: Floats, root: int = -1, *, pooled: bool = True
) -> Moats:
    """Grow a moat round every cluster until it has spent its prizes or reached `root`; then prune.

    The tree's cost plus twice the prizes left out is at most twice `dual`. Without a root (−1),
    growth ends when one cluster is left active, and the tree lies in that cluster. A prize may be
    infinite if its node can be reached. If not `pooled`, a node's `prize` is the time at which it
    stops, and a cluster grows until the last of its nodes does.
    """
    cost, prize = np.array(cost, dtype=np.float64), np.array(prize, dtype=np.float64)
    parent, born, ended, joint, idle, core, now = grow(graph, cost, prize, int(root), pooled)
    tree = prune(graph.head, parent, joint, idle, core)
    forest = np.zeros_like(tree)
    forest[joint[joint >= 0] >> 1] = True
    # The moats that hold a whole tree do not bound it, and their widths sum to at most `now`.
    dual = float((ended - born).sum()) - (now if root < 0 else 0.0)
    return Moats(tree, forest, core, max(dual, 0.0), parent, born, ended)


@subroutine
def _locate(up: Ints, below: Floats, node: int) -> tuple[int, float]:
    """Return a node's cluster, and the width of the finished moats round the node."""
    width = 0.0
    while up[node] != node:
        below[node] += below[up[node]]
        up[node] = up[up[node]]
        width += below[node]
        node = up[node]
    return node, width


@kernel
def grow(
    graph: Graph, cost: Floats, prize: Floats, root: int, pooled: bool
) -> tuple[Ints, Floats, Floats, Ints, Ints, int, float]:
    head = graph.head
    n, m = len(prize), len(head)
    parent, joint = np.full(2 * n, -1, np.int64), np.full(2 * n, -1, np.int64)
    idle = np.full(2 * n, -1, np.int64)  # of a merge: the side that had stopped, if one had
    parts = np.full(2 * n, -1, np.int64)
    up, core = np.arange(2 * n), np.arange(2 * n)  # core: a node that has never stopped
    born, ended, below = np.full(2 * n, 0.0), np.full(2 * n, 0.0), np.full(2 * n, 0.0)
    due, active = np.full(2 * n, 0.0), np.zeros(2 * n, np.bool_)
    child, after = np.full(m, -1, np.int64), np.full(m, -1, np.int64)
    heaps = Heaps(np.full(m, 0.0), np.full(m, 0.0), child, after, np.full(m, -1, np.int64))
    key, events, growing = heaps.key, new_heap(2 * n), 0
    for node in range(n):
        if prize[node] > 0.0 and node != root:
            active[node], ended[node] = True, prize[node]
            growing += 1
            push(events, due, node)
    for arc in range(m):
        tail = head[arc ^ 1]
        key[arc] = cost[arc >> 1] * (1.0 + active[tail] - active[head[arc]]) / 2
        parts[tail] = meld(heaps, parts[tail], arc)

    now, count, at_root = 0.0, n, root
    while growing > (root < 0):
        here = pop(events, due)
        if not active[here]:
            continue
        arc = parts[here]
        time = ended[here] if arc < 0 else min(ended[here], key[arc])
        if time > due[here]:
            due[here] = time
            push(events, due, here)
            continue
        now = max(now, time)
        if time == ended[here]:
            active[here] = False
            growing -= 1
            continue

        parts[here] = delete_min(heaps, arc)
        there, far = _locate(up, below, head[arc])
        if there == here:
            push(events, due, here)
            continue
        clock = now if active[there] else ended[there]
        near = _locate(up, below, head[arc ^ 1])[1] + (now - born[here])
        slack = cost[arc >> 1] - near - far - (clock - born[there])
        if slack > _TIGHT * (cost[arc >> 1] + now):
            theirs = slack / 2 if active[there] else 0.0
            key[arc] = now + slack - theirs
            parts[here] = meld(heaps, parts[here], arc)
            parts[there] = decrease_key(heaps, parts[there], arc ^ 1, clock + slack, clock + theirs)
            push(events, due, here)
            if active[there]:
                due[there] = min(due[there], now + theirs)
                push(events, due, there)
            continue

        new, count = count, count + 1
        joint[new], core[new], born[new], ended[new] = arc, core[here], now, ended[here]
        if active[there]:
            growing -= 1
            ended[new] = (
                ended[new] + (ended[there] - now) if pooled else max(ended[new], ended[there])
            )
        else:
            idle[new] = there
            if parts[there] >= 0:
                key[parts[there]] += now - clock
                heaps.shift[parts[there]] += now - clock
        parts[new] = meld(heaps, parts[here], parts[there])
        ended[here], ended[there] = now, clock
        for side in (here, there):
            parent[side] = up[side] = new
            below[side], active[side] = ended[side] - born[side], False
        if there == at_root:
            at_root, ended[new] = new, now
            growing -= 1
        else:
            active[new], due[new] = True, now
            push(events, due, new)

    root = max(root, 0)
    for cluster in range(count):
        if active[cluster]:
            root, ended[cluster] = core[cluster], now
    return parent[:count], born[:count], ended[:count], joint[:count], idle[:count], root, now


@kernel
def prune(head: Ints, parent: Ints, joint: Ints, idle: Ints, root: int) -> Mask:
    """Undo the merges, last first, dropping each stopped cluster that hangs by a single edge."""
    tree = np.zeros(len(head) // 2, np.bool_)
    needed, dropped = np.zeros(len(parent), np.bool_), np.zeros(len(parent), np.bool_)
    _mark(needed, parent, root)
    for cluster in range(len(parent) - 1, -1, -1):
        dropped[cluster] |= not needed[cluster] if parent[cluster] < 0 else dropped[parent[cluster]]
        if dropped[cluster] or joint[cluster] < 0:
            continue
        if idle[cluster] >= 0 and not needed[idle[cluster]]:
            dropped[idle[cluster]] = True
        else:
            tree[joint[cluster] >> 1] = True
            _mark(needed, parent, head[joint[cluster]])
            _mark(needed, parent, head[joint[cluster] ^ 1])
    return tree


@subroutine
def _mark(needed: Mask, parent: Ints, cluster: int) -> None:
    while cluster >= 0 and not needed[cluster]:
        needed[cluster] = True
        cluster = parent[cluster]
