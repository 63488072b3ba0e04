"""Clients' routes to the root, which share their ends.

Spelled out, the routes on a road network of n nodes have about n^1.5 arcs between them.
"""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.trees import reversed_arcs
from stochnet.core.arrays import Ints
from stochnet.core.compiled import kernel
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.dependent import DependentMaybecast


class Routes:
    """Linked lists: step s takes ``arc[s]``, and goes on with the earlier step ``onward[s]``.

    No route visits a node twice, and −1 ends it.
    """

    def __init__(self, problem: DependentMaybecast) -> None:
        self._problem = problem
        self.first = np.full(len(problem.homes), -1, np.int64)
        """The step with which the client at each branch sets out."""
        self.arc, self.onward = np.empty((2, 0), np.int64)
        self.size = 0
        """The number of steps. Lowering it forgets the latest ones."""

    def reserve(self, count: int) -> None:
        """Make room for `count` more steps."""
        if self.size + count > len(self.arc):
            larger = np.empty((2, 2 * (self.size + count)), np.int64)
            larger[:, : self.size] = self.arc[: self.size], self.onward[: self.size]
            self.arc, self.onward = larger

    def assign(self, leaf: int, arcs: Ints) -> None:
        """Send the client at the branch `leaf` along `arcs`, of which there is at least one."""
        self.reserve(len(arcs))
        start, self.size = self.size, self.size + len(arcs)
        self.arc[start : self.size] = arcs[::-1]
        self.onward[start : self.size] = np.arange(start - 1, self.size - 1)
        self.onward[start], self.first[leaf] = -1, self.size - 1

    def arcs(self, leaf: int) -> Ints:
        """Spell out the route of the client at the branch `leaf`."""
        step, steps = self.first[leaf], []
        while step >= 0:
            steps.append(step)
            step = self.onward[step]
        return self.arc[steps]

    def plan(self) -> PathsPlan:
        """Return the plan with these routes, in which one tree spells out as much as it can."""
        problem, graph = self._problem, self._problem.network.graph
        first, arc = self.first[problem.distribution.leaves], self.arc[: self.size]
        up, leaves_tree = _busiest_tree(first, arc, self.onward, graph.head, graph.n_nodes)
        paths = [[home] for home in problem.client_numbers.tolist()]
        walking = np.flatnonzero(first >= 0)
        steps = first[walking]
        while (strays := leaves_tree[steps] > 0).any():
            walking, steps = walking[strays], steps[strays]
            for client, node in zip(walking.tolist(), graph.head[arc[steps]].tolist(), strict=True):
                paths[client].append(node)
            steps = self.onward[steps]
        return problem.plan(reversed_arcs(up), paths if any(path[1:] for path in paths) else ())


@kernel
def _busiest_tree(
    first: Ints, arc: Ints, onward: Ints, head: Ints, n_nodes: int
) -> tuple[Ints, Ints]:
    """Return each node's arc on the way that most clients take from it, and which steps leave it.

    The second array is 1 for a step whose route leaves that tree somewhere, and ends with a 0 for
    the step −1. Along a way the clients never get fewer, and ties go to the earlier step, so the
    tree has no cycle.
    """
    count = len(arc)
    clients, alike = np.full(count + 1, 0, np.int64), np.full(count + 1, -1, np.int64)
    for step in first:
        clients[step] += 1
    for step in range(count - 1, -1, -1):
        clients[onward[step]] += clients[step]

    # Steps that begin the same way count as one, the earliest. Each node lists its ways.
    latest, earlier = np.full(n_nodes, -1, np.int64), np.full(count, -1, np.int64)
    for step in range(count):
        if clients[step]:
            node = head[arc[step] ^ 1]
            way = latest[node]
            while way >= 0 and (arc[way] != arc[step] or alike[onward[way]] != alike[onward[step]]):
                way = earlier[way]
            if way >= 0:
                alike[step] = way
                clients[way] += clients[step]
            else:
                alike[step], earlier[step], latest[node] = step, latest[node], step

    up, most = np.full(n_nodes, -1, np.int64), np.full(n_nodes, 0, np.int64)
    for step in range(count):
        node = head[arc[step] ^ 1]
        if alike[step] == step and clients[step] > most[node]:
            up[node], most[node] = arc[step], clients[step]
    strays = np.full(count + 1, 0, np.int64)
    for step in range(count):
        if strays[onward[step]] or up[head[arc[step] ^ 1]] != arc[step]:
            strays[step] = 1
    return up, strays
