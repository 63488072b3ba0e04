"""What the searches share: candidate lists, the nodes yet to look at, chance, and reordering."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import in_place
from stochnet.problems.routing.places import row_blocks


class Agenda(NamedTuple):
    """A stack without repeats."""

    nodes: Ints
    listed: Mask
    size: Ints


def new_agenda(n: int) -> Agenda:
    return Agenda(np.zeros(n, np.int64), np.zeros(n, np.bool_), np.zeros(1, np.int64))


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
def wake(agenda: Agenda, node: int) -> None:
    if not agenda.listed[node]:
        agenda.listed[node] = True
        agenda.nodes[agenda.size[0]] = node
        agenda.size[0] += 1


@in_place
def next_awake(agenda: Agenda) -> int:
    agenda.size[0] -= 1
    node: int = agenda.nodes[agenda.size[0]]
    agenda.listed[node] = False
    return node


@in_place
def reseed(seed: int) -> None:
    """In compiled code this seeds numba's own generator for the thread, not numpy's."""
    np.random.seed(seed)  # noqa: NPY002


@in_place
def chance() -> float:
    return np.random.random()  # noqa: NPY002


@in_place
def below(n: int) -> int:
    """Draw a whole number from 0 to n − 1."""
    return int(chance() * n)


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
