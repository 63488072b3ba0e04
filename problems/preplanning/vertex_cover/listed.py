"""Vertex cover with preplanning, over listed scenarios (Minkoff, §3.5.1)."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InputError, PlanError, TooLargeError, listing, located
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.positions import placed
from stochnet.problems.preplanning.vertex_cover.independent import IndependentCover
from stochnet.problems.preplanning.vertex_cover.nodes import PricedNodes

MOST_PRICES = 50_000_000
"""Scenarios × nodes."""


@dataclass(frozen=True)
class PreplanVertexCoverPlan:
    first_stage: tuple[Hashable, ...]
    recourse: tuple[tuple[Hashable, ...], ...]
    """The nodes bought later, one list per scenario."""


class PreplanVertexCover(PricedNodes):
    """Buy nodes now, or later at a higher price, to cover whichever edges turn up.

    `graph` is a networkx graph whose nodes hold their costs in the attribute `weight` (nodes with
    no attributes at all cost 1), or a mapping from nodes to costs. A scenario is
    ``(probability, edges)``, with an optional third entry in place of `inflation`.
    """

    kind = "preplan-vertex-cover"
    plan_type = PreplanVertexCoverPlan

    def __init__(
        self,
        graph: Any,
        scenarios: Iterable[Any],
        inflation: float | None = None,
        *,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(graph, weight)
        probabilities, edges, inflations = [], [], []
        scenarios = checks.items(scenarios, "scenarios")
        if (size := len(scenarios) * len(self.nodes)) > MOST_PRICES:
            raise TooLargeError(
                f"scenarios × nodes is {size:,}, and the limit is {MOST_PRICES:,}; "
                "use fewer scenarios, or independent edges"
            )
        for k, scenario in enumerate(scenarios, 1):
            with located(f"scenario {k}"):
                given = checks.record(scenario, ["probability", "edges"], ["inflation"])
                factor = inflation if given["inflation"] is None else given["inflation"]
                if factor is None:
                    raise InputError("it has no inflation, and there is no default")
                inflations.append(checks.non_negative(factor, "the inflation"))
                probabilities.append(given["probability"])
                edges.append(self.edge_numbers(given["edges"], graph))
        self.probabilities = checks.distribution(probabilities)
        self.inflations: Floats = frozen(np.array(inflations))
        self.recourse_costs: Floats = frozen(np.outer(self.inflations, self.cost))
        self.scenario_edges: tuple[Ints, ...] = tuple(edges)
        """For each scenario, its edges as pairs of positions in `nodes`."""

    @staticmethod
    def independent(
        graph: Any,
        probability: Any,
        inflation: float,
        *,
        edges: Iterable[Any] | None = None,
        weight: str | None = "weight",
    ) -> IndependentCover:
        """Return the problem in which each edge turns up on its own, with `probability`.

        That is one number, a mapping from edges to numbers, or a list in the order of the edges.
        These are the graph's, unless `edges` is given.
        """
        return IndependentCover(graph, probability, inflation, edges=edges, weight=weight)

    @classmethod
    def of_outcomes(cls, problem: IndependentCover, probabilities: Floats, outcomes: Mask) -> Self:
        """Return the problem whose scenarios are these outcomes of independent edges."""
        edges = (problem.labelled(problem.ends[active]) for active in outcomes)
        return cls(problem.weights, zip(probabilities, edges, strict=True), problem.inflation)

    def common_inflation(self) -> float:
        """Return the inflation of all scenarios, if they agree."""
        if np.ptp(self.inflations):
            raise InputError(
                "the scenarios' inflations differ; give one with inflation= or --inflation"
            )
        return float(self.inflations[0])

    def evaluate(self, plan: PreplanVertexCoverPlan | Mapping[str, Any]) -> float:
        now, later = self.masks(self.as_plan(plan))
        costs = [math.fsum(self.cost[now])]
        for k, edges in enumerate(self.scenario_edges):
            if len(bare := edges[~(now | later[k])[edges].any(axis=1)]):
                raise PlanError(
                    f"in scenario {k + 1} no node covers edge {listing(self.labelled(bare))}"
                )
            costs.append(self.probabilities[k] * math.fsum(self.recourse_costs[k, later[k]]))
        return math.fsum(costs)

    def masks(self, plan: PreplanVertexCoverPlan) -> tuple[Mask, Mask]:
        """Return which nodes a plan buys now, and which later (scenarios × nodes)."""
        recourse = checks.per_scenario(plan.recourse, len(self.probabilities))
        later = [
            self.node_mask(nodes, f"recourse of scenario {k}")
            for k, nodes in enumerate(recourse, 1)
        ]
        return self.node_mask(plan.first_stage, "first_stage"), np.array(later)

    def plan(self, now: Mask, later: Mask) -> PreplanVertexCoverPlan:
        """The inverse of `masks`."""
        first, *rest = map(self.labels, (now, *later))
        return PreplanVertexCoverPlan(first, tuple(rest))

    def replace(self, *, inflation: float | None = None, probability: Any = None) -> Any:
        """Return this problem with one inflation, or with its scenarios' edges made independent."""
        inflation = self.common_inflation() if inflation is None else inflation
        if probability is not None:
            edges = self.labelled(np.unique(np.vstack(self.scenario_edges), axis=0))
            changed = IndependentCover(self.weights, probability, inflation, edges=edges)
            return placed(changed, self.positions)
        data = self.to_json()
        data["scenarios"] = [scenario | {"inflation": inflation} for scenario in data["scenarios"]]
        return placed(self.from_json(data), self.positions)

    def to_json(self) -> dict[str, Any]:
        parts = zip(self.probabilities, self.inflations, self.scenario_edges, strict=True)
        return {
            "nodes": list(self.weights.items()),
            "scenarios": [
                {"probability": probability, "inflation": factor, "edges": self.labelled(edges)}
                for probability, factor, edges in parts
            ],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Any:
        if "edges" in data and "scenarios" not in data:
            return IndependentCover.from_json(data)
        check_keys(data, ["nodes", "scenarios"], ["inflation"])
        return cls(
            checks.by_label(data["nodes"], "weight"), data["scenarios"], data.get("inflation")
        )

    def __repr__(self) -> str:
        return (
            f"<preplan-vertex-cover: {len(self.nodes)} nodes, {len(self.probabilities)} scenarios>"
        )
