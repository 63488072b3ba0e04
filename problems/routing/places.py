"""Labelled places and the distances between them, from a matrix, coordinates or a graph."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InputError, TooLargeError, unknown_name
from stochnet.core.stopping import checkpoint
from stochnet.problems import checks, distances
from stochnet.problems.network import Nodes, listed_nodes
from stochnet.problems.positions import Placed, placed, positions_of
from stochnet.problems.routing.rules import RULES

MOST_PLACES = 7500
_BLOCK_ROWS = 64
JSON_KEYS = ["nodes", "distances", "points", "metric", "edges", "directed"]


class Places(Placed):
    """`distance[i, j]` leads from place i to place j: 0 on the diagonal, ∞ where no way leads.

    A matrix and coordinates are taken as they are, even where a detour is shorter. In a graph,
    the distance is that of the shortest path, and `links` holds the lengths of the edges.
    """

    def __init__(
        self,
        nodes: Nodes,
        distance: Floats,
        *,
        points: Floats | None = None,
        metric: str | None = None,
        links: Floats | None = None,
    ) -> None:
        if not len(nodes):
            raise InputError("at least one node is needed")
        np.fill_diagonal(distance, 0.0)
        self.nodes, self.labels, self.distance = nodes, nodes.labels, frozen(distance)
        self.points, self.metric, self.links = points, metric, links
        if links is None:
            nodes.unknown = "is not in the matrix" if points is None else "is not among the points"

    def __len__(self) -> int:
        return len(self.nodes)

    @classmethod
    def of(cls, given: Any, weight: str | None = "weight") -> Self:
        """Copy a networkx graph, directed or not, or a square matrix or data frame."""
        if isinstance(given, cls):
            return given
        if not hasattr(given, "is_directed"):
            return cls.from_matrix(given)
        edges = [
            (u, v, 1.0 if weight is None else checks.attribute(data, weight, f"edge {(u, v)!r}"))
            for u, v, data in given.edges(data=True)
        ]
        places = cls.from_edges(given.nodes, edges, directed=given.is_directed())
        return placed(places, positions_of(given))

    @classmethod
    def from_matrix(cls, matrix: Any, labels: Iterable[Hashable] | None = None) -> Self:
        """None or ∞ forbids a step. The diagonal is ignored."""
        if hasattr(matrix, "columns"):
            labels = Nodes(matrix.index).labels
            if set(Nodes(matrix.columns).labels) != set(labels):
                raise InputError("the rows and columns of the distances name different nodes")
            matrix = matrix[list(labels)].to_numpy()
        rows = checks.items(matrix, "the distances")
        nodes = _few(range(len(rows)) if labels is None else labels)
        return cls(nodes, distances.checked(rows, nodes, nodes, ("node", "node")))

    @classmethod
    def from_points(cls, points: Any, metric: str = "euclidean") -> Self:
        """`points` is a list or a mapping from labels. ``latlon`` takes degrees, and gives km."""
        if not isinstance(metric, str) or metric not in RULES:
            raise unknown_name("metric", metric, RULES)
        if hasattr(points, "columns"):
            points = dict(zip(Nodes(points.index).labels, points.to_numpy(), strict=True))
        labels, at = distances.placed(0, points, "node")
        nodes, rule = _few(labels), RULES[metric]
        if len(at) and rule.dimensions not in (None, at.shape[1]):
            raise InputError(f"{metric} needs {rule.dimensions} coordinates, not {at.shape[1]}")
        if metric == "latlon":
            for label, (north, east) in zip(labels, at.tolist(), strict=True):
                if abs(north) > 90 or abs(east) > 360:
                    raise InputError(
                        f"node {label!r}: ({north:g}, {east:g}) is not (latitude, longitude)"
                    )
        distance, by_axis = np.empty((len(at), len(at))), np.asfortranarray(at)
        for i, point in enumerate(at):
            distance[i, i:] = distance[i:, i] = rule.measure(point, by_axis[i:])
        return cls(nodes, distance, points=frozen(at), metric=metric)

    @classmethod
    def from_edges(cls, labels: Iterable[Hashable], edges: Any, *, directed: bool = False) -> Self:
        from scipy.sparse import csgraph

        nodes = _few(labels)
        links = np.full((len(nodes), len(nodes)), np.inf)
        for position, edge in enumerate(edges, 1):
            if not isinstance(edge, tuple | list) or len(edge) != 3:
                raise InputError(f"edge {position} must be [u, v, length], not {edge!r}")
            u, v = (nodes.number(end, f"edge {position}: node") for end in edge[:2])
            length = checks.non_negative(edge[2], f"the length of edge {tuple(edge[:2])!r}")
            if u != v:
                links[u, v] = min(links[u, v], length)
                if not directed:
                    links[v, u] = links[u, v]
        distance = csgraph.dijkstra(_sparse(links)) if len(nodes) else links
        if not directed or _uneven_pair(links) is None:
            distance = np.minimum(distance, distance.T)  # sums differ in the last digit
        return cls(nodes, distance, links=frozen(links))

    @cached_property
    def is_symmetric(self) -> bool:
        return self.points is not None or _uneven_pair(self.distance) is None

    @cached_property
    def uneven_link(self) -> tuple[int, int] | None:
        """Two nodes whose direct steps differ by direction, if there are any."""
        steps = self.distance if self.links is None else self.links
        return None if self.points is not None else _uneven_pair(steps)

    @property
    def has_no_short_cuts(self) -> bool:
        """Whether the triangle inequality is certain without a test."""
        return self.links is not None or bool(self.metric and RULES[self.metric].is_metric)

    def shortest_from(self, source: int) -> Floats:
        """Return the distances from `source`, by any short cuts."""
        if self.has_no_short_cuts:
            return self.distance[source]
        return shortest_from(self.distance, source)[0]

    def metric_fault(self, sources: Iterable[int]) -> str | None:
        """Say why, if the distances are not symmetric or a detour from a source is shorter.

        Otherwise any route can be cut short to the `sources` on it, as in a metric.
        """
        d, name = self.distance, self.labels
        if not self.is_symmetric and (uneven := _uneven_pair(d)):
            i, j = uneven
            return (
                f"the distances are not symmetric: {name[i]!r} to {name[j]!r} is {d[i, j]:.6g}, "
                f"and the way back {d[j, i]:.6g}"
            )
        if self.has_no_short_cuts:
            return None
        for i, rows in ((i, rows) for i in sources for rows in row_blocks(len(d))):
            if (shorter := (d[i, rows, None] + d[rows]) * (1 + 1e-12) < d[i]).any():
                k, j = np.argwhere(shorter)[0] + [rows.start, 0]
                return (
                    f"the distances break the triangle inequality: {name[i]!r} to {name[j]!r} "
                    f"is {d[i, j]:.6g}, but {d[i, k] + d[k, j]:.6g} by way of {name[k]!r}"
                )
        return None

    def walk(self, route: Sequence[int]) -> list[int]:
        """Return a route with the nodes of the graph that it passes between its stops."""
        if self.links is None:
            return list(route)
        from scipy.sparse import csgraph

        walk = list(route[:1])
        for here, there in pairwise(route):
            if self.links[here, there] == self.distance[here, there]:
                walk.append(there)
                continue
            before = csgraph.dijkstra(self._graph, indices=here, return_predecessors=True)[1]
            walk += trace(before, there)[1:]
        return walk

    @cached_property
    def _graph(self) -> Any:
        return _sparse(self.distance if self.links is None else self.links)

    def amounts(self, given: Any, what: str, graph: Any = None) -> Floats:
        """Return a number for each place.

        `given` is one number, a list, a mapping (0 where it is silent), or a node attribute's name.
        """
        if isinstance(given, str) and hasattr(graph, "is_directed"):
            name = given
            given = {node: data[name] for node, data in graph.nodes(data=True) if name in data}
            if not given:
                raise InputError(f"no node has the attribute {name!r}")
        if isinstance(given, Real):
            return frozen(np.full(len(self), checks.non_negative(given, f"the {what}")))
        if not hasattr(given, "items"):
            if len(listed := checks.items(given, f"the {what}s")) != len(self):
                raise InputError(f"{len(listed)} {what}s are given for {len(self)} nodes")
            given = dict(zip(self.labels, listed, strict=True))
        array = np.zeros(len(self))
        for label, amount in distances.keyed(given, what).items():
            node = self.nodes.number(label, f"the {what}s: node")
            array[node] = checks.non_negative(amount, f"the {what} of node {label!r}")
        return frozen(array)

    def to_json(self) -> dict[str, Any]:
        name = self.labels
        if self.points is not None:
            return {"nodes": name, "metric": self.metric, "points": self.points.tolist()}
        if self.links is None:
            rows = np.where(np.isinf(self.distance), np.array(None), self.distance)
            return {"nodes": name, "distances": rows.tolist()}
        directed = self.uneven_link is not None
        pairs = np.argwhere(np.isfinite(self.links)).tolist()
        edges = [(name[u], name[v], float(self.links[u, v])) for u, v in pairs if directed or u < v]
        return {"nodes": name, "directed": directed, "edges": edges}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        if sum(key in data for key in ("distances", "points", "edges")) != 1:
            raise InputError("exactly one of 'distances', 'points' and 'edges' is needed")
        for key, owner in (("metric", "points"), ("directed", "edges")):
            if key in data and owner not in data:
                raise InputError(f"{key!r} goes only with {owner!r}")
        if "edges" in data:
            if not isinstance(directed := data.get("directed", False), bool):
                raise InputError(f"'directed' must be true or false, not {directed!r}")
            edges = checks.items(data["edges"], "edges")
            return cls.from_edges(listed_nodes(data, edges), edges, directed=directed)
        labels = Nodes(checks.items(data["nodes"], "nodes")).labels if "nodes" in data else None
        if "distances" in data:
            return cls.from_matrix(data["distances"], labels)
        points: Any = checks.items(data["points"], "points")
        if labels is not None:
            if len(labels) != len(points):
                raise InputError(f"{len(points)} points are given for {len(labels)} nodes")
            points = dict(zip(labels, points, strict=True))
        return cls.from_points(points, data.get("metric", "euclidean"))


def shortest_from(length: Floats, source: int, closed: Mask | None = None) -> tuple[Floats, Ints]:
    """Return the distances from `source` and each node's predecessor, by Dijkstra on a matrix.

    A path may end at a `closed` node, but not pass it. The matrix may have 56 million entries, too
    many to copy into a `Graph` for the search with a heap.
    """
    best, before = length[source].copy(), np.full(len(length), source)
    before[source] = -1
    barred = np.zeros(len(length)) if closed is None else np.where(closed, np.inf, 0.0)
    barred[source] = np.inf
    for _ in range(len(length)):
        node = int((best + barred).argmin())
        if best[node] + barred[node] == np.inf:
            break
        barred[node] = np.inf
        through = best[node] + length[node]
        before[through < best] = node
        np.minimum(best, through, out=best)
    return best, before


def trace(before: Ints, node: int) -> list[int]:
    """Return the path to `node`, given predecessors that are negative at the source."""
    path = [int(node)]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return path[::-1]


def check_count(n_places: int) -> None:
    if n_places > MOST_PLACES:
        raise TooLargeError(
            f"{n_places:,} nodes exceed the limit of {MOST_PLACES:,}; "
            "give a matrix of the distances between those that matter"
        )


def _uneven_pair(length: Floats) -> tuple[int, int] | None:
    for rows in row_blocks(len(length)):
        if (differs := length[rows] != length[:, rows].T).any():
            i, j = np.argwhere(differs)[0].tolist()
            return rows.start + i, j
    return None


def row_blocks(n: int) -> Iterator[slice]:
    """Split a matrix into parts that stay in the cache, and between which a run can be stopped."""
    for first in range(0, n, _BLOCK_ROWS):
        if first:
            checkpoint()
        yield slice(first, first + _BLOCK_ROWS)


def _few(labels: Iterable[Hashable]) -> Nodes:
    check_count(len(nodes := Nodes(labels)))
    return nodes


def _sparse(links: Floats) -> Any:
    """Links of length zero stay, as explicit entries."""
    from scipy.sparse import csr_matrix

    pairs = np.nonzero(np.isfinite(links))
    return csr_matrix((links[pairs], pairs), shape=links.shape)
