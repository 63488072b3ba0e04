"""A lower bound by dual ascent, in near-linear time and with no table of distances.

Some best plan is a tree, so each arc may have its own duals. Let it charge its clients so that no
set of them pays more than cost · Pr[one of the set is active]. Then the clients' shortest paths,
each by its own charges, add up to a bound.

Clients grow balls in turn. One with probability p that takes the fraction φ of an arc's residual r
is charged p·φ·r, which r loses. While each client's fractions sum to at most 1, a set U pays ≤
cost · (1 − Π(1 − p·φ)) ≤ cost · (1 − Π_U (1 − p)), because 1 − p·φ ≥ (1 − p)^φ. As balls come to
overlap, neighbours merge and go on as one client, from the union of their balls.
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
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

_LARGE_BALL = 1000
"""Larger balls overlap less and less, so that the work of all rounds together stays linear."""
_ARCS_BETWEEN_CHECKS = 200_000
_ABSORBED = -2
"""The partner of a group that has become part of another; one that stays alone has −1."""


class _Groups(NamedTuple):
    """Group g has ``balls[ball_start[g]:ball_start[g + 1]]``, and its cut likewise."""

    load: Floats
    is_merged: Mask
    ball_start: Ints
    balls: Ints
    """Each starts with the node of one of the clients."""
    cut_start: Ints
    cuts: Ints
    """The arcs that leave the ball, and of which the group has taken the fraction `taken`."""
    taken: Floats


def ascent_bound(problem: Maybecast, run: Run, overlap: float, growth: float) -> float:
    """Return a bound, the weaker if `run` expires first.

    Balls grow by the factor `growth` a round, and cover each node about `overlap` times.
    """
    graph, root, sites = problem.network.graph, problem.root_number, sites_of(problem)
    n, count, residual = graph.n_nodes, len(sites.nodes), per_arc(problem.network.cost)
    scratch = new_search(n), np.zeros(len(residual))
    room = _ARCS_BETWEEN_CHECKS + len(residual) + 1
    output = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
    alone, one_each = np.zeros(count, np.bool_), np.arange(count + 1)
    cuts = np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0)
    groups = _Groups(sites.load, alone, one_each, sites.nodes, *cuts)
    bound, size = 0.0, 1
    while count := len(groups.load):
        size = math.ceil(size * growth)
        cover = overlap * min(1.0, math.sqrt(_LARGE_BALL / size))
        lightest = np.argsort(groups.load, kind="stable")
        partner = _partners(groups, lightest, count - math.ceil(cover * n / size), n)
        groups.load[partner >= 0] += groups.load[partner[partner >= 0]]
        groups.is_merged[partner >= 0] = True
        lengths, pieces, done = np.zeros((2, count), np.int64), [], 0
        while done < count:
            if run.expired:
                return bound
            done, gain, n_ball, n_cut = _grow_groups(
                graph, residual, root, size, groups, partner, done, scratch, output, lengths
            )
            bound += gain
            pieces.append(
                [x[:k].copy() for x, k in zip(output, (n_ball, n_cut, n_cut), strict=True)]
            )
        nodes, arcs, taken = map(np.concatenate, zip(*pieces, strict=True))
        left = lengths[0] > 0
        ball_start, cut_start = (np.append(0, np.cumsum(row[left])) for row in lengths)
        load, is_merged = groups.load[left], groups.is_merged[left]
        groups = _Groups(load, is_merged, ball_start, nodes, cut_start, arcs, taken)
    return bound


@kernel
def _partners(groups: _Groups, lightest: Ints, excess: int, n_nodes: int) -> Ints:
    """Pair up to `excess` groups, the lightest first, with the first other one in their ball."""
    start, balls = groups.ball_start, groups.balls
    partner, unpaired = np.full(len(lightest), -1, np.int64), np.full(n_nodes, -1, np.int64)
    for g in range(len(lightest)):
        unpaired[balls[start[g]]] = g
    for g in lightest:
        if excess > 0 and unpaired[balls[start[g]]] >= 0:
            unpaired[balls[start[g]]] = -1
            for i in range(start[g], start[g + 1]):
                other = unpaired[balls[i]]
                if other >= 0:
                    partner[g], partner[other], unpaired[balls[i]] = other, _ABSORBED, -1
                    excess -= 1
                    break
    return partner


@kernel
def _grow_groups(
    graph: Graph,
    residual: Floats,
    root: int,
    size: int,
    groups: _Groups,
    partner: Ints,
    done: int,
    scratch: tuple[Search, Floats],
    output: tuple[Ints, Ints, Floats],
    lengths: Ints,
) -> tuple[int, float, int, int]:
    """Grow the next few groups' balls to `size` nodes, or to the root, and charge the arcs crossed.

    The new balls, cuts and fractions go into `output`, and their lengths into `lengths`, unless the
    root was met. Returns the number of groups done, the gain, and the total lengths written.
    """
    start, arcs, head = graph
    load, is_merged, ball_start, balls, cut_start, cuts, old_taken = groups
    (search, taken), (new_balls, new_cuts, new_taken) = scratch, output
    distance, heap = search.distance, search.heap
    gain, n_ball, n_cut, work = 0.0, 0, 0, 0
    while done < len(load) and work + len(arcs) + 1 < len(new_cuts):  # room for any one more
        g, done = done, done + 1
        if partner[g] == _ABSORBED:
            continue
        chance = -math.expm1(-load[g])
        # One client alone can be held to Π(1 − p·φ) ≥ 1 − p exactly. So can a certain group.
        relief = chance if chance == 1 or not is_merged[g] else 0.0
        ball, count, members = new_balls[n_ball:], 0, (g, partner[g])
        for member in members:
            if member < 0:
                break
            for i in range(cut_start[member], cut_start[member + 1]):
                taken[cuts[i]] = max(taken[cuts[i]], old_taken[i])
            for i in range(ball_start[member], ball_start[member + 1]):
                if distance[balls[i]] > 0:
                    label(search, balls[i])
                    ball[count] = pop_nearest(search)
                    count += 1

        scanned = 0
        while True:
            while scanned < count:
                node = ball[scanned]
                scanned += 1
                work += start[node + 1] - start[node]
                for i in range(start[node], start[node + 1]):
                    arc, reach = arcs[i], distance[node]
                    if distance[head[arc]] > reach:
                        if taken[arc] < 1:
                            reach += residual[arc] * (1 - taken[arc]) / (1 - relief * taken[arc])
                        relax(search, head[arc], reach)
            if heap[0] == root or count >= size:
                break
            ball[count] = pop_nearest(search)
            count += 1
        width, cut_end = next_distance(search), n_cut
        gain += chance * width

        for k in range(count):
            node = ball[k]
            for i in range(start[node], start[node + 1]):
                arc, fraction = arcs[i], taken[arcs[i]]
                step = min(distance[head[arc]], width) - distance[node]
                if step > 0 and residual[arc] > 0:
                    fraction += step / residual[arc] * (1 - relief * fraction)
                    residual[arc] = max(residual[arc] - chance * step, 0.0)
                if fraction > 0 and heap[len(distance) + head[arc]] >= 0:
                    new_cuts[cut_end], new_taken[cut_end] = arc, fraction
                    cut_end += 1
        if heap[0] != root:
            lengths[0, g], lengths[1, g] = count, cut_end - n_cut
            n_ball, n_cut = n_ball + count, cut_end
        for member in members:
            if member < 0:
                break
            for i in range(cut_start[member], cut_start[member + 1]):
                taken[cuts[i]] = 0.0
        clear(search)
    return done, gain, n_ball, n_cut
