"""The random tree metrics of Fakcharoenphol, Rao and Talwar, for a sparse graph.

Least-element lists (Cohen) stand in for the table of all distances: each node keeps only the
points that are nearer to it than every earlier point in a random order, O(log k) on average.
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import clear, label, new_search, settle, settle_until
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime

_QUICK_ENTRIES = 100_000
"""So many are listed even after the time limit, which gives a small graph its tree."""


class EmbeddedTree(NamedTuple):
    """A tree on some of a graph's nodes, each of whose edges stands for a shortest path.

    Its points are numbered by their place in `nodes`. Point 0 is the root, and every other point
    comes after its parent. No two points are closer in the tree than in the graph.
    """

    nodes: Ints
    parent: Ints
    """Each point's parent, and −1 for the root."""
    owner: Ints
    arcs: Ints
    """The paths: ``arcs[owner == i]`` lead from point i to its parent. `owner` is sorted."""

    def path(self, point: int) -> Ints:
        """Return the graph's arcs that lead from a point to its parent, in order."""
        begin, end = np.searchsorted(self.owner, [point, point + 1])
        return self.arcs[begin:end]

    def walk(self, point: int) -> Ints:
        """Return the arcs from a point up to the root, in order. They may pass a node twice."""
        paths = [self.path(point)]
        while (point := int(self.parent[point])) > 0:
            paths.append(self.path(point))
        return np.concatenate(paths)

    def edges_under(self, points: Mask) -> Ints:
        """Return the graph's edges on the paths from these points to their parents."""
        return np.unique(self.arcs[points[self.owner]] >> 1)


def expected_stretch(n_points: int) -> float:
    """Return a bound on any pair's mean distance in `embed`'s tree, over that in the graph.

    Two points that part at radius r end up within 16r of each other. Radii have density
    1 / (r ln 2), and the j-th nearest centre decides with chance 1 / j, or 1 if it is the root.
    """
    return 16 / math.log(2) * (1 + sum(1 / j for j in range(1, n_points)))


def embed(graph: Graph, cost: Floats, root: int, points: Ints, run: Run) -> EmbeddedTree:
    """Draw a tree on `root` and the nodes `points`, all of which the graph must join to it.

    Balls round the points, taken in random order, cut the points into clusters, and again at each
    halving of the radius. A cluster is represented by its earliest point, which hangs from the
    representative of the cluster that it was cut from.
    """
    others = run.rng.permutation(np.setdiff1d(points, [root]))
    nodes = np.concatenate(([root], others)).astype(np.int64)
    cost = np.array(cost, dtype=np.float64)
    is_whole, point, centre, distance = _least_elements(graph, cost, nodes, run.stop)
    if not is_whole:
        raise OutOfTime
    if np.count_nonzero(centre == 0) < len(nodes):
        raise ValueError("some points have no path to the root")
    parent = _hierarchy(len(nodes), point, centre, distance, 2 ** run.rng.random())

    children = np.argsort(parent, kind="stable")[1:]
    is_whole, owner, arcs = _paths(graph, cost, nodes, parent, children, run.stop)
    if not is_whole:
        raise OutOfTime
    by_owner = np.argsort(owner, kind="stable")
    return EmbeddedTree(nodes, parent, owner[by_owner], arcs[by_owner])


def _hierarchy(count: int, point: Ints, centre: Ints, distance: Floats, scale: float) -> Ints:
    """Return each point's parent, from the entries of the least-element lists."""
    parent, leader = np.full(count, -1), np.zeros(count, dtype=np.int64)
    everyone = np.arange(count)
    radius = scale * distance.max()
    while distance.any():
        radius /= 2
        near = distance <= radius
        point, centre, distance = point[near], centre[near], distance[near]
        ball = np.full(count, count)
        np.minimum.at(ball, point, centre)
        _, first, cluster = np.unique(leader * count + ball, return_index=True, return_inverse=True)
        promoted = first[leader[first] != first]
        parent[promoted] = leader[promoted]
        leader = first[cluster]
    return np.where(leader == everyone, parent, leader)  # the rest lie at distance 0


@kernel
def _least_elements(
    graph: Graph, cost: Floats, nodes: Ints, stop: Mask
) -> tuple[bool, Ints, Ints, Floats]:
    """Return whether the lists are complete, and each entry's point, centre and distance."""
    n = len(graph.start) - 1
    search, point_at = new_search(n), np.full(n, -1, np.int64)
    for i in range(len(nodes)):
        point_at[nodes[i]] = i
    point, centre, distance, source = [0][:0], [0][:0], [0.0][:0], 0  # empty, but typed
    while source < len(nodes) and not (stop[0] and len(point) > _QUICK_ENTRIES):
        label(search, nodes[source])  # the earlier labels stay, and confine this search
        while search.heap[-1]:
            node = settle(graph, cost, search)
            if point_at[node] >= 0:
                point.append(point_at[node])
                centre.append(source)
                distance.append(search.distance[node])
        source += 1
    return source == len(nodes), np.array(point), np.array(centre), np.array(distance)


@kernel
def _paths(
    graph: Graph, cost: Floats, nodes: Ints, parent: Ints, children: Ints, stop: Mask
) -> tuple[bool, Ints, Ints]:
    """Search from each parent until its children, which are listed together, are settled."""
    search, owner, path, source, done = new_search(len(graph.start) - 1), [0][:0], [0][:0], -1, 0
    while done < len(children) and not (stop[0] and len(path) > _QUICK_ENTRIES):
        child, done = children[done], done + 1
        if source != nodes[parent[child]]:
            clear(search)
            source = nodes[parent[child]]
            label(search, source)
        node = nodes[child]
        settle_until(graph, cost, search, node)
        while node != source:
            owner.append(child)
            path.append(search.via[node] ^ 1)
            node = graph.head[path[-1]]
    return done == len(children), np.array(owner), np.array(path)
