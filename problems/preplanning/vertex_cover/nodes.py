"""The priced nodes that both forms of the problem have."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InputError, PlanError
from stochnet.core.problem import FrozenProblem
from stochnet.problems import checks
from stochnet.problems.network import Nodes, check_networkx
from stochnet.problems.positions import Placed, positions_of


class PricedNodes(FrozenProblem, Placed):
    def __init__(self, graph: Any, weight: str | None) -> None:
        weights = graph if isinstance(graph, Mapping) else _weights(graph, weight)
        self._nodes = Nodes(weights)
        self.nodes = self._nodes.labels
        self.positions = positions_of(graph)
        self.cost: Floats = frozen(
            np.array(
                [checks.non_negative(w, f"the weight of node {v!r}") for v, w in weights.items()]
            )
        )

    def node_index(self, node: Hashable) -> int:
        """Return the position of a node in `nodes`, which is its index in the model."""
        return self._nodes.number(node)

    @property
    def weights(self) -> dict[Hashable, float]:
        return dict(zip(self.nodes, self.cost.tolist(), strict=True))

    def edge_numbers(self, edges: Any, graph: Any = None) -> Ints:
        """Return edges as pairs of positions, each once. A networkx `graph` must hold them."""
        pairs: dict[tuple[int, ...], None] = {}
        for edge in checks.items(edges, "edges"):
            u, v = checks.record(edge, ["u", "v"]).values()
            pairs[tuple(sorted((self._nodes.number(u), self._nodes.number(v))))] = None
            if hasattr(graph, "has_edge") and not graph.has_edge(u, v):
                raise InputError(f"the graph has no edge between {u!r} and {v!r}")
        return frozen(np.array(list(pairs), dtype=np.int64).reshape(-1, 2))

    def labelled(self, edges: Ints) -> list[tuple[Hashable, Hashable]]:
        return [(self.nodes[u], self.nodes[v]) for u, v in edges.tolist()]

    def labels(self, chosen: Mask) -> tuple[Hashable, ...]:
        return tuple(self.nodes[v] for v in np.flatnonzero(chosen))

    def node_mask(self, nodes: Any, what: str) -> Mask:
        mask = np.zeros(len(self.nodes), dtype=np.bool_)
        try:
            for node in checks.items(nodes, "it"):
                if mask[number := self._nodes.number(node)]:
                    raise InputError(f"the node {node!r} is listed twice")
                mask[number] = True
        except InputError as error:
            raise PlanError(f"{what}: {error}") from None
        return mask


def _weights(graph: Any, weight: str | None) -> dict[Hashable, float]:
    check_networkx(graph, directed=False)
    if weight is None or not any(data for _, data in graph.nodes(data=True)):
        return dict.fromkeys(graph.nodes, 1.0)
    return {v: checks.attribute(data, weight, f"node {v!r}") for v, data in graph.nodes(data=True)}
