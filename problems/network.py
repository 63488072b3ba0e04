"""Labelled nodes, and the undirected network under every Steiner-like kind."""

import copy
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing
from stochnet.core.graphs.arrays import Graph, build_graph
from stochnet.problems import checks
from stochnet.problems.positions import Placed, placed, positions_of

Edge = tuple[Hashable, Hashable]


class Nodes:
    """Users' labels, numbered from 0 in the order given."""

    unknown = "is not in the graph"
    """What is said of a label that is not among them."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels = tuple(labels)
        self._numbers: dict[Hashable, int] = {}
        for number, label in enumerate(self.labels):
            try:
                first = self._numbers.setdefault(label, number)
            except TypeError:
                raise InputError(f"{label!r} cannot be a node's label") from None
            if first != number:
                raise InputError(f"the node {label!r} is listed twice")

    def __len__(self) -> int:
        return len(self.labels)

    def number(self, label: Any, what: str = "node") -> int:
        try:
            return self._numbers[label]
        except (KeyError, TypeError):
            alike = [other for other in self.labels if str(other) == str(label)]
            hint = f" (but {alike[0]!r} is)" if alike else ""
            raise InputError(f"{what} {label!r} {self.unknown}{hint}") from None

    def numbers(self, labels: Any, what: str) -> Ints:
        """Return the numbers of a collection of labels, in its order and without repeats."""
        found = dict.fromkeys(
            self.number(label, what) for label in checks.items(labels, f"{what}s")
        )
        return frozen(np.array(list(found), dtype=np.int64))


def check_networkx(graph: Any, *, directed: bool) -> None:
    if not all(hasattr(graph, name) for name in ("is_directed", "nodes", "edges")):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
    if graph.is_directed() != directed:
        wanted, remedy = (
            ("a directed", "to_directed") if directed else ("an undirected", "to_undirected")
        )
        raise InputError(f"this kind needs {wanted} graph; see graph.{remedy}()")


class Network(Placed):
    """An undirected graph with edge costs.

    Self-loops are dropped. Parallel edges become one, which costs what the cheapest of them does.
    """

    def __init__(self, nodes: Iterable[Hashable], edges: Iterable[Any]) -> None:
        self.nodes = Nodes(nodes)
        self._numbers: dict[tuple[int, int], int] = {}
        self._given: list[Edge] = []
        ends: list[tuple[int, int]] = []
        merged_into, costs = [], []
        for position, edge in enumerate(edges, 1):
            if not isinstance(edge, tuple | list) or len(edge) != 3:
                raise InputError(f"edge {position} must be [u, v, cost], not {edge!r}")
            u, v = (self.nodes.number(end, f"edge {position}: node") for end in edge[:2])
            self._given.append((edge[0], edge[1]))
            costs.append(checks.non_negative(edge[2], f"the cost of edge {self._given[-1]!r}"))
            if u != v and (u, v) not in self._numbers:
                self._numbers[u, v] = self._numbers[v, u] = len(ends)
                ends.append((u, v))
            merged_into.append(self._numbers.get((u, v), -1))
        self._merged_into = np.array(merged_into, dtype=np.int64)
        self.ends: Ints = frozen(np.array(ends, dtype=np.int64).reshape(-1, 2))
        self.edges: tuple[Edge, ...] = tuple(
            (self.nodes.labels[u], self.nodes.labels[v]) for u, v in ends
        )
        self.cost = self._cheapest(costs)

    @classmethod
    def of(cls, graph: Any, weight: str | None) -> Self:
        """Copy a networkx graph, whose edges hold their costs in the attribute `weight`."""
        if isinstance(graph, cls):
            return graph
        check_networkx(graph, directed=False)
        edges = [
            (u, v, 1.0 if weight is None else checks.attribute(data, weight, f"edge {(u, v)!r}"))
            for u, v, data in graph.edges(data=True)
        ]
        return placed(cls(graph.nodes, edges), positions_of(graph))

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        edges = checks.items(data["edges"], "edges")
        return cls(listed_nodes(data, edges), edges)

    def to_json(self) -> dict[str, Any]:
        edges = [(*edge, cost) for edge, cost in zip(self.edges, self.cost.tolist(), strict=True)]
        return {"nodes": self.nodes.labels, "edges": edges}

    def reordered(self, nodes: Ints, edges: Ints) -> Self:
        """Return a copy that lists the nodes and edges in these orders, without checking anew."""
        new = type(self)([self.nodes.labels[v] for v in nodes.tolist()], ())
        new.ends, new.cost = frozen(np.argsort(nodes)[self.ends[edges]]), frozen(self.cost[edges])
        new._given = [self.edges[e] for e in edges.tolist()]
        new.edges, new._merged_into = tuple(new._given), np.arange(len(edges))
        for tails, heads in (new.ends.T.tolist(), new.ends.T[::-1].tolist()):
            new._numbers.update(zip(zip(tails, heads, strict=True), range(len(edges)), strict=True))
        return new

    def merged(self, cost: Floats | None = None) -> Self:
        """Return a copy whose input was `edges`, without parallel ones, and at `cost` if given."""
        new = copy.copy(self)
        new._given, new._merged_into = list(self.edges), np.arange(len(self.edges))
        new.cost = self.cost if cost is None else frozen(np.array(cost))
        return new

    @cached_property
    def graph(self) -> Graph:
        return build_graph(len(self.nodes), self.ends)

    def other_costs(self, costs: Any, graph: Any) -> Floats:
        """Return a second cost for each edge.

        `costs` is a mapping from ``(u, v)``, the name of an attribute of the networkx `graph`, or
        a list with one entry per input edge.
        """
        if isinstance(costs, Mapping):
            return self._costs_by_edge(costs)
        if isinstance(costs, str) and graph is not self:
            return Network.of(graph, costs).cost
        listed = checks.items(costs, "costs")
        if len(listed) != len(self._given):
            raise InputError(f"{len(listed)} costs are given for {len(self._given)} edges")
        if set(map(type, listed)) <= {float}:
            array = np.array(listed)
            if np.all((array >= 0) & (array <= checks.LARGEST_NUMBER)):
                return self._cheapest(array)
        pairs = zip(self._given, listed, strict=True)
        return self._cheapest([checks.non_negative(c, f"the cost of edge {e!r}") for e, c in pairs])

    def _costs_by_edge(self, costs: Mapping[Any, Any]) -> Floats:
        merged = np.full(len(self.edges), np.inf)
        for edge, cost in costs.items():
            if not isinstance(edge, tuple) or len(edge) not in (2, 3):  # a multigraph adds a key
                raise InputError(f"costs must be keyed by (u, v), not by {edge!r}")
            price = checks.non_negative(cost, f"the cost of edge {edge!r}")
            if edge[0] != edge[1]:
                number = self.edge_number(edge[0], edge[1])
                merged[number] = min(merged[number], price)
        if missing := self.labelled(np.isinf(merged)):
            raise InputError(f"no cost is given for edge {listing(missing)}")
        return merged

    def _cheapest(self, given_costs: Floats | list[float]) -> Floats:
        merged = np.full(len(self.edges), np.inf)
        kept = self._merged_into >= 0
        np.minimum.at(merged, self._merged_into[kept], np.asarray(given_costs)[kept])
        return frozen(merged)

    def edge_number(self, u: Hashable, v: Hashable) -> int:
        ends = self.nodes.number(u), self.nodes.number(v)
        if ends not in self._numbers:
            raise InputError(f"there is no edge between {u!r} and {v!r}")
        return self._numbers[ends]

    def edge_numbers(self, edges: Any, what: str) -> list[int]:
        """Return the numbers of the edges in one part of a plan, or raise `PlanError`."""
        numbers: dict[int, None] = {}
        try:
            for edge in checks.items(edges, "it"):
                if not isinstance(edge, tuple | list) or len(edge) != 2:
                    raise InputError(f"an edge must be a pair of nodes, not {edge!r}")
                number = self.edge_number(*edge)
                if number in numbers:
                    raise InputError(f"the edge {tuple(edge)!r} is listed twice")
                numbers[number] = None
        except InputError as error:
            raise PlanError(f"{what}: {error}") from None
        return list(numbers)

    def edge_mask(self, edges: Any, what: str = "edges") -> Mask:
        mask = np.zeros(len(self.edges), dtype=np.bool_)
        mask[self.edge_numbers(edges, what)] = True
        return mask

    def labelled(self, chosen: Mask) -> tuple[Edge, ...]:
        return tuple(self.edges[edge] for edge in np.flatnonzero(chosen).tolist())

    def pieces(self, edges: Iterable[int]) -> Ints:
        """Return for each node one node of its piece, the same for all that `edges` join."""
        piece, neighbours = np.arange(len(self.nodes)), _neighbours(self.ends[list(edges)])
        for node in list(neighbours):
            if piece[node] == node:
                piece[list(_reached(neighbours, [node]))] = node
        return piece

    def cut_off(
        self,
        edges: Iterable[int],
        root: int | list[int],
        terminals: Ints,
        pieces: Ints | None = None,
    ) -> list[Hashable]:
        """Return the labels of the terminals that `edges` join to no root.

        Nodes of the same one of the `pieces` count as joined already.
        """
        parts = [self.ends[list(edges)], np.array(root, np.int64, ndmin=1), terminals]
        ends, roots, places = parts if pieces is None else (pieces[part] for part in parts)
        reached = _reached(_neighbours(ends), roots.tolist())
        pairs = zip(terminals.tolist(), places.tolist(), strict=True)
        return [self.nodes.labels[t] for t, place in pairs if place not in reached]

    def check_connected(self, root: int, terminals: Ints) -> None:
        if apart := self.cut_off(range(len(self.edges)), root, terminals):
            raise InfeasibleError(
                f"no path joins {self.nodes.labels[root]!r} to terminal {listing(apart)}"
            )


def _neighbours(ends: Ints) -> dict[int, list[int]]:
    neighbours: dict[int, list[int]] = {}
    for u, v in zip(*ends.T.tolist(), strict=True):
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    return neighbours


def _reached(neighbours: dict[int, list[int]], starts: list[int]) -> set[int]:
    stack, reached = list(starts), set(starts)
    while stack:
        for node in neighbours.get(stack.pop(), ()):
            if node not in reached:
                reached.add(node)
                stack.append(node)
    return reached


def listed_nodes(data: Mapping[str, Any], edges: Iterable[Any]) -> tuple[Hashable, ...]:
    """Return a JSON instance's ``nodes``; without that key, the ends of its edges."""
    if "nodes" in data:
        return checks.items(data["nodes"], "nodes")
    ends = [end for edge in edges if isinstance(edge, tuple) for end in edge[:2]]
    try:
        return tuple(dict.fromkeys(ends))
    except TypeError:
        raise InputError("a node's label must be a string, a number or a list of them") from None
