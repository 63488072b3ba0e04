"""The prize-collecting Steiner tree problem (Hayrapetyan, Swamy and Tardos, §5)."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InputError, PlanError, listing
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import OffsetProblem
from stochnet.problems.submodular.set_functions import IndexedAdditive, as_set_function


@dataclass(frozen=True)
class PrizeSteinerPlan:
    edges: tuple[Edge, ...]
    """Without edges, the tree is the root or, if there is none, the best single node."""


class PrizeCollectingSteiner(OffsetProblem):
    """Find a tree that minimises its edge costs plus the penalty for the nodes that it leaves out.

    `prizes` maps nodes to what leaving each out costs, or names a node attribute of the networkx
    `graph`; other nodes have no prize. Or `penalty` is a monotone submodular function of the set
    left out. The tree must hold `root`, if one is given. `offset` is added to every plan's cost.
    """

    kind = "prize-collecting-steiner"
    plan_type = PrizeSteinerPlan

    def __init__(
        self,
        graph: Any,
        prizes: Mapping[Any, float] | str | None = None,
        root: Hashable | None = None,
        *,
        penalty: Any = None,
        weight: str | None = "weight",
        offset: float = 0.0,
    ) -> None:
        self.offset = checks.non_negative(offset, "the offset")
        self.network = Network.of(graph, weight)
        if not self.nodes:
            raise InputError("the graph has no nodes")
        if (prizes is None) == (penalty is None):
            raise InputError("give either prizes or a penalty function")
        self.root_number = -1 if root is None else self.network.nodes.number(root, "the root")
        self.root = None if root is None else self.nodes[self.root_number]
        self.penalty = None if penalty is None else as_set_function(penalty)
        self.indexed_penalty = (
            IndexedAdditive(self._checked_prizes(graph, prizes))
            if self.penalty is None
            else self.penalty.bind(self.nodes, "node")
        )
        """The penalty as a function of node numbers."""

    def _checked_prizes(self, graph: Any, prizes: Any) -> Floats:
        if isinstance(prizes, str) and graph is not self.network:
            name, nodes = prizes, graph.nodes(data=True)
            prizes = {node: data[name] for node, data in nodes if name in data}
            if not prizes:
                raise InputError(f"no node has the attribute {name!r}")
        if not isinstance(prizes, Mapping):
            raise InputError(
                f"prizes must map nodes to numbers, or name a node attribute, not {prizes!r}; "
                "a set function goes in penalty="
            )
        amounts = np.zeros(len(self.nodes))
        for node, prize in prizes.items():
            number = self.network.nodes.number(node, "the prize's node")
            amounts[number] = checks.non_negative(prize, f"the prize of node {node!r}")
        return frozen(amounts)

    @property
    def is_additive(self) -> bool:
        return isinstance(self.indexed_penalty, IndexedAdditive)

    @cached_property
    def prize(self) -> Floats:
        """What it costs to leave out each node alone."""
        return frozen(self.indexed_penalty.singletons())

    @cached_property
    def prize_numbers(self) -> Ints:
        """The nodes that the penalty depends on, the root aside, by falling `prize`."""
        order = np.argsort(-self.prize, kind="stable")
        return frozen(order[(self.prize[order] > 0) & (order != self.root_number)])

    def plan(self, edges: Mask) -> PrizeSteinerPlan:
        return PrizeSteinerPlan(self.network.labelled(edges))

    def tree_nodes(self, plan: PrizeSteinerPlan | Mapping[str, Any]) -> tuple[Hashable, ...]:
        """Return the nodes of a plan's tree, of which there is one if it has no edges."""
        return tuple(self.nodes[v] for v in self._parts(plan)[1].tolist())

    def evaluate(self, plan: PrizeSteinerPlan | Mapping[str, Any]) -> float:
        edges, nodes = self._parts(plan)
        return math.fsum(self.network.cost[edges]) + self._penalty_outside(nodes) + self.offset

    def describe(self, plan: PrizeSteinerPlan) -> dict[str, float]:
        edges, nodes = self._parts(plan)
        cost = math.fsum(self.network.cost[edges])
        parts = {"edge_cost": cost, "penalty": self._penalty_outside(nodes), "nodes": len(nodes)}
        return parts | self._offset_if_any()

    def _parts(self, plan: Any) -> tuple[list[int], Ints]:
        """Return the numbers of a plan's edges and nodes, if they are connected."""
        edges = self.network.edge_numbers(self.as_plan(plan).edges, "edges")
        if not edges:
            return edges, np.array([self._single_node])
        nodes = np.unique(self.network.ends[edges])
        first = int(nodes[0]) if self.root is None else self.root_number
        if apart := self.network.cut_off(edges, first, nodes):
            name = "node" if self.root is None else "the root"
            raise PlanError(
                f"the plan does not join {name} {self.nodes[first]!r} to node {listing(apart)}"
            )
        return edges, nodes

    @cached_property
    def _single_node(self) -> int:
        if self.root is not None:
            return self.root_number
        candidates = self.prize_numbers[: 1 if self.is_additive else None].tolist()
        return int(min(candidates, key=lambda v: self._penalty_outside(np.array([v])), default=0))

    def _penalty_outside(self, nodes: Ints) -> float:
        left_out = np.ones(len(self.nodes), dtype=np.bool_)
        left_out[nodes] = False
        return self.indexed_penalty.value(left_out)

    def to_json(self) -> dict[str, Any]:
        data = self.network.to_json() | ({} if self.root is None else {"root": self.root})
        data |= self._offset_if_any()
        if self.penalty is not None:
            return data | {"penalty": self.penalty.to_json()}
        pairs = zip(self.nodes, self.prize.tolist(), strict=True)
        return data | {"prizes": [(node, prize) for node, prize in pairs if prize]}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges"], ["nodes", "prizes", "penalty", "root", "offset"])
        prizes = checks.by_label(data["prizes"], "prize") if "prizes" in data else None
        return cls(
            Network.from_json(data),
            prizes,
            data.get("root"),
            penalty=data.get("penalty"),
            offset=data.get("offset", 0.0),
        )

    def __repr__(self) -> str:
        rooted = "unrooted" if self.root is None else f"root {self.root!r}"
        penalty = "additive prizes" if self.is_additive else "a submodular penalty"
        return self._summary(f"{penalty}, {rooted}")
