"""Single-sink information network design (Hayrapetyan, Swamy and Tardos, §1)."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.maybecast.client_paths import ClientPaths, NumberedPlan, PathsPlan
from stochnet.problems.maybecast.tree_users import summed, united
from stochnet.problems.network import Network, Nodes
from stochnet.problems.submodular.set_functions import (
    IndexedAdditive,
    IndexedConcave,
    IndexedCoverage,
    as_set_function,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class InformationNetwork(ClientPaths):
    """Give each client a path to the root; an edge costs its length × `cost`(its users).

    `cost` is a monotone submodular set function, or a callable on frozensets of clients.
    `clients` lists nodes. To put several clients at one node, map their names to their nodes.
    `graph` is a networkx graph with lengths in the attribute `weight`.
    """

    kind = "information-network"

    def __init__(
        self, graph: Any, root: Hashable, clients: Any, cost: Any, *, weight: str | None = "weight"
    ) -> None:
        named = isinstance(clients, Mapping)
        nodes = clients.values() if named else checks.items(clients, "clients")
        super().__init__(graph, root, nodes, weight)
        self.clients = Nodes(clients if named else self.client_nodes).labels
        self.cost = as_set_function(cost)
        self.function = self.cost.bind(self.clients, "client")
        """The cost function over the clients' positions."""

    def shares(self, sets: csr_array) -> Floats:
        h = self.function
        if isinstance(h, IndexedAdditive):
            return np.asarray(sets @ h.weights)
        if isinstance(h, IndexedConcave):
            return h.scale * h.curve(sets @ h.weights)
        if isinstance(h, IndexedCoverage):
            return np.asarray((sets @ h.covers > 0) @ h.weights)
        # Edges along a path carry the same clients, so most rows repeat.
        values, known = np.zeros(sets.shape[0]), {b"": 0.0}
        for row, (begin, end) in enumerate(pairwise(sets.indptr.tolist())):
            members = sets.indices[begin:end]
            if (key := members.tobytes()) not in known:
                known[key] = self.cost(self.clients[i] for i in members.tolist())
            values[row] = known[key]
        return values

    def evaluate(self, plan: PathsPlan | Mapping[str, Any]) -> float:
        if (plan := self.as_plan(plan)).paths:
            return super().evaluate(plan)
        tree = self.numbered(plan)
        lengths = self.network.cost[tree.next_edge[tree.order]]
        return math.fsum((lengths * self._tree_shares(tree)).tolist())

    def _tree_shares(self, tree: NumberedPlan) -> Floats:
        h = self.function
        if isinstance(h, IndexedAdditive):
            return summed(tree, h.weights)
        if isinstance(h, IndexedConcave):
            return h.scale * h.curve(summed(tree, h.weights))
        if isinstance(h, IndexedCoverage):
            items, weight = h.covers.indices.tolist(), h.weights.tolist()
            parts = (items[begin:end] for begin, end in pairwise(h.covers.indptr.tolist()))
            return united(tree, parts, lambda u: u.share + sum(weight[i] for i in u.fresh))
        return united(tree, zip(self.clients), lambda u: self.cost(u.members))

    def to_json(self) -> dict[str, Any]:
        names = {} if self.clients == self.client_nodes else {"names": self.clients}
        own = {"root": self.root, "clients": self.client_nodes, "cost": self.cost.to_json()}
        return self.network.to_json() | own | names

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "clients", "cost"], ["nodes", "names"])
        clients: Any = checks.items(data["clients"], "clients")
        if "names" in data:
            names = Nodes(checks.items(data["names"], "names")).labels
            if len(names) != len(clients):
                raise InputError(f"{len(names)} names are given for {len(clients)} clients")
            clients = dict(zip(names, clients, strict=True))
        return cls(Network.from_json(data), data["root"], clients, data["cost"])
