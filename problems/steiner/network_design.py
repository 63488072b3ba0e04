"""Two-stage single-sink network design: edges have a fixed cost, and a cost per unit of flow."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.errors import InputError, located
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.jsonable import check_keys
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems import checks
from stochnet.problems.network import Network
from stochnet.problems.steiner.risk_bounds import RiskBounds, checked_budget
from stochnet.problems.steiner.stochastic import (
    Scenario,
    StochasticSteiner,
    StochasticSteinerPlan,
    TwoStageNetwork,
    changed_scenarios,
)

_SETTINGS = ("unit_cost", "reprice_all", "first_stage_budget")


class StochasticNetworkDesign(TwoStageNetwork):
    """Buy edges now or later, and route each scenario's demands over them to the root.

    An edge's `weight` is its fixed cost today, and a unit of flow on it costs `unit_cost` times
    that. In a scenario, a new edge has its fixed cost raised by ``inflation`` and its cost per unit
    by ``unit_inflation``. With `reprice_all`, the latter applies to first-stage edges too. Each
    demand takes its cheapest route, and all routing counts against the scenario's budget.
    """

    kind = "stochastic-network-design"

    def __init__(
        self,
        graph: Any,
        root: Hashable,
        scenarios: Iterable[Any],
        *,
        weight: str | None = "weight",
        unit_cost: float = 1.0,
        reprice_all: bool = False,
        first_stage_budget: float | None = None,
    ) -> None:
        self.unit_cost = checks.non_negative(unit_cost, "the unit cost")
        if not isinstance(reprice_all, bool):
            raise InputError(f"reprice_all must be true or false, not {reprice_all!r}")
        self.reprice_all = reprice_all
        given = []
        for k, scenario in enumerate(checks.items(scenarios, "scenarios"), 1):
            with located(f"scenario {k}"):
                given.append(_checked(scenario))
        bare = [
            s._replace(terminals=list(s.terminals), budget=None, unit_inflation=None) for s in given
        ]
        self.steiner = steiner = StochasticSteiner(graph, root, bare, weight=weight)
        """The fixed costs alone, without budgets."""
        self.network = steiner.network
        self.root, self.root_number = root, steiner.root_number
        self.probabilities = steiner.probabilities
        self.scenarios = tuple(
            fixed._replace(terminals=s.terminals, budget=s.budget, unit_inflation=s.unit_inflation)
            for fixed, s in zip(steiner.scenarios, given, strict=True)
        )
        self.demands = tuple(frozen(np.array(_amounts(s))) for s in given)
        """By scenario, in the order of its terminals."""
        later = self.unit_cost * np.array([s.unit_inflation for s in given])
        now = later if reprice_all else np.full(len(given), self.unit_cost)
        self.rates: Floats = frozen(np.column_stack([now, later]))
        """By scenario: the cost per unit of flow and of weight, on old edges and on new ones."""
        self.first_stage_budget = checked_budget(first_stage_budget, "the first-stage budget")
        self.budgets = RiskBounds(self.first_stage_budget, [s.budget for s in given])

    def spending(self, plan: StochasticSteinerPlan | Mapping[str, Any]) -> Floats:
        """Return what a plan spends now, and then in each scenario, routing included."""
        checked = self.as_plan(plan)
        fixed = self.steiner.spending(checked)
        return fixed + np.array([0.0, *self._routing(checked)])

    def describe(self, plan: StochasticSteinerPlan) -> dict[str, float]:
        fixed = self.steiner.spending(plan)
        return {
            "first_stage_cost": float(fixed[0]),
            "expected_recourse_cost": float(self.probabilities @ fixed[1:]),
            "expected_routing_cost": float(self.probabilities @ self._routing(self.as_plan(plan))),
        }

    def check_feasible(self) -> None:
        self.steiner.check_feasible()
        if self.budgets:
            self.budgets.check_covers(np.array([0.0, *self.least_routing()]), "routing")

    def least_routing(self) -> Floats:
        """Return each scenario's routing cost if it had every edge from both stages."""
        distance = self._distances(self.network.cost)
        hauls = [self._haul(k, distance) for k in range(len(self.scenarios))]
        return self.rates.min(axis=1) * np.array(hauls)

    def replace(
        self,
        *,
        inflation: float | None = None,
        unit_cost: float | None = None,
        unit_inflation: float | None = None,
        reprice_all: bool | None = None,
        first_stage_budget: float | None = None,
        scenario_budget: Any = None,
    ) -> Self:
        """Return this problem with other settings. Those of a scenario apply to all of them."""
        scenarios = changed_scenarios(self.scenarios, inflation, scenario_budget)
        if unit_inflation is not None:
            scenarios = [s._replace(unit_inflation=unit_inflation) for s in scenarios]
        new = zip(_SETTINGS, (unit_cost, reprice_all, first_stage_budget), strict=True)
        settings: dict[str, Any] = {
            name: getattr(self, name) if x is None else x for name, x in new
        }
        return type(self)(self.network.merged(), self.root, scenarios, **settings)

    def to_json(self) -> dict[str, Any]:
        data = self.steiner.to_json()
        for entry, s in zip(data["scenarios"], self.scenarios, strict=True):
            entry |= {"demands": _amounts(s), "unit_inflation": s.unit_inflation}
            entry |= {} if s.budget is None else {"budget": s.budget}
        return data | {name: x for name in _SETTINGS if (x := getattr(self, name)) is not None}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "scenarios"], ["nodes", *_SETTINGS])
        scenarios = []
        for k, entry in enumerate(checks.items(data["scenarios"], "scenarios"), 1):
            with located(f"scenario {k}"):
                scenarios.append(_with_demands(entry))
        settings = {name: data[name] for name in _SETTINGS if name in data}
        return cls(Network.from_json(data), data["root"], scenarios, **settings)

    @classmethod
    def from_steiner(cls, problem: StochasticSteiner, unit_cost: float) -> Self:
        """Let each terminal send one unit."""
        network, budget = problem.network.merged(), problem.first_stage_budget
        return cls(
            network, problem.root, problem.scenarios, unit_cost=unit_cost, first_stage_budget=budget
        )

    def _routing(self, plan: StochasticSteinerPlan) -> Floats:
        cost, now = self.network.cost, np.flatnonzero(self.network.edge_mask(plan.first_stage))
        on_first_stage = np.full(len(cost), np.inf)
        on_first_stage[now] = cost[now]
        without_recourse, routing = self._distances(on_first_stage), []
        for k, (old, new) in enumerate(self.rates.tolist()):
            checkpoint(GRACE_SECONDS)
            if not (later := self.network.edge_numbers(plan.recourse[k], "recourse")):
                routing.append(old * self._haul(k, without_recourse))
                continue
            prices = on_first_stage.copy()
            prices[now] *= old
            prices[later] = np.minimum(prices[later], new * cost[later])
            routing.append(self._haul(k, self._distances(prices)))
        return np.array(routing)

    def _haul(self, k: int, distance: Floats) -> float:
        return math.fsum(self.demands[k] * distance[self.steiner.terminal_numbers[k]])

    def _distances(self, prices: Floats) -> Floats:
        from stochnet.core.graphs.paths import shortest_paths

        graph = self.network.graph
        return shortest_paths(graph, per_arc(prices), graph.node_mask([self.root_number]))[0]


def _checked(scenario: Any) -> Scenario:
    """Check what a Steiner scenario lacks, and make `terminals` a mapping to their demands."""
    given = Scenario(**checks.record(scenario, Scenario._fields[:2], Scenario._fields[2:]))
    demands = given.terminals
    if not isinstance(demands, Mapping):
        demands = checks.by_label([(t, 1.0) for t in checks.items(demands, "terminals")], "demand")
    factor = 1.0 if given.unit_inflation is None else given.unit_inflation
    return given._replace(
        terminals={t: checks.non_negative(d, f"the demand of {t!r}") for t, d in demands.items()},
        budget=checked_budget(given.budget, "the budget"),
        unit_inflation=checks.non_negative(factor, "the unit inflation"),
    )


def _amounts(scenario: Scenario) -> list[float]:
    assert isinstance(scenario.terminals, Mapping)
    return list(scenario.terminals.values())


def _with_demands(entry: Any) -> dict[str, Any]:
    """Merge JSON's two lists, since its own keys could only be strings."""
    given = checks.record(entry, Scenario._fields[:2], [*Scenario._fields[2:], "demands"])
    if (demands := given.pop("demands")) is not None:
        terminals = checks.items(given["terminals"], "terminals")
        if len(demands := checks.items(demands, "demands")) != len(terminals):
            raise InputError(f"{len(demands)} demands are given for {len(terminals)} terminals")
        given["terminals"] = checks.by_label(zip(terminals, demands, strict=True), "demand")
    return given
