"""One resource's links, for given prices of the sites."""

import numpy as np

from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.local_search import improve, respan
from stochnet.core.arrays import Floats, Ints
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.paths import path_edges, paths_from
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.facility.group import GroupFacilityLocation

_MOVES_PER_CLIENT = 4
_MOST_RIPPED = 12


def along_paths(problem: GroupFacilityLocation, r: int, via: Ints) -> Ints:
    """Return the links that carry a resource's clients along a tree of shortest paths."""
    sites, clients = problem.sites, problem.client_numbers[r]
    graph = sites.graph
    checkpoint()
    if r in problem.binding:
        walked = [edge for client in clients for edge in path_edges(graph, via, client)]
        edges, load = np.unique(walked, return_counts=True)
        return np.repeat(edges, -(-load // _room(problem, r)[edges]))
    usable = np.bincount(via[via >= 0] >> 1, minlength=graph.n_edges) > 0
    is_client = graph.node_mask(clients)
    return np.flatnonzero(
        pruned_spanning_tree(graph, sites.prices(1.0), usable, sites.root, is_client)
    )


def _room(problem: GroupFacilityLocation, r: int) -> Ints:
    room = np.full(problem.sites.graph.n_edges, len(problem.client_numbers[r]))
    if r in problem.binding:
        room[: problem.sites.first_stub] = problem.capacities[r]
    return room


def route(
    problem: GroupFacilityLocation, r: int, gates: Floats, run: Run, noise: float, thorough: bool
) -> Ints:
    """Build links on prices perturbed by `noise`; if `thorough`, improve them by local search."""
    sites = problem.sites
    graph, prices = sites.graph, sites.prices(problem.resource_weights[r], gates)
    perturbed = prices * run.rng.uniform(1 - noise, 1 + noise, len(prices))
    if r in problem.binding:
        return _Paths(problem, r, prices, run).search(perturbed, thorough)
    clients = problem.client_numbers[r]
    is_terminal = graph.node_mask(np.append(clients, sites.root))
    first = int(run.rng.choice(clients)) if noise else sites.root
    tree, _ = grow_tree(graph, per_arc(perturbed), first, is_terminal, np.inf)
    if thorough:
        return np.flatnonzero(improve(graph, prices, sites.root, is_terminal, tree, run))
    return np.flatnonzero(respan(graph, prices, sites.root, is_terminal, tree))


class _Paths:
    """A path for each client of a resource with a capacity, improved by rip-up and reroute."""

    def __init__(self, problem: GroupFacilityLocation, r: int, prices: Floats, run: Run) -> None:
        self._graph, self._prices, self._run = problem.sites.graph, prices, run
        self._root = problem.sites.root
        self._clients, self._room = problem.client_numbers[r], _room(problem, r)
        self._load = np.zeros_like(self._room)
        self._paths: dict[int, list[int]] = {}

    def search(self, first_prices: Floats, thorough: bool) -> Ints:
        rng, count = self._run.rng, len(self._clients)
        self._insert(rng.permutation(count).tolist(), first_prices)
        for _ in range(_MOVES_PER_CLIENT * count if thorough else 0):
            if self._run.expired:
                break
            chosen = rng.integers(count, size=rng.integers(1, 3)).tolist()
            self._reroute({other for client in chosen for other in self._sharing(client)})
        return np.repeat(np.arange(len(self._load)), self._copies())

    def _copies(self) -> Ints:
        return -(-self._load // self._room)

    def _sharing(self, client: int) -> set[int]:
        """Return `client`, and some of those that share one edge of its path."""
        rng = self._run.rng
        edge = rng.choice(self._paths[client])
        users = [other for other, path in self._paths.items() if edge in path]
        return {client, *rng.permutation(users)[:_MOST_RIPPED].tolist()}

    def _reroute(self, ripped: set[int]) -> None:
        paths, load, cost = dict(self._paths), self._load.copy(), self._prices @ self._copies()
        for client in ripped:
            self._load[paths[client]] -= 1
        self._insert(self._run.rng.permutation(sorted(ripped)).tolist(), self._prices)
        if self._prices @ self._copies() > cost:
            self._paths, self._load = paths, load

    def _insert(self, clients: list[int], prices: Floats) -> None:
        """Route each client at the price of new copies, plus a charge for the room it takes."""
        charge = self._run.rng.uniform(0.01, 0.8) * prices / self._room
        for client in clients:
            if len(self._paths) < len(self._clients):
                self._run.check()
            marginal = np.where(self._load % self._room, charge, prices)
            _, via = paths_from(self._graph, marginal, self._root)
            self._paths[client] = path_edges(self._graph, via, self._clients[client])
            self._load[self._paths[client]] += 1
