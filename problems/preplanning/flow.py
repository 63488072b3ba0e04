"""Minimum-cost flow with preplanning (Minkoff, §3.3)."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Mask, frozen
from stochnet.core.errors import (
    InfeasibleError,
    InputError,
    PlanError,
    TooLargeError,
    listing,
    located,
)
from stochnet.core.graphs.arrays import build_graph
from stochnet.core.jsonable import check_keys
from stochnet.core.problem import FrozenProblem
from stochnet.problems import checks
from stochnet.problems.positions import placed
from stochnet.problems.preplanning.arcs import Amounts, Arcs

MOST_SCENARIOS = 100_000
MOST_SUPPLIES = 50_000_000
"""Commodities × nodes."""

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class PreplanFlowPlan:
    first_stage: Amounts
    recourse: tuple[Amounts, ...]
    """The capacity bought later, by scenario."""
    flows: tuple[tuple[Amounts, ...], ...]
    """The routing, by scenario and then by commodity."""


class PreplanFlow(FrozenProblem):
    """Buy arc capacity now, or later at a higher price, to route a random demand.

    `graph` is a directed networkx graph. Each arc has a cost per unit in the attribute `weight`,
    and optionally a ``capacity``, a ``lower`` limit on its flow, and an ``inflation`` of its own in
    place of `inflation`.

    A commodity is ``(source, sink)``, or a mapping from nodes to their supply per unit of demand
    (negative at sinks). A scenario is ``(probability, demands)``, with one demand per commodity.
    With `integer`, capacity is bought in whole units.
    """

    kind = "preplan-flow"
    plan_type = PreplanFlowPlan

    def __init__(
        self,
        graph: Any,
        commodities: Iterable[Any],
        scenarios: Iterable[Any],
        inflation: float | None = None,
        *,
        integer: bool = False,
        weight: str | None = "weight",
    ) -> None:
        self.network = network = Arcs.of(graph, weight)
        self.arcs = network.pairs
        if not isinstance(integer, bool):
            raise InputError(f"integer must be true or false, not {integer!r}")
        self.integer = integer
        self.capacity: Floats = frozen(np.floor(network.capacity)) if integer else network.capacity

        self.inflation = (
            None if inflation is None else checks.non_negative(inflation, "the inflation")
        )
        unpriced = np.isnan(network.inflation)
        if self.inflation is None and unpriced.any():
            raise InputError(
                f"arc {self._first(unpriced)} has no inflation, and there is no default"
            )
        self.recourse_costs: Floats = frozen(
            network.cost * np.where(unpriced, self.inflation or 0.0, network.inflation)
        )

        supplies, probabilities, demands = [], [], []
        commodities = checks.items(commodities, "commodities")
        if (size := len(commodities) * len(network.nodes)) > MOST_SUPPLIES:
            raise TooLargeError(
                f"commodities × nodes is {size:,}, and the limit is {MOST_SUPPLIES:,}; "
                "merge commodities whose demands move together"
            )
        for c, commodity in enumerate(commodities, 1):
            with located(f"commodity {c}"):
                supplies.append(self._supply(commodity))
        if not supplies:
            raise InputError("at least one commodity is needed")
        for k, scenario in enumerate(checks.items(scenarios, "scenarios"), 1):
            with located(f"scenario {k}"):
                given = checks.record(scenario, ["probability", "demands"])
                probabilities.append(given["probability"])
                demands.append(_demands(given["demands"], len(supplies)))
        self.supplies: Floats = frozen(np.array(supplies))
        self.probabilities = checks.distribution(probabilities)
        self.demands: Floats = frozen(np.array(demands))

    @staticmethod
    def independent_scenarios(
        *distributions: Mapping[float, float],
    ) -> list[tuple[float, tuple[float, ...]]]:
        """Return the scenarios of independent demands, each given as {amount: probability}."""
        if (count := math.prod(map(len, distributions))) > MOST_SCENARIOS:
            raise TooLargeError(f"that is {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}")
        for c, distribution in enumerate(distributions, 1):
            with located(f"commodity {c}"):
                checks.distribution(list(distribution.values()))
        shares = [{x: p / sum(d.values()) for x, p in d.items()} for d in distributions]
        return [
            (math.prod(share[x] for share, x in zip(shares, amounts, strict=True)), amounts)
            for amounts in itertools.product(*shares)
        ]

    def arc_index(self, u: Hashable, v: Hashable, key: int = 0) -> int:
        """Return the position of an arc in `arcs`, which is its index in the model."""
        return self.network.number(u, v, key)

    def node_index(self, node: Hashable) -> int:
        """Return the position of a node, which is its index in the model."""
        return self.network.nodes.number(node)

    def with_demands(self, demands: Any) -> Self:
        """Return the problem in which these demands, one per commodity, are certain."""
        commodities = map(dict, self._labelled_supplies())
        scenarios = [(1.0, demands)]
        return type(self)(
            self.network, commodities, scenarios, self.inflation, integer=self.integer
        )

    def plan(self, now: Floats, later: Floats, flows: Iterable[Floats]) -> PreplanFlowPlan:
        """Label amounts by arc; `later` has a row per scenario, and `flows` a table."""
        labelled = self.network.labelled
        routing = tuple(tuple(map(labelled, scenario)) for scenario in flows)
        return PreplanFlowPlan(labelled(now), tuple(map(labelled, later)), routing)

    def evaluate(self, plan: PreplanFlowPlan | Mapping[str, Any]) -> float:
        checked, count = self.as_plan(plan), len(self.probabilities)
        now = self._purchase(checked.first_stage, "first_stage")
        recourse = checks.per_scenario(checked.recourse, count)
        flows = checks.per_scenario(checked.flows, count, "flows")
        costs = [math.fsum(self.network.cost * now)]
        for k in range(count):
            with located(f"scenario {k + 1}"):
                later = self._purchase(recourse[k], "recourse")
                self._check_routing(flows[k], self.demands[k], now + later)
            costs.append(
                self.probabilities[k] * math.fsum((self.recourse_costs * later)[later > 0])
            )
        return math.fsum(costs)

    def check_feasible(self) -> None:
        """Each commodity's largest demand must fit on its own; the model tests them together."""
        from stochnet.core.graphs.flows import augment

        network, n = self.network, len(self.network.nodes)
        for c, supply in enumerate(self.supplies * self.demands.max(axis=0)[:, None]):
            if not (total := supply[supply > 0].sum()):
                continue
            sources, sinks = np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)
            tails = np.concatenate([network.tail, np.full(len(sources), n), sinks])
            heads = np.concatenate([network.head, sources, np.full(len(sinks), n + 1)])
            residual = np.zeros(2 * len(tails))
            residual[::2] = np.concatenate([self.capacity, supply[sources], -supply[sinks]]) / total
            graph = build_graph(n + 2, np.column_stack([tails, heads]))
            sent, starved = augment(graph, residual, n, n + 1, 1.0)
            if sent < 1 - _TOLERANCE:
                short = [network.nodes.labels[v] for v in sinks if starved[v]]
                raise InfeasibleError(
                    f"in scenario {self.demands[:, c].argmax() + 1}, commodity {c + 1} needs "
                    f"{total:g} units, but the arcs towards {listing(short)} let only "
                    f"{sent * total:g} through"
                )

    def replace(self, *, inflation: float | None = None, integer: bool | None = None) -> Self:
        """Return this problem with one inflation for all arcs, or with `integer` changed."""
        data = self.to_json()
        if inflation is not None:
            data["inflation"] = inflation
            data["arcs"] = [arc | {"inflation": None} for arc in data["arcs"]]
        changed = self.from_json(data | ({} if integer is None else {"integer": integer}))
        return placed(changed, self.network.positions)

    def to_json(self) -> dict[str, Any]:
        return self.network.to_json() | {
            "commodities": [{"supplies": pairs} for pairs in self._labelled_supplies()],
            "scenarios": [
                {"probability": probability, "demands": demands}
                for probability, demands in zip(
                    self.probabilities, self.demands.tolist(), strict=True
                )
            ],
            "inflation": self.inflation,
            "integer": self.integer,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["nodes", "arcs", "commodities", "scenarios"], ["inflation", "integer"])
        network = Arcs(checks.items(data["nodes"], "nodes"), checks.items(data["arcs"], "arcs"))
        commodities = []
        for c, commodity in enumerate(checks.items(data["commodities"], "commodities"), 1):
            with located(f"commodity {c}"):
                if isinstance(commodity, Mapping):
                    check_keys(commodity, ["supplies"])
                    commodity = checks.by_label(commodity["supplies"], "supply")
                commodities.append(commodity)
        integer = data.get("integer", False)
        return cls(network, commodities, data["scenarios"], data.get("inflation"), integer=integer)

    def __repr__(self) -> str:
        return (
            f"<preplan-flow: {len(self.network.nodes)} nodes, {len(self.arcs)} arcs, "
            f"{len(self.supplies)} commodities, {len(self.probabilities)} scenarios>"
        )

    def _labelled_supplies(self) -> list[list[tuple[Hashable, float]]]:
        labels = self.network.nodes.labels
        return [[(labels[v], row[v]) for v in np.flatnonzero(row)] for row in self.supplies]

    def _supply(self, commodity: Any) -> Floats:
        nodes = self.network.nodes
        supply = np.zeros(len(nodes))
        if isinstance(commodity, Mapping):
            for node, amount in commodity.items():
                supply[nodes.number(node)] = checks.real(amount, f"the supply of {node!r}")
        else:
            ends = checks.record(commodity, ["source", "sink"])
            supply[nodes.number(ends["source"], "the source")] += 1
            supply[nodes.number(ends["sink"], "the sink")] -= 1
        if abs(supply.sum()) > 1e-12 * np.abs(supply).sum():
            raise InputError(f"the supplies sum to {supply.sum():g}, not 0")
        return supply

    def _purchase(self, entries: Any, what: str) -> Floats:
        amounts = self.network.amounts(entries, what)
        if self.integer and (partial := amounts != np.round(amounts)).any():
            raise PlanError(
                f"{what}: the amount on arc {self._first(partial)} is not a whole number"
            )
        return amounts

    def _check_routing(self, flows: Any, demands: Floats, bought: Floats) -> None:
        network, n = self.network, len(self.network.nodes)
        if not isinstance(flows, tuple | list) or len(flows) != len(demands):
            raise PlanError(f"flows must hold {len(demands)} lists, one per commodity")
        volumes = np.abs(self.supplies).max(axis=1, initial=0.0) * demands + network.lower.max(
            initial=0.0
        )
        load = np.zeros(len(network))
        for c, entries in enumerate(flows):
            flow = network.amounts(entries, f"flow of commodity {c + 1}")
            load += flow
            sent = np.bincount(network.tail, flow, n) - np.bincount(network.head, flow, n)
            due = self.supplies[c] * demands[c]
            for v in np.flatnonzero(np.abs(sent - due) > _TOLERANCE * volumes[c]):
                raise PlanError(
                    f"node {network.nodes.labels[v]!r} sends a net {sent[v]:g} units of "
                    f"commodity {c + 1}, not {due[v]:g}"
                )
        slack = _TOLERANCE * volumes.max()
        for broken, fault in (
            (load > bought + slack, "carries more than was bought"),
            (bought > self.capacity * (1 + _TOLERANCE) + slack, "is bought beyond its capacity"),
            (load < network.lower - slack, "carries less than its lower limit"),
        ):
            if broken.any():
                raise PlanError(f"arc {self._first(broken)} {fault}")

    def _first(self, arcs: Mask) -> str:
        return repr(self.arcs[int(arcs.argmax())])


def _demands(given: Any, n_commodities: int) -> list[float]:
    amounts = checks.items(given, "demands") if isinstance(given, Iterable) else (given,)
    if len(amounts) != n_commodities:
        raise InputError(f"{len(amounts)} demands are given for {n_commodities} commodities")
    return [checks.non_negative(amount, "a demand") for amount in amounts]
