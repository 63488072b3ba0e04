"""The Steiner tree problem."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from stochnet.core.arrays import Mask
from stochnet.core.errors import PlanError, listing
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import OffsetProblem


@dataclass(frozen=True)
class SteinerPlan:
    edges: tuple[Edge, ...]


class Steiner(OffsetProblem):
    """Join the terminals of an undirected graph at least cost.

    `graph` is a networkx graph whose edges hold their costs in the attribute `weight`;
    ``weight=None`` makes every edge cost 1. `offset` is added to the cost of every plan.
    """

    kind = "steiner"
    plan_type = SteinerPlan

    def __init__(
        self,
        graph: Any,
        terminals: Iterable[Hashable],
        *,
        weight: str | None = "weight",
        offset: float = 0.0,
    ) -> None:
        self.offset = checks.non_negative(offset, "the offset")
        self.network = Network.of(graph, weight)
        self.terminal_numbers = self.network.nodes.numbers(terminals, "terminal")
        self.terminals = tuple(self.network.nodes.labels[t] for t in self.terminal_numbers)
        self.root_number = int(self.terminal_numbers[0]) if self.terminals else 0

    def plan(self, edges: Mask) -> SteinerPlan:
        return SteinerPlan(self.network.labelled(edges))

    def evaluate(self, plan: SteinerPlan | Mapping[str, Any]) -> float:
        edges = self.network.edge_numbers(self.as_plan(plan).edges, "edges")
        if apart := self.network.cut_off(edges, self.root_number, self.terminal_numbers):
            raise PlanError(
                f"the plan does not join {self.terminals[0]!r} to terminal {listing(apart)}"
            )
        return math.fsum(self.network.cost[edges]) + self.offset

    def check_feasible(self) -> None:
        self.network.check_connected(self.root_number, self.terminal_numbers)

    def to_json(self) -> dict[str, Any]:
        return self.network.to_json() | {"terminals": self.terminals} | self._offset_if_any()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "terminals"], ["nodes", "offset"])
        return cls(Network.from_json(data), data["terminals"], offset=data.get("offset", 0.0))

    def __repr__(self) -> str:
        return self._summary(f"{len(self.terminals)} terminals")
