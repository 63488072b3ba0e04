"""Vertex cover in which a node's cost depends on the edges that it is used for."""

from collections.abc import Hashable, Mapping
from typing import Any, Self

from stochnet.core.errors import located
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.network import Edge, Nodes, check_networkx
from stochnet.problems.positions import Placed, placed, positions_of
from stochnet.problems.submodular.cover.cover import SubmodularCover


class SubmodularVertexCover(SubmodularCover, Placed):
    """Assign each edge to one of its ends, at the least total cost.

    `graph` is a networkx graph, or a list of edges. `costs` is one cost for all nodes, or maps
    each node to its own; without it they are the nodes' attribute `weight`, or 1 where no node has
    attributes. A cost is a set function of the edges assigned, or a number, which is paid if any
    of them is active. Edges are active independently, with `probability`: one number, or one each.
    """

    kind = "submodular-vertex-cover"
    _SET, _ELEMENT = "node", "edge"

    def __init__(
        self,
        graph: Any,
        costs: Any = None,
        *,
        probability: Any = None,
        weight: str | None = "weight",
    ) -> None:
        self.positions = positions_of(graph)
        incident: dict[Hashable, list[Edge]] = {}
        if hasattr(graph, "edges"):
            check_networkx(graph, directed=False)
            incident = {node: [] for node in graph.nodes}
            costs = _attributes(graph, weight) if costs is None else costs
            graph = list(graph.edges())
        elif isinstance(costs, Mapping):
            incident = {node: [] for node in costs}
        edges: dict[Edge, None] = {}
        for k, edge in enumerate(checks.items(graph, "edges"), 1):
            with located(f"edge {k}"):
                u, v = checks.record(edge, ["u", "v"]).values()
                ends = Nodes([u] if u == v else [u, v]).labels
            if (u, v) not in edges and (v, u) not in edges:
                edges[u, v] = None
                for end in ends:
                    incident.setdefault(end, []).append((u, v))
        self.nodes, self.edges = tuple(incident), tuple(edges)
        super().__init__(self.edges, incident, 1.0 if costs is None else costs, probability)

    def node_index(self, node: Hashable) -> int:
        """Return the position of a node in `nodes`, which is its index in the model."""
        return self.set_index(node)

    def edge_index(self, u: Hashable, v: Hashable) -> int:
        """Return the position of an edge in `edges`, which is its index in the model."""
        return self.element_index((u, v))

    def replace(self, *, probability: Any) -> Self:
        """Return this problem with other chances for its edges."""
        costs = dict(zip(self.nodes, self.costs, strict=True))
        return placed(type(self)(self.edges, costs, probability=probability), self.positions)

    def to_json(self) -> dict[str, Any]:
        nodes = [(node, self._cost_json(i)) for i, node in enumerate(self.nodes)]
        return {"nodes": nodes, "edges": self.edges} | self._probability_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["nodes", "edges"], ["probability"])
        costs = checks.by_label(data["nodes"], "cost")
        return cls(data["edges"], costs, probability=data.get("probability"))

    def _names(self, element: Any) -> tuple[Hashable, ...]:
        return element, element[::-1]


def _attributes(graph: Any, weight: str | None) -> Any:
    attributes = dict(graph.nodes(data=True))
    if weight is None or not any(attributes.values()):
        return 1.0
    return {
        v: data[weight]
        if callable(data.get(weight))
        else checks.attribute(data, weight, f"node {v!r}")
        for v, data in attributes.items()
    }
