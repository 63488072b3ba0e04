"""Maybecast (Karger and Minkoff): paths fixed in advance, for clients that are active at random."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.errors import InputError
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.maybecast.client_paths import ClientPaths, PathsPlan
from stochnet.problems.maybecast.tree_users import summed
from stochnet.problems.network import Network

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Maybecast(ClientPaths):
    """Give each client a path to the root, at the least expected cost of the edges in use.

    `clients` maps each client's node to the probability that it is active, independently of the
    others. A list of (node, probability) may put several clients at one node. `graph` is a
    networkx graph with costs in the attribute `weight`; ``weight=None`` makes every edge cost 1.
    """

    kind = "maybecast"

    def __init__(
        self, graph: Any, root: Hashable, clients: Any, *, weight: str | None = "weight"
    ) -> None:
        pairs = clients.items() if isinstance(clients, Mapping) else clients
        nodes, chances = [], []
        for position, pair in enumerate(checks.items(pairs, "clients"), 1):
            try:
                node, chance = checks.record(pair, ["node", "probability"]).values()
            except InputError as error:
                raise InputError(f"client {position}: {error}") from None
            what = f"the probability of client {node!r}"
            if checks.non_negative(chance, what) > 1:
                raise InputError(f"{what} must be at most 1, but is {chance}")
            nodes.append(node)
            chances.append(float(chance))
        super().__init__(graph, root, nodes, weight)
        self.probabilities: Floats = frozen(np.array(chances, dtype=np.float64))

    def shares(self, sets: csr_array) -> Floats:
        """Return the probability that each set holds an active client."""
        with np.errstate(divide="ignore"):
            return 0.0 - np.expm1(sets @ np.log1p(-self.probabilities))

    def evaluate(self, plan: PathsPlan | Mapping[str, Any]) -> float:
        """Sum a tree from its leaves, since the routes together are far longer than the tree."""
        if (plan := self.as_plan(plan)).paths:
            return super().evaluate(plan)
        tree = self.numbered(plan)
        with np.errstate(divide="ignore"):
            in_use = 0.0 - np.expm1(summed(tree, np.log1p(-self.probabilities)))
        return math.fsum((self.network.cost[tree.next_edge[tree.order]] * in_use).tolist())

    def to_json(self) -> dict[str, Any]:
        clients = list(zip(self.client_nodes, self.probabilities.tolist(), strict=True))
        return self.network.to_json() | {"root": self.root, "clients": clients}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "clients"], ["nodes"])
        return cls(Network.from_json(data), data["root"], data["clients"])
