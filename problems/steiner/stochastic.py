"""The two-stage stochastic Steiner tree problem."""

import math
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from stochnet.core.arrays import Floats, Mask, frozen
from stochnet.core.errors import InputError, PlanError, listing, located
from stochnet.core.jsonable import check_keys
from stochnet.core.limits import Assessment
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import NetworkProblem, check_table
from stochnet.problems.steiner.risk_bounds import (
    RiskBounds,
    checked_budget,
    scenario_budgets,
    within_budgets,
)


class Scenario(NamedTuple):
    """One possible future: its chance, the nodes that it needs, and its prices.

    Give either `inflation`, a factor on today's costs, or `costs`: a mapping from ``(u, v)`` to
    the price, the name of an edge attribute, or one price per edge in the graph's order.
    `budget` limits what is spent if this scenario comes true. `name` is for the plan's tables.

    Network design also takes `terminals` as a mapping from node to demand, and `unit_inflation`,
    a factor on today's price per unit of flow.
    """

    probability: float
    terminals: Iterable[Hashable]
    inflation: float | None = None
    costs: Mapping[Any, float] | Iterable[float] | str | None = None
    budget: float | None = None
    unit_inflation: float | None = None
    name: str | None = None


@dataclass(frozen=True)
class StochasticSteinerPlan:
    first_stage: tuple[Edge, ...]
    recourse: tuple[tuple[Edge, ...], ...]
    """The edges bought later, one list per scenario."""


class TwoStageNetwork(NetworkProblem):
    """Edges are bought now or in a listed scenario, and each stage may have a budget."""

    plan_type = StochasticSteinerPlan
    scenarios: tuple[Scenario, ...]
    probabilities: Floats
    budgets: RiskBounds
    replace: Callable[..., Self]

    @abstractmethod
    def spending(self, plan: StochasticSteinerPlan | Mapping[str, Any]) -> Floats:
        """Return what a plan spends now, and then in each scenario."""

    def evaluate(self, plan: StochasticSteinerPlan | Mapping[str, Any]) -> float:
        return within_budgets(self.assess(plan))

    def assess(self, plan: StochasticSteinerPlan | Mapping[str, Any]) -> Assessment:
        return self.budgets.assess(self.spending(plan), self.probabilities)

    def plan(self, now: Mask, later: Mask) -> StochasticSteinerPlan:
        labelled = self.network.labelled
        return StochasticSteinerPlan(labelled(now), tuple(map(labelled, later)))

    def without_budgets(self) -> Self:
        if not self.budgets:
            return self
        return self.replace(first_stage_budget=math.inf, scenario_budget=math.inf)

    def __repr__(self) -> str:
        return self._summary(f"{len(self.scenarios)} scenarios")


class StochasticSteiner(TwoStageNetwork):
    """Buy edges now, or later at a scenario's prices, to join its terminals to the root.

    The objective is today's cost plus the expected later cost. The first stage may be any edge
    set. Each scenario is a `Scenario`, or a tuple or mapping of its fields. `graph` is a networkx
    graph whose edges hold today's costs in the attribute `weight`. `first_stage_budget` and the
    scenarios' budgets limit what each stage may spend.
    """

    kind = "stochastic-steiner"

    def __init__(
        self,
        graph: Any,
        root: Hashable,
        scenarios: Iterable[Any],
        *,
        weight: str | None = "weight",
        first_stage_budget: float | None = None,
    ) -> None:
        self.network = Network.of(graph, weight)
        self.root = root
        self.root_number = self.network.nodes.number(root, "the root")
        listed, checked = checks.items(scenarios, "scenarios"), []
        check_table(
            len(listed),
            "scenarios",
            self.network,
            "draw fewer, or use the method boosted-sampling of the kind multistage-steiner",
        )
        for k, scenario in enumerate(listed, 1):
            with located(f"scenario {k}"):
                checked.append(self._checked(scenario, graph))
        self.probabilities = checks.distribution([s.probability for s in checked])
        self.scenarios = tuple(checked)
        self.terminal_numbers = tuple(
            self.network.nodes.numbers(s.terminals, "terminal") for s in checked
        )
        self.recourse_costs: Floats = frozen(np.array([self._prices(s) for s in checked]))
        self.first_stage_budget = checked_budget(first_stage_budget, "the first-stage budget")
        self.budgets = RiskBounds(self.first_stage_budget, [s.budget for s in checked])

    def spending(self, plan: StochasticSteinerPlan | Mapping[str, Any]) -> Floats:
        checked = self.as_plan(plan)
        now = self.network.edge_numbers(checked.first_stage, "first_stage")
        costs, pieces = [math.fsum(self.network.cost[now])], self.network.pieces(now)
        for k, edges in enumerate(checks.per_scenario(checked.recourse, len(self.scenarios))):
            checkpoint(GRACE_SECONDS)
            later = self.network.edge_numbers(edges, f"recourse of scenario {k + 1}")
            apart = self.network.cut_off(later, self.root_number, self.terminal_numbers[k], pieces)
            if apart:
                raise PlanError(
                    f"in scenario {k + 1} the plan does not join the root {self.root!r} "
                    f"to terminal {listing(apart)}"
                )
            costs.append(math.fsum(self.recourse_costs[k, later]))
        return np.array(costs)

    def check_feasible(self) -> None:
        needed = np.unique(np.concatenate(self.terminal_numbers))
        self.network.check_connected(self.root_number, needed)

    def terminal_masks(self) -> Mask:
        """Return which nodes each scenario must join, the root included (scenarios × nodes)."""
        masks = np.array([self.network.graph.node_mask(t) for t in self.terminal_numbers])
        masks[:, self.root_number] = True
        return masks

    def foresight_costs(self) -> Floats:
        """Return each edge's cost to a planner who knows the scenario (scenarios × edges)."""
        return np.minimum(self.recourse_costs, self.network.cost / self.probabilities.sum())

    def has_proportional_costs(self) -> bool:
        """Whether each scenario's prices are today's costs times one factor."""
        cost, total = self.network.cost, self.network.cost.sum() or 1.0
        return all(
            np.allclose(prices, prices.sum() / total * cost, rtol=1e-9, atol=0.0)
            for s, prices in zip(self.scenarios, self.recourse_costs, strict=True)
            if s.inflation is None
        )

    def replace(
        self,
        *,
        inflation: float | None = None,
        first_stage_budget: float | None = None,
        scenario_budget: Any = None,
    ) -> Self:
        """Return this problem with one `inflation` for all scenarios, or with other budgets.

        `scenario_budget` is one amount for all, or one for each. An infinite budget is none.
        """
        scenarios = changed_scenarios(self.scenarios, inflation, scenario_budget)
        budget = self.first_stage_budget if first_stage_budget is None else first_stage_budget
        return type(self)(self.network.merged(), self.root, scenarios, first_stage_budget=budget)

    def to_json(self) -> dict[str, Any]:
        scenarios = [
            {name: value for name, value in s._asdict().items() if value is not None}
            for s in self.scenarios
        ]
        data = self.network.to_json() | {"root": self.root, "scenarios": scenarios}
        if self.first_stage_budget is not None:
            data["first_stage_budget"] = self.first_stage_budget
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "scenarios"], ["nodes", "first_stage_budget"])
        network, budget = Network.from_json(data), data.get("first_stage_budget")
        return cls(network, data["root"], data["scenarios"], first_stage_budget=budget)

    def _checked(self, scenario: Any, graph: Any) -> Scenario:
        given = checks.record(scenario, Scenario._fields[:2], Scenario._fields[2:])
        if given["unit_inflation"] is not None:
            raise InputError("unit_inflation belongs to the kind stochastic-network-design")
        budget, name = checked_budget(given["budget"], "the budget"), given["name"]
        if not isinstance(name, str | None):
            raise InputError(f"the name must be text, not {name!r}")
        probability = checks.non_negative(given["probability"], "the probability")
        numbers = self.network.nodes.numbers(given["terminals"], "terminal")
        terminals = tuple(self.network.nodes.labels[t] for t in numbers)
        if (given["inflation"] is None) == (given["costs"] is None):
            raise InputError("give either an inflation factor or per-edge costs, and not both")
        if given["costs"] is None:
            inflation = checks.non_negative(given["inflation"], "the inflation")
            return Scenario(probability, terminals, inflation, budget=budget, name=name)
        costs = self.network.other_costs(given["costs"], graph)
        prices = tuple(costs.tolist())
        return Scenario(probability, terminals, costs=prices, budget=budget, name=name)

    def _prices(self, scenario: Scenario) -> Floats:
        if scenario.inflation is None:
            return np.array(scenario.costs)
        return scenario.inflation * self.network.cost


def changed_scenarios(
    scenarios: Iterable[Scenario], inflation: float | None, budgets: Any
) -> list[Scenario]:
    """Return the scenarios with this inflation and these budgets, where they are not None."""
    changed = list(scenarios)
    if inflation is not None:
        changed = [s._replace(inflation=inflation, costs=None) for s in changed]
    if budgets is not None:
        amounts = scenario_budgets(budgets, len(changed))
        changed = [s._replace(budget=x) for s, x in zip(changed, amounts, strict=True)]
    return changed


def tidy_plan(problem: StochasticSteiner, now: Mask, later: Mask) -> StochasticSteinerPlan:
    """Return the plan that buys these edges, less cycles and whatever no scenario needs."""
    from stochnet.core.graphs.trees import pruned_spanning_tree, spanning_forest

    network = problem.network
    now = spanning_forest(network.graph, network.cost, now)
    used = np.array(
        [
            pruned_spanning_tree(
                network.graph, np.where(now, -1.0, prices), now | edges, problem.root_number, needed
            )
            for prices, edges, needed in zip(
                problem.recourse_costs, later, problem.terminal_masks(), strict=True
            )
        ]
    )
    return problem.plan(now & used.any(axis=0), used & ~now)
