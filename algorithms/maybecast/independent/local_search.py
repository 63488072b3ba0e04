"""Key-path exchange: a subtree is cut off, and joins the rest of the tree where that adds least.

Putting load L on an edge that carries f adds cost · e^(−f) · (1 − e^(−L)). The last factor is the
same on every edge, so lengths here are cost · e^(−f).
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.maybecast.client_paths.trees import reversed_arcs
from stochnet.algorithms.maybecast.independent.sites import node_loads
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import (
    Search,
    clear,
    label,
    new_search,
    next_distance,
    pop_nearest,
    relax,
)
from stochnet.core.run import Run
from stochnet.problems.maybecast.independent import Maybecast

_SATURATED = 10.0
"""An edge with this load is as good as free, so no walk towards the root need go further."""
_REVERSALS = 24
"""A branch may leave from this many of its own nodes, reversing the edges that lead there."""
_SCANS, _NOISY_SCANS = 200, 30
"""The most nodes that one move's search scans."""


class _Tree(NamedTuple):
    up: Ints
    """Each node's arc towards the root; −1 at the root, and stale where no client passes."""
    load: Floats
    users: Ints


class _Scratch(NamedTuple):
    search: Search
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
        self._up = reversed_arcs(via)
        self._scratch = _Scratch(new_search(n), np.zeros(n), *np.zeros((2, n), np.int64))

    @property
    def via(self) -> Ints:
        return reversed_arcs(self._up)

    def value(self) -> float:
        tree = self._tree()
        nodes = np.flatnonzero((tree.users > 0) & (tree.up >= 0))
        return float(self.cost[tree.up[nodes] >> 1] @ -np.expm1(-tree.load[nodes]))

    def sweep(self, run: Run, noise: float = 0.0) -> int:
        """Try each branch once, with costs disturbed by `noise`; return the number of moves."""
        cost = self.cost
        if noise:
            at_node = 1 + noise * run.rng.uniform(-1, 1, self.graph.n_nodes)
            cost = cost * self.graph.end_sums(at_node) / 2
        tree = self._tree()
        self._scratch.stamp.fill(-1)
        nodes = np.flatnonzero(tree.users)
        most_scans = min(_NOISY_SCANS if noise else _SCANS, self.graph.n_nodes)
        return _sweep(self.graph, cost, tree, nodes, most_scans, self._scratch, run.stop)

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
    graph: Graph,
    cost: Floats,
    tree: _Tree,
    nodes: Ints,
    most_scans: int,
    scratch: _Scratch,
    stop: Mask,
) -> int:
    start, arcs, head = graph
    up, load, users = tree
    moves = 0
    for top in nodes:
        if stop[0]:
            break
        is_branch = users[top] > 0 and up[top] >= 0 and load[top] > 0
        for i in range(start[top], start[top + 1]):
            child = head[arcs[i]]
            if up[child] == arcs[i] ^ 1 and users[child] == users[top]:
                is_branch = False
        if not is_branch:
            continue
        scratch.stamp[top], scratch.onward[top] = top, np.inf
        above = head[up[top]]
        now = cost[up[top] >> 1] + _onward(head, cost, tree, above, top, load[top], scratch)
        # The key path's nodes that serve only this branch are as free as any unused node.
        fork = above
        while up[fork] >= 0 and users[fork] == users[top]:
            users[fork], load[fork] = 0, 0.0
            fork = head[up[fork]]
        last = _cheapest_exit(graph, cost, tree, top, now * (1 - 1e-7), most_scans, scratch)
        if last >= 0:
            _move(head, tree, top, fork, last, scratch.search.via)
            moves += 1
        while last < 0 and above != fork:
            users[above], load[above] = users[top], load[top]
            above = head[up[above]]
    return moves


@subroutine
def _onward(
    head: Ints, cost: Floats, tree: _Tree, node: int, top: int, lifted: float, scratch: _Scratch
) -> float:
    """Return the length from `node` to the root, with `lifted` taken off each edge on the way."""
    up, load, _ = tree
    onward, stamp, trail = scratch.onward, scratch.stamp, scratch.trail
    steps = 0
    while stamp[node] != top and up[node] >= 0 and load[node] < load[top] + _SATURATED:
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
    graph: Graph,
    cost: Floats,
    tree: _Tree,
    top: int,
    best: float,
    most_scans: int,
    scratch: _Scratch,
) -> int:
    """Return the last arc of a way from the branch to the rest that is below `best`, or −1."""
    start, arcs, head = graph
    up, load, users = tree
    search, onward, stamp, _ = scratch
    distance, last, count, reversals = search.distance, -1, 0, 0
    label(search, top)
    while next_distance(search) < best and count < most_scans:
        node = pop_nearest(search)
        count += 1
        for i in range(start[node], start[node + 1]):
            arc, other = arcs[i], head[arcs[i]]
            reach = distance[node] + cost[arc >> 1]
            if users[other] and up[other] == arc ^ 1 and other != top:
                if reversals == _REVERSALS:
                    continue
                reversals += 1
                change = math.expm1(load[other] - load[top]) - math.expm1(-load[other])
                reach = distance[node] + cost[arc >> 1] * change / math.expm1(-load[top])
            elif users[other]:
                if stamp[other] == top:
                    reach += onward[other]
                elif reach < best and load[other] < load[top] + _SATURATED:
                    reach += _onward(head, cost, tree, other, top, 0.0, scratch)
                if reach < best:
                    best, last = reach, arc
                continue
            if reach < best:
                relax(search, other, reach, arc)
    clear(search)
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
