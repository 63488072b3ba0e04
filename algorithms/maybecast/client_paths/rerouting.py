"""Local search by rerouting, for any edge cost factor h, on plans that need not be trees.

Each move looks at the whole plan, so this suits hundreds of clients rather than many thousands.
The kinds whose h has more structure have searches of their own: on a maybecast problem of 300
nodes, this one took 60 times as long as key-path exchange.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stochnet.core.graphs.paths import paths_from
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.maybecast.client_paths import ClientPaths, PathsPlan, client_sets


def reroute(problem: ClientPaths, plan: PathsPlan, run: Run) -> PathsPlan:
    """Improve `plan` until no move helps, or `run` expires.

    A move takes one client, or all that pass a node, and sends them on from there by the path
    that adds least to the cost of everyone else.
    """
    if not problem.client_nodes or not problem.edges:
        return plan
    search, improved = _Search(problem, plan), True
    while improved:
        improved = False
        for node, group in search.moves(run.rng):
            if run.expired:
                return problem.plan(paths=search.paths)
            improved |= search.send(node, group)
    return problem.plan(paths=search.paths)


class _Search:
    def __init__(self, problem: ClientPaths, plan: PathsPlan) -> None:
        self.problem, self.network = problem, problem.network
        number = self.network.nodes.number
        self.paths = [[number(v) for v in route] for route in problem.routes(plan)]
        self.edges = [self._edges_of(path) for path in self.paths]
        self.value = problem.evaluate(plan)

    def moves(self, rng: np.random.Generator) -> Iterator[tuple[int, list[int]]]:
        """Yield each group at the node where it forms, which leaves it the most freedom."""
        passing: dict[int, set[int]] = {}
        for i, path in enumerate(self.paths):
            checkpoint()
            for node in path[:-1]:
                passing.setdefault(node, set()).add(i)
        moves: set[tuple[int, tuple[int, ...]]]
        moves = {(path[0], (i,)) for i, path in enumerate(self.paths) if len(path) > 1}
        for before, node in {step for path in self.paths for step in pairwise([-1, *path[:-1]])}:
            checkpoint()
            if passing.get(before) != passing[node]:
                moves.add((node, tuple(sorted(passing[node]))))
        ordered = sorted(moves)
        for position in rng.permutation(len(ordered)):
            node, group = ordered[position]
            if still_there := [i for i in group if node in self.paths[i]]:
                yield node, still_there

    def send(self, node: int, group: list[int]) -> bool:
        """Give `group` its cheapest common path from `node`, if that is a gain."""
        graph, cost = self.network.graph, self.network.cost
        kept = {i: self.paths[i].index(node) for i in group}
        edges = [own[: kept.get(i)] for i, own in enumerate(self.edges)]
        rows = np.array([e for own in edges for e in own], dtype=np.int64)
        clients = np.repeat(np.arange(len(edges)), [len(own) for own in edges])
        # Only the edges in use get a row; the last row stands for all the others.
        used, rows = np.unique(rows, return_inverse=True)
        shape = len(used) + 1, len(edges)
        without = self.problem.shares(client_sets(rows, clients, shape))
        rows = np.append(rows, np.repeat(np.arange(shape[0]), len(group)))
        clients = np.append(clients, np.tile(group, shape[0]))
        added = np.maximum(self.problem.shares(client_sets(rows, clients, shape)) - without, 0.0)
        marginal = cost * added[-1]
        marginal[used] = cost[used] * added[:-1]

        distance, via = paths_from(graph, marginal, self.problem.root_number)
        value = float(cost[used] @ without[:-1] + distance[node])
        if value >= self.value * (1 - 1e-9):
            return False
        onward = [node]
        while via[onward[-1]] >= 0:
            onward.append(int(graph.head[via[onward[-1]] ^ 1]))
        position = {v: j for j, v in enumerate(onward)}
        for i in group:
            meet = next(j for j, v in enumerate(self.paths[i]) if v in position)
            self.paths[i] = self.paths[i][:meet] + onward[position[self.paths[i][meet]] :]
            self.edges[i] = self._edges_of(self.paths[i])
        self.value = value  # cutting a loop short can only have lowered it further
        return True

    def _edges_of(self, path: list[int]) -> list[int]:
        checkpoint()
        labels = self.network.nodes.labels
        return [self.network.edge_number(labels[u], labels[v]) for u, v in pairwise(path)]
