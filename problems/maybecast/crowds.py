"""Each edge's chance of use under a distribution tree, found without walking any route."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import in_place, kernel
from stochnet.problems.maybecast.client_paths import NumberedPlan


def chances_of_use(
    plan: NumberedPlan, n_edges: int, parent: Ints, chance: Floats, leaves: Ints, levels: int
) -> Floats:
    """Return, for each edge, the chance that an active client uses it.

    Branch b hangs from ``parent[b]`` and is on with ``chance[b]``; client i is ``leaves[i]``.
    """
    own_edges, owners = np.array([plan.own_edges, plan.owners], np.int64)
    guests = leaves[owners[np.argsort(own_edges, kind="stable")]]
    guest_counts = np.bincount(own_edges, minlength=n_edges)
    most = (levels + 1) * (len(leaves) + guest_counts.max(initial=0))
    crowd = parent.copy(), chance.copy(), np.zeros(len(chance))
    history = np.empty(most, np.int64), np.empty(most)
    tree = plan.next_node, plan.next_edge, plan.order
    guests_from = np.append(0, np.cumsum(guest_counts))
    return _sweep(*tree, plan.joins_at, leaves.copy(), guests, guests_from, crowd, history)


Crowd = tuple[Ints, Floats, Floats]
"""Each branch's parent, its chance, and the chance that, if on, it leads to an active member."""
History = tuple[Ints, Floats]
"""The branches whose last figure was changed, and what it was before."""


@kernel
def _sweep(
    next_node: Ints,
    next_edge: Ints,
    order: Ints,
    joins_at: Ints,
    leaves: Ints,
    guests: Ints,
    guests_from: Ints,
    crowd: Crowd,
    history: History,
) -> Floats:
    """Grow one crowd along each heavy path of the tree, so that a client joins log n of them.

    An edge's guests are those who use it on their own paths. They join for that edge alone.
    """
    n = len(next_node)
    count, heavy = np.full(n, 0, np.int64), np.full(n, -1, np.int64)
    for node in joins_at:
        count[node] += 1
    for node in order:
        onward = next_node[node]
        count[onward] += count[node]
        if heavy[onward] < 0 or count[node] > count[heavy[onward]]:
            heavy[onward] = node

    # Line the clients up so that those who pass a node stand together, its heavy child's first.
    start, filled = np.full(n, 0, np.int64), np.full(n, 0, np.int64)
    for node in range(n):
        filled[node] = count[heavy[node]] if heavy[node] >= 0 else 0
    for i in range(len(order) - 1, -1, -1):
        node, onward = order[i], next_node[order[i]]
        start[node] = start[onward]
        if heavy[onward] != node:
            start[node] += filled[onward]
            filled[onward] += count[node]
    line = np.full(len(leaves), 0, np.int64)
    for client in range(len(leaves)):
        node = joins_at[client]
        line[start[node] + filled[node]] = leaves[client]
        filled[node] += 1

    none = int(np.int64(0))  # a literal would compile the subroutines a second time
    chances = np.full(len(guests_from) - 1, -1.0)
    for node in order:
        if heavy[node] >= 0:
            continue
        joined, changes, goes_on = start[node], none, True
        while goes_on:
            changes = _admit(line, joined, start[node] + count[node], crowd, history, changes)
            joined, edge = start[node] + count[node], next_edge[node]
            more = _admit(guests, guests_from[edge], guests_from[edge + 1], crowd, history, changes)
            chances[edge] = crowd[2][0]
            goes_on = heavy[next_node[node]] == node and next_node[next_node[node]] >= 0
            _undo(crowd, history, more, changes if goes_on else 0)
            node = next_node[node]
    for edge in range(len(chances)):
        if chances[edge] < 0:
            more = _admit(guests, guests_from[edge], guests_from[edge + 1], crowd, history, none)
            chances[edge] = crowd[2][0]
            _undo(crowd, history, more, none)
    return chances


@in_place
def _admit(leaves: Ints, begin: int, end: int, crowd: Crowd, history: History, changes: int) -> int:
    """Add ``leaves[begin:end]`` to the crowd; return the new length of the history."""
    parent, chance, reach = crowd
    for i in range(begin, end):
        branch = leaves[i]
        gain = 1.0  # the chance of an active client below, given that there was none before
        while branch >= 0 and gain > 0:
            before = reach[branch]
            history[0][changes], history[1][changes] = branch, before
            rise = (1 - before) * gain
            reach[branch] = min(before + rise, 1.0)
            gain = min(chance[branch] * rise / (1 - chance[branch] * before), 1.0) if rise else 0.0
            branch, changes = parent[branch], changes + 1
    return changes


@in_place
def _undo(crowd: Crowd, history: History, changes: int, kept: int) -> None:
    for i in range(changes - 1, kept - 1, -1):
        crowd[2][history[0][i]] = history[1][i]
