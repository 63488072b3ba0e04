"""The recourse that a plan's value assumes: a cover of the edges that have turned up.

Leaves are folded away, which solves forests. Of what remains, a small connected piece is solved by
branching, and a larger one greedily; then the local-ratio cover is taken if it is cheaper. So the
cover always costs at most twice the least.
"""

import heapq

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine

MOST_EXACT_NODES = 20

_OPEN, _TAKEN, _SKIPPED, _FOLDED = 0, 1, 2, 3


def cover(ends: Ints, cost: Floats) -> tuple[Mask, bool]:
    """Return a cover of the edges, and whether it is known to be a cheapest one."""
    chosen, everything = np.zeros(len(cost), np.bool_), np.ones((1, len(ends)), np.bool_)
    return chosen, _cover_each(np.array(ends), np.array(cost), everything, chosen)[1]


def cover_costs(ends: Ints, cost: Floats, outcomes: Mask) -> Floats:
    """Return the cost of `cover` for each row of active edges."""
    return _cover_each(ends, cost, outcomes, np.zeros(len(cost), np.bool_))[0]


@kernel
def _cover_each(ends: Ints, cost: Floats, outcomes: Mask, chosen: Mask) -> tuple[Floats, bool]:
    n, m = len(cost), len(ends)
    costs, left, exact = np.zeros(len(outcomes)), np.zeros(n), True
    whole = np.zeros((7, n + 1), np.int64)
    first, degree, state, folds, stack, place, piece = (
        whole[0], whole[1], whole[2], whole[3], whole[4], whole[5], whole[6]
    )  # fmt: skip
    head, following = np.zeros(2 * m, np.int64), np.zeros(2 * m, np.int64)
    graph = (first, following, head, degree, state)
    for k in range(len(outcomes)):
        active = outcomes[k]
        for v in range(n):
            first[v], degree[v], state[v], place[v], left[v] = -1, 0, _OPEN, -1, cost[v]
        for e in range(m):
            if active[e] and ends[e, 0] == ends[e, 1]:
                state[ends[e, 0]] = _TAKEN
        for e in range(m):
            if active[e] and state[ends[e, 0]] == _OPEN and state[ends[e, 1]] == _OPEN:
                for side in range(2):
                    u, arc = ends[e, side], 2 * e + side
                    head[arc], following[arc], first[u] = ends[e, 1 - side], first[u], arc
                    degree[u] += 1
        folds[n] = stack[n] = 0  # the last entries hold the lengths
        for v in range(n):
            if degree[v] == 1:
                _push(stack, v)
        _fold_leaves(graph, left, folds, stack)
        solved = True
        for v in range(n):
            if state[v] == _OPEN and degree[v] > 0:
                size = _gather(graph, v, piece, place)
                if size <= MOST_EXACT_NODES:
                    _branch(graph, left, piece, place, size)
                else:
                    _greedy(graph, left, piece, size, folds, stack)
                    solved = False
        for v in range(n):
            chosen[v] = state[v] == _TAKEN
        for i in range(folds[n] - 1, -1, -1):
            chosen[folds[i]] = not chosen[first[folds[i]]]
        for v in range(n):
            costs[k] += cost[v] * chosen[v]
        if not solved:
            costs[k], exact = _local_ratio(ends, cost, active, left, chosen, costs[k]), False
    return costs, exact


@subroutine
def _push(stack: Ints, v: int) -> None:
    stack[stack[-1]] = v
    stack[-1] += 1


@subroutine
def _close(graph: tuple[Ints, ...], v: int, verdict: np.int64, stack: Ints) -> None:
    first, following, head, degree, state = graph
    state[v], arc = verdict, first[v]
    while arc >= 0:
        degree[head[arc]] -= 1
        if degree[head[arc]] == 1 and state[head[arc]] == _OPEN:
            _push(stack, head[arc])
        arc = following[arc]


@subroutine
def _fold_leaves(graph: tuple[Ints, ...], left: Floats, folds: Ints, stack: Ints) -> None:
    """A leaf cheaper than its neighbour is bought just if that is not; `first` then names it."""
    first, following, head, degree, state = graph
    while stack[-1] > 0:
        stack[-1] -= 1
        leaf = stack[stack[-1]]
        if state[leaf] != _OPEN or degree[leaf] != 1:
            continue
        arc = first[leaf]
        while state[head[arc]] != _OPEN:
            arc = following[arc]
        other = head[arc]
        if left[leaf] >= left[other]:
            _close(graph, other, np.int64(_TAKEN), stack)
        else:
            left[other] -= left[leaf]
            _close(graph, leaf, np.int64(_FOLDED), stack)
            first[leaf] = other
            _push(folds, leaf)


@subroutine
def _gather(graph: tuple[Ints, ...], start: int, piece: Ints, place: Ints) -> int:
    """List the open nodes connected to `start`, and return their number."""
    first, following, head, _, state = graph
    piece[0], place[start], size, done = start, 0, 1, 0
    while done < size:
        arc = first[piece[done]]
        done += 1
        while arc >= 0:
            if state[head[arc]] == _OPEN and place[head[arc]] < 0:
                piece[size], place[head[arc]] = head[arc], size
                size += 1
            arc = following[arc]
    return size


@subroutine
def _branch(graph: tuple[Ints, ...], left: Floats, piece: Ints, place: Ints, size: int) -> None:
    """A cover holds a node, or else all of its neighbours. Sets are bit masks over the piece."""
    first, following, head, _, state = graph
    near, pending = np.zeros(size, np.int64), np.zeros(size + 2, np.int64)
    for i in range(size):
        arc = first[piece[i]]
        while arc >= 0:
            if state[head[arc]] == _OPEN:
                near[i] |= 1 << place[head[arc]]
            arc = following[arc]
    best, least, top = 0, np.inf, 1
    while top > 0:
        top -= 1
        taken, paid, pivot, most = pending[top], 0.0, -1, 0
        for i in range(size):
            if taken >> i & 1:
                paid += left[piece[i]]
                continue
            bare, count = near[i] & ~taken, 0
            while bare:
                bare, count = bare & (bare - 1), count + 1
            if count > most:
                pivot, most = i, count
        if paid < least and pivot < 0:
            best, least = taken, paid
        elif paid < least:
            pending[top], pending[top + 1] = taken | near[pivot], taken | 1 << pivot
            top += 2
    for i in range(size):
        state[piece[i]] = _TAKEN if best >> i & 1 else _SKIPPED


@subroutine
def _greedy(
    graph: tuple[Ints, ...], left: Floats, piece: Ints, size: int, folds: Ints, stack: Ints
) -> None:
    """Take the node that is cheapest per edge, and fold the leaves that this makes."""
    degree, state = graph[3], graph[4]
    heap = [(0.0, piece[0])]
    for i in range(1, size):
        heapq.heappush(heap, (0.0, piece[i]))
    while heap:
        price, v = heapq.heappop(heap)
        if state[v] == _OPEN and degree[v] > 0:
            if left[v] / degree[v] > price:
                heapq.heappush(heap, (left[v] / degree[v], v))
            else:
                _close(graph, v, np.int64(_TAKEN), stack)
                _fold_leaves(graph, left, folds, stack)


@subroutine
def _local_ratio(
    ends: Ints, cost: Floats, active: Mask, left: Floats, chosen: Mask, to_beat: float
) -> float:
    """Replace `chosen` by Bar-Yehuda and Even's cover if that is cheaper, and return the cost."""
    for v in range(len(cost)):
        left[v] = cost[v]
    total = 0.0
    for e in range(len(ends)):
        u, v = ends[e, 0], ends[e, 1]
        if active[e] and left[u] >= 0 and left[v] >= 0:
            if left[u] > left[v]:
                u, v = v, u
            left[v] -= left[u]
            left[u] = -1.0
            total += cost[u]
    if total < to_beat:
        for v in range(len(cost)):
            chosen[v] = left[v] < 0
    return min(total, to_beat)
