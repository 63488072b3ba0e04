"""Local search on trees: a branch leaves its stem, and joins the rest where that adds least.

Putting load L on an edge that carries f adds cost · e^(−f) · (1 − e^(−L)). The last factor is the
same on every edge, so lengths here are cost · e^(−f).
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.maybecast.independent.hubs import forget
from stochnet.algorithms.maybecast.independent.sites import node_loads
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.run import Run
from stochnet.problems.maybecast.independent import Maybecast

_FULL = 10.0
"""An edge with this load is as good as free, so no walk towards the root need go further."""
_TURNS = 24
"""A branch may leave from this many of its own nodes, turning the edges that lead there."""
_SIGHT, _NOISY_SIGHT = 200, 30
"""The most nodes that one move looks at."""
_NODES_BETWEEN_CHECKS = 20_000_000
"""The clock is read after so many moves as could walk past this many nodes."""


class _Tree(NamedTuple):
    up: Ints
    """Each node's arc towards the root; −1 at the root, and stale where no client passes."""
    load: Floats
    users: Ints


class _Scratch(NamedTuple):
    distance: Floats
    via: Ints
    heap: Ints
    seen: Ints
    onward: Floats
    """The length from a tree node to the root, known where `stamp` names the current branch."""
    stamp: Ints
    trail: Ints


class TreeSearch:
    """One tree, under improvement."""

    def __init__(self, problem: Maybecast, via: Ints) -> None:
        self.graph, self.cost = problem.network.graph, problem.network.cost.copy()
        n = self.graph.n_nodes
        self._own_load = node_loads(problem)
        self._own_users = np.bincount(
            np.append(problem.client_numbers, problem.root_number), None, n
        )
        self._up = np.where(via < 0, -1, via ^ 1)
        arcs, seen, stamp, trail = np.zeros((4, n), np.int64)
        self._scratch = _Scratch(
            np.full(n, np.inf), arcs, new_heap(n), seen, np.zeros(n), stamp, trail
        )

    @property
    def via(self) -> Ints:
        return np.where(self._up < 0, -1, self._up ^ 1)

    def value(self) -> float:
        tree = self._tree()
        nodes = np.flatnonzero((tree.users > 0) & (tree.up >= 0))
        return float(self.cost[tree.up[nodes] >> 1] @ -np.expm1(-tree.load[nodes]))

    def sweep(self, run: Run, noise: float = 0.0) -> int:
        """Try each branch once, with costs disturbed by `noise`; return the number of moves."""
        cost = self.cost
        if noise:
            at_node = 1 + noise * run.rng.uniform(-1, 1, self.graph.n_nodes)
            cost = cost * (at_node[self.graph.head[::2]] + at_node[self.graph.head[1::2]]) / 2
        tree = self._tree()
        self._scratch.stamp.fill(-1)
        nodes = np.flatnonzero(tree.users)
        sight = min(_NOISY_SIGHT if noise else _SIGHT, self.graph.n_nodes)
        batch, moves = max(_NODES_BETWEEN_CHECKS // self.graph.n_nodes, 1), 0
        for at in range(0, len(nodes), batch):
            if run.expired:
                break
            moves += _sweep(self.graph, cost, tree, nodes[at : at + batch], sight, self._scratch)
        return moves

    def descend(self, run: Run, sweeps: int = 6) -> None:
        for _ in range(sweeps):
            if run.expired or not self.sweep(run):
                return

    def _tree(self) -> _Tree:
        """Sum the loads anew, which also clears the rounding errors of earlier moves."""
        tree = _Tree(self._up, self._own_load.copy(), self._own_users.copy())
        _accumulate(self.graph.head, tree)
        return tree


@kernel
def _accumulate(head: Ints, tree: _Tree) -> None:
    up, load, users = tree
    waiting = np.full(len(up), 0, np.int64)
    for node in range(len(up)):
        if up[node] >= 0:
            waiting[head[up[node]]] += 1
    for first in range(len(up)):
        node = first
        while waiting[node] == 0 and up[node] >= 0:
            parent = head[up[node]]
            load[parent] += load[node]
            users[parent] += users[node]
            waiting[node] = -1
            waiting[parent] -= 1
            node = parent


@kernel
def _sweep(
    graph: Graph, cost: Floats, tree: _Tree, nodes: Ints, sight: int, scratch: _Scratch
) -> int:
    start, arcs, head = graph
    up, load, users = tree
    moves = 0
    for top in nodes:
        is_branch = users[top] > 0 and up[top] >= 0 and load[top] > 0
        for i in range(start[top], start[top + 1]):
            child = head[arcs[i]]
            if up[child] == arcs[i] ^ 1 and users[child] == users[top]:
                is_branch = False
        if not is_branch:
            continue
        scratch.stamp[top], scratch.onward[top] = top, np.inf
        stem = head[up[top]]
        now = cost[up[top] >> 1] + _onward(head, cost, tree, stem, top, load[top], scratch)
        # The stem's nodes that serve only this branch are as free as any unused node.
        fork = stem
        while up[fork] >= 0 and users[fork] == users[top]:
            users[fork], load[fork] = 0, 0.0
            fork = head[up[fork]]
        last = _cheapest_exit(graph, cost, tree, top, now * (1 - 1e-7), sight, scratch)
        if last >= 0:
            _move(head, tree, top, fork, last, scratch.via)
            moves += 1
        while last < 0 and stem != fork:
            users[stem], load[stem] = users[top], load[top]
            stem = head[up[stem]]
    return moves


@subroutine
def _onward(
    head: Ints, cost: Floats, tree: _Tree, node: int, top: int, lifted: float, scratch: _Scratch
) -> float:
    """Return the length from `node` to the root, with `lifted` taken off each edge on the way."""
    up, load, _ = tree
    onward, stamp, trail = scratch.onward, scratch.stamp, scratch.trail
    steps = 0
    while stamp[node] != top and up[node] >= 0 and load[node] < load[top] + _FULL:
        trail[steps] = node
        steps += 1
        node = head[up[node]]
    length = onward[node] if stamp[node] == top else 0.0
    while steps:
        steps -= 1
        node = trail[steps]
        length += cost[up[node] >> 1] * math.exp(lifted - load[node])
        stamp[node], onward[node] = top, length
    return length


@subroutine
def _cheapest_exit(
    graph: Graph, cost: Floats, tree: _Tree, top: int, best: float, sight: int, scratch: _Scratch
) -> int:
    """Return the last arc of a way from the branch to the rest that is below `best`, or −1."""
    start, arcs, head = graph
    up, load, users = tree
    distance, via, heap, seen = scratch.distance, scratch.via, scratch.heap, scratch.seen
    onward, stamp = scratch.onward, scratch.stamp
    distance[top], via[top] = 0.0, -1
    push(heap, distance, top)
    last, count, turns = -1, 0, 0
    while heap[-1] and distance[heap[0]] < best and count < sight:
        node = seen[count] = pop(heap, distance)
        count += 1
        for i in range(start[node], start[node + 1]):
            arc, other = arcs[i], head[arcs[i]]
            reach = distance[node] + cost[arc >> 1]
            if users[other] and up[other] == arc ^ 1 and other != top:
                if turns == _TURNS:
                    continue
                turns += 1
                change = math.expm1(load[other] - load[top]) - math.expm1(-load[other])
                reach = distance[node] + cost[arc >> 1] * change / math.expm1(-load[top])
            elif users[other]:
                if stamp[other] == top:
                    reach += onward[other]
                elif reach < best and load[other] < load[top] + _FULL:
                    reach += _onward(head, cost, tree, other, top, 0.0, scratch)
                if reach < best:
                    best, last = reach, arc
                continue
            if reach < min(distance[other], best):
                distance[other], via[other] = reach, arc
                push(heap, distance, other)
    forget(distance, heap, seen, count)
    return last


@subroutine
def _move(head: Ints, tree: _Tree, top: int, fork: int, last: int, via: Ints) -> None:
    up, load, users = tree
    amount, count = load[top], users[top]
    old, new = fork, head[last]
    while old != new:  # nothing changes beyond the node where the two ways meet
        if up[new] < 0 or (up[old] >= 0 and users[old] <= users[new]):
            load[old], users[old] = load[old] - amount, users[old] - count
            old = head[up[old]]
        else:
            load[new], users[new] = load[new] + amount, users[new] + count
            new = head[up[new]]
    arc, load_beyond, users_beyond = last, 0.0, 0
    while arc >= 0:
        node = head[arc ^ 1]
        load[node], load_beyond = amount - load_beyond, load[node]
        users[node], users_beyond = count - users_beyond, users[node]
        up[node], arc = arc, via[node]
