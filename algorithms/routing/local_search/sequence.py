"""What the searches share: candidate lists, don't-look bits, random draws, and reordering."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import in_place
from stochnet.problems.routing.places import row_blocks


class ActiveNodes(NamedTuple):
    """A stack of the nodes whose don't-look bits are off."""

    nodes: Ints
    is_active: Mask
    size: Ints


def new_active_nodes(n: int) -> ActiveNodes:
    return ActiveNodes(np.zeros(n, np.int64), np.zeros(n, np.bool_), np.zeros(1, np.int64))


def nearest(distance: Floats, most: int, hidden: Mask | None = None) -> Ints:
    """Return the candidate lists: for each node the closest others, in either direction."""
    most = min(most, len(distance) - 1)
    near = np.empty((len(distance), most), dtype=np.int64)
    for rows in row_blocks(len(distance)):
        apart = np.minimum(distance[rows], distance[:, rows].T)
        if hidden is not None:
            apart[:, hidden] = np.inf
        np.fill_diagonal(apart[:, rows], np.nan)  # which sorts after ∞
        chosen = np.argpartition(apart, max(most - 1, 0), axis=1)[:, :most]
        ranks = np.argsort(np.take_along_axis(apart, chosen, axis=1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(chosen, ranks, axis=1)
    return near


def among(distance: Floats, nodes: Ints) -> Floats:
    """Return the distances between `nodes`, as a new matrix."""
    part = np.empty((len(nodes), len(nodes)))
    for rows in row_blocks(len(nodes)):
        part[rows] = distance[nodes[rows]].take(nodes, axis=1)
    return part


@in_place
def activate(active: ActiveNodes, node: int) -> None:
    if not active.is_active[node]:
        active.is_active[node] = True
        active.nodes[active.size[0]] = node
        active.size[0] += 1


@in_place
def activate_link(active: ActiveNodes, order: Ints, at: int) -> None:
    """Activate both ends of the link that leads into ``order[at]``."""
    activate(active, order[at - 1])
    activate(active, order[at])


@in_place
def next_active(active: ActiveNodes) -> int:
    active.size[0] -= 1
    node: int = active.nodes[active.size[0]]
    active.is_active[node] = False
    return node


@in_place
def reseed(seed: int) -> None:
    """In compiled code this seeds numba's own generator for the thread, not numpy's."""
    np.random.seed(seed)  # noqa: NPY002


@in_place
def uniform() -> float:
    return np.random.random()  # noqa: NPY002


@in_place
def random_below(n: int) -> int:
    """Draw a whole number from 0 to n − 1."""
    return int(uniform() * n)


@in_place
def reverse(order: Ints, place: Ints, a: int, b: int) -> None:
    """Reverse ``order[a:b]``."""
    for k in range((b - a) // 2):
        i, j = a + k, b - 1 - k
        u, v = order[i], order[j]
        order[i], order[j] = v, u
        place[v], place[u] = i, j


@in_place
def exchange(order: Ints, place: Ints, a: int, b: int, c: int, d: int) -> None:
    """Let ``order[a:b]`` and the later ``order[c:d]`` trade places. Either may be empty."""
    reverse(order, place, a, b)
    reverse(order, place, b, c)
    reverse(order, place, c, d)
    reverse(order, place, a, d)
