"""The random tree metrics of Fakcharoenphol, Rao and Talwar, for a sparse graph.

Least-element lists (Cohen) stand in for the table of all distances: each node keeps only the
points that are nearer to it than every earlier point in a random order, O(log k) on average.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.overtime import cut_short
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime


class EmbeddedTree(NamedTuple):
    """A tree on some of a graph's nodes, each of whose edges stands for a shortest path.

    Its points are numbered by their place in `nodes`. Point 0 is the root, and every other point
    comes after its parent. No two points are closer in the tree than in the graph.
    """

    nodes: Ints
    parent: Ints
    """Each point's parent, and −1 for the root."""
    length: Floats
    """Each point's distance from its parent."""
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
    room = max(8 * graph.n_nodes, int(len(nodes) * (math.log(len(nodes)) + 3)))  # seldom too little
    point, centre, distance = _listed(
        run, graph, room, partial(_least_elements, graph, cost, nodes)
    )
    if np.count_nonzero(centre == 0) < len(nodes):
        raise ValueError("some points have no path to the root")
    parent = _hierarchy(len(nodes), point, centre, distance, 2 ** run.rng.random())

    children = np.argsort(parent, kind="stable")[1:]
    owner, arcs = _listed(run, graph, room, partial(_paths, graph, cost, nodes, parent, children))
    by_owner = np.argsort(owner, kind="stable")
    owner, arcs = owner[by_owner], arcs[by_owner]
    length = np.bincount(owner, cost[arcs >> 1], len(nodes)).astype(np.float64)
    return EmbeddedTree(nodes, parent, length, owner, arcs)


def _listed(run: Run, graph: Graph, room: int, fill: Callable[[int, Mask], Any]) -> list[Any]:
    """Return the columns of a kernel, which counts its entries, or gives −1 if it is stopped."""
    while True:
        count, *columns = cut_short(run, graph, partial(fill, room))
        if count < 0:
            raise OutOfTime
        if count <= room:
            return [column[:count] for column in columns]
        room = count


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
    graph: Graph, cost: Floats, nodes: Ints, room: int, stop: Mask
) -> tuple[int, Ints, Ints, Floats]:
    """Return the number of entries and, as far as `room` goes, their point, centre and distance."""
    start, arcs, head = graph
    n = len(start) - 1
    point_at = np.full(n, -1, np.int64)
    for i in range(len(nodes)):
        point_at[nodes[i]] = i
    point, centre = np.full(room, -1, np.int64), np.full(room, -1, np.int64)
    distance, nearest = np.full(room, np.inf), np.full(n, np.inf)
    heap = new_heap(n)
    count = 0
    for source in range(len(nodes)):
        if stop[0]:
            return -1, point, centre, distance
        nearest[nodes[source]] = 0.0
        push(heap, nearest, nodes[source])
        while heap[-1]:
            node = pop(heap, nearest)
            if point_at[node] >= 0:
                if count < room:
                    point[count], centre[count] = point_at[node], source
                    distance[count] = nearest[node]
                count += 1
            for i in range(start[node], start[node + 1]):
                reach = nearest[node] + cost[arcs[i] >> 1]
                if reach < nearest[head[arcs[i]]]:
                    nearest[head[arcs[i]]] = reach
                    push(heap, nearest, head[arcs[i]])
    return count, point, centre, distance


@kernel
def _paths(
    graph: Graph, cost: Floats, nodes: Ints, parent: Ints, children: Ints, room: int, stop: Mask
) -> tuple[int, Ints, Ints]:
    """Search from each parent until its children, which are listed together, are settled."""
    start, arcs, head = graph
    n = len(start) - 1
    owner, path = np.full(room, -1, np.int64), np.full(room, -1, np.int64)
    distance, via = np.full(n, np.inf), np.full(n, -1, np.int64)
    seen_from, settled_from = np.full(n, -1, np.int64), np.full(n, -1, np.int64)
    heap = new_heap(n)
    count = 0
    for child in children:
        if stop[0]:
            return -1, owner, path
        source, target = nodes[parent[child]], nodes[child]
        if settled_from[source] != source:
            while heap[-1]:
                pop(heap, distance)
            distance[source], seen_from[source] = 0.0, source
            push(heap, distance, source)
        while settled_from[target] != source:
            node = pop(heap, distance)
            settled_from[node] = source
            for i in range(start[node], start[node + 1]):
                other, reach = head[arcs[i]], distance[node] + cost[arcs[i] >> 1]
                if seen_from[other] != source or reach < distance[other]:
                    distance[other], via[other], seen_from[other] = reach, arcs[i] ^ 1, source
                    push(heap, distance, other)
        while target != source:
            if count < room:
                owner[count], path[count] = child, via[target]
            count += 1
            target = head[via[target]]
    return count, owner, path
