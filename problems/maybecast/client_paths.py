"""The data and the plan of every kind in which each client fixes a path to one root."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, TooLargeError, listing
from stochnet.core.loading import load
from stochnet.core.stopping import checkpoint
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import NetworkProblem

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_STEPS = 30_000_000
"""The edges of all routes together, where they must be spelled out."""


@dataclass(frozen=True)
class PathsPlan:
    """Each client walks its own path, if it has one, and from its end follows the tree.

    So a plan is about as large as the graph, however long and many the routes are.
    """

    tree: tuple[Edge, ...] = ()
    """(node, the next node towards the root)."""
    paths: tuple[tuple[Hashable, ...], ...] = ()
    """None at all, or for each client the nodes that it visits first, starting with its own."""


class NumberedPlan(NamedTuple):
    next_node: Ints
    next_edge: Ints
    order: Ints
    """The tree's nodes other than the root, each before its next node."""
    joins_at: Ints
    """Where each client's own path ends."""
    own_edges: list[int]
    owners: list[int]
    steps: int
    """The edges of all routes together."""


def check_steps(steps: int, remedy: str) -> None:
    if steps > MOST_STEPS:
        raise TooLargeError(
            f"the routes would have {steps:,} edges in all, and the limit is {MOST_STEPS:,}; "
            + remedy
        )


def client_sets(sets: Ints, clients: Ints, shape: tuple[int, int]) -> csr_array:
    """Return the 0/1 matrix, sets × clients, in which ``sets[j]`` holds ``clients[j]``."""
    from scipy.sparse import csr_array

    matrix = csr_array((np.ones(len(sets)), (sets, clients)), shape=shape)
    matrix.data[:] = 1.0
    return matrix


class ClientPaths(NetworkProblem):
    """Give each client a path to the root; edge e costs cost_e · h(the clients that use it).

    A kind supplies h as `shares`. It must be monotone and subadditive, with h(∅) = 0. Clients are
    numbered in the order given, and several may stand at one node.
    """

    plan_type = PathsPlan

    def __init__(
        self, graph: Any, root: Hashable, client_nodes: Iterable[Hashable], weight: str | None
    ) -> None:
        self.network = Network.of(graph, weight)
        nodes = self.network.nodes
        self.root_number = nodes.number(root, "the root")
        self.root = nodes.labels[self.root_number]
        numbers = [nodes.number(node, "client") for node in client_nodes]
        self.client_numbers: Ints = frozen(np.array(numbers, dtype=np.int64))
        self.client_nodes = tuple(nodes.labels[v] for v in numbers)

    @abstractmethod
    def shares(self, sets: csr_array) -> Floats:
        """Return h of each row of a 0/1 matrix with one column per client."""

    def evaluate(self, plan: PathsPlan | Mapping[str, Any]) -> float:
        return math.fsum((self.network.cost * self.shares(self.usage(plan))).tolist())

    def numbered(self, plan: PathsPlan | Mapping[str, Any]) -> NumberedPlan:
        """Check a plan, and return it in numbers, without walking any route."""
        plan = self.as_plan(plan)
        next_node, next_edge = self._read_tree(plan.tree)
        at, own_edges, owners = self._read_paths(plan.paths)
        last = np.where(next_node < 0, np.arange(len(next_node)), next_node)
        hops = (next_node >= 0).astype(np.int64)
        for _ in range(len(last).bit_length()):
            hops, last = hops + hops[last], last[last]
        if lost := [self.client_nodes[i] for i in np.flatnonzero(last[at] != self.root_number)]:
            raise PlanError(f"the plan does not lead client {listing(lost)} to {self.root!r}")
        order = np.flatnonzero((next_node >= 0) & (last == self.root_number))
        order = order[np.argsort(-hops[order], kind="stable")]
        steps = len(own_edges) + int(hops[at].sum())
        return NumberedPlan(next_node, next_edge, order, at, own_edges, owners, steps)

    def usage(self, plan: PathsPlan | Mapping[str, Any]) -> csr_array:
        """Check a plan, and return the 0/1 matrix, edges × clients, of who uses what."""
        next_node, next_edge, _, at, own_edges, owners, steps = self.numbered(plan)
        check_steps(steps, "such a plan cannot be drawn, and is valued only if it has no paths")
        edges, clients = [np.array(own_edges, np.int32)], [np.array(owners, np.int32)]
        walking = np.arange(len(at), dtype=np.int32)
        while (goes_on := at != self.root_number).any():
            checkpoint()
            at, walking = at[goes_on], walking[goes_on]
            edges.append(next_edge[at].astype(np.int32))
            clients.append(walking)
            at = next_node[at]
        shape = len(self.edges), len(self.client_nodes)
        return client_sets(np.concatenate(edges), np.concatenate(clients), shape)

    def routes(self, plan: PathsPlan | Mapping[str, Any]) -> list[tuple[Hashable, ...]]:
        """Return each client's whole route, as the nodes from its own to the root."""
        plan = self.as_plan(plan)
        self.numbered(plan)
        next_node = dict(plan.tree)
        routes = [list(path) for path in plan.paths or [(v,) for v in self.client_nodes]]
        for route in routes:
            while route[-1] != self.root:
                route.append(next_node[route[-1]])
        return [tuple(route) for route in routes]

    def plan(self, via: Ints | None = None, paths: Sequence[Sequence[int]] = ()) -> PathsPlan:
        """Label a plan, keeping only the part of the tree that some client uses.

        ``via[v]`` is the arc into v from the root's side, or −1, as `shortest_paths` from the root
        gives it. `paths` holds node numbers.
        """
        labels, tree = self.network.nodes.labels, {}
        if via is not None and self.edges:
            next_node = np.where(via < 0, -1, self.network.graph.head[via ^ 1]).tolist()
            for v in [path[-1] for path in paths] or self.client_numbers.tolist():
                while v not in tree and next_node[v] >= 0:
                    tree[v] = next_node[v]
                    v = tree[v]
        return PathsPlan(
            tuple((labels[v], labels[w]) for v, w in sorted(tree.items())),
            tuple(tuple(labels[v] for v in path) for path in paths),
        )

    def as_plan(self, plan: Any) -> Any:
        if isinstance(plan, Mapping) and plan:
            plan = {"tree": (), "paths": (), **plan}
        return super().as_plan(plan)

    def check_feasible(self) -> None:
        tails, heads = self.network.ends.T
        links = client_sets(tails, heads, (len(self.network.nodes),) * 2)
        _, part = load("scipy.sparse.csgraph").connected_components(links, directed=False)
        lost = np.flatnonzero(part[self.client_numbers] != part[self.root_number])
        if apart := [self.client_nodes[i] for i in lost]:
            raise InfeasibleError(f"no path joins {self.root!r} to client {listing(apart)}")

    def _read_tree(self, tree: Any) -> tuple[Ints, Ints]:
        nodes = self.network.nodes
        next_node, next_edge = np.full((2, len(nodes)), -1)
        edges = self.network.edge_numbers(tree, "tree")
        for (u, w), edge in zip(checks.items(tree, "tree"), edges, strict=True):
            v = nodes.number(u)
            if v == self.root_number:
                raise PlanError(f"tree: {(u, w)!r} leaves the root; write [node, next node]")
            if next_node[v] >= 0:
                raise PlanError(f"tree: {u!r} has two next nodes; write [node, next node]")
            next_node[v], next_edge[v] = nodes.number(w), edge
        return next_node, next_edge

    def _read_paths(self, paths: Any) -> tuple[Ints, list[int], list[int]]:
        """Return where each client joins the tree, and the edges before that with their users."""
        at, edges, owners = self.client_numbers.copy(), [], []
        try:
            paths = checks.items(paths, "it")
            if paths and len(paths) != len(at):
                raise InputError(f"{len(paths)} are given for {len(at)} clients")
            for i, given in enumerate(paths):
                checkpoint()
                path = checks.items(given, f"path {i + 1}")
                if not path or self.network.nodes.number(path[0]) != at[i]:
                    raise InputError(f"path {i + 1} must start at {self.client_nodes[i]!r}")
                edges += [self.network.edge_number(u, v) for u, v in pairwise(path)]
                owners += [i] * (len(path) - 1)
                at[i] = self.network.nodes.number(path[-1])
        except InputError as error:
            raise PlanError(f"paths: {error}") from None
        return at, edges, owners

    def __repr__(self) -> str:
        return self._summary(f"{len(self.client_nodes)} clients")
