"""Pyomo models of stochastic network design.

They extend those of the stochastic Steiner tree. Each demand (k, t) sends one unit as
``first_stage_flow`` and ``recourse_flow``, and they minimise

    expected_cost = first_stage_cost + Σ_k probability_k · (recourse_cost[k] + routing_cost[k]).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.paths import shortest_path_tree
from stochnet.models.formulation import Split, linear_sum, pinning
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.models.steiner import stochastic as steiner
from stochnet.models.steiner.risk_bounds import add_budgets, near_misses
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteinerPlan

_NEGLIGIBLE = 1e-6
"""Of the longest route: a smaller length is no safe coefficient for a solver."""


def tidy_plan(problem: StochasticNetworkDesign, now: Mask, later: Mask) -> StochasticSteinerPlan:
    """Return the plan that buys these edges, less those that no cheapest route uses."""
    graph, cost = problem.network.graph, problem.network.cost
    is_root = graph.node_mask([problem.root_number])
    kept_now, kept_later = np.zeros_like(now), np.zeros_like(later)
    for k, needed in enumerate(problem.steiner.terminal_masks()):
        old, new = problem.rates[k]
        on_old, on_new = np.where(now, old * cost, np.inf), np.where(later[k], new * cost, np.inf)
        used = shortest_path_tree(graph, np.minimum(on_old, on_new), is_root, needed)
        kept_later[k] = used & (on_new < on_old)
        kept_now |= used & ~kept_later[k]
    return problem.plan(kept_now, kept_later)


def model_size(problem: StochasticNetworkDesign) -> int:
    return 2 * steiner.flow_size(problem.steiner)


def _near_misses(problem: StochasticNetworkDesign, m: Any) -> Iterator[Any]:
    return near_misses(m, problem, more_can_help=True)


def _split(problem: StochasticNetworkDesign) -> Split:
    return steiner.split(problem, unit_cost=problem.unit_cost, reprice_all=problem.reprice_all)


def _measure(
    problem: StochasticNetworkDesign, m: Any, plan: StochasticSteinerPlan
) -> Iterator[tuple[Any, float]]:
    routing = problem.spending(plan) - problem.steiner.spending(plan)
    return zip(m.routing_cost.values(), routing[1:].tolist(), strict=True)


def _exact_model(problem: StochasticNetworkDesign) -> Any:
    """Node potentials, the dual of shortest paths, keep each demand to a cheapest route.

    They are measured in a length that no route exceeds. Rounding only loosens the rows.
    """
    m, head = flow_model(problem), problem.network.graph.head.tolist()
    prices = problem.rates[:, :, None] * per_arc(problem.network.cost)  # scenarios × stages × arcs
    longest = np.sort(prices.max(axis=1)[:, ::2])[:, ::-1][:, : len(m.nodes) - 1].sum(axis=1)
    length = prices / np.where(longest > 0, longest, 1.0)[:, None, None]
    m.potential = pyo.Var(
        m.scenarios, m.nodes, bounds=lambda _, k, v: (0, int(v != problem.root_number))
    )

    @m.Constraint(m.scenarios, (0, 1), m.arcs)
    def no_short_cut(m: Any, k: int, stage: int, a: int) -> Any:
        """potential[k, head] − potential[k, tail] ≤ length, if the stage buys the edge of a"""
        bought = m.recourse[k, a // 2] if stage else m.first_stage[a // 2]
        most = float(length[k, stage, a]) + 1 - bought
        return m.potential[k, head[a]] - m.potential[k, head[a ^ 1]] <= most

    @m.Constraint(m.demands)
    def shortest(m: Any, k: int, t: int) -> Any:
        """the length of the flows of demand (k, t) ≤ potential[k, t]"""
        flows = m.first_stage_flow, m.recourse_flow
        counted = np.argwhere(length[k] >= _NEGLIGIBLE).tolist()
        travelled = pyo.quicksum(float(length[k, s, a]) * flows[s][k, t, a] for s, a in counted)
        return travelled <= m.potential[k, t]

    pinning(m.no_short_cut, m.shortest)
    return m


_PARTS: dict[str, Any] = {
    "decode": lambda problem, m: steiner.decode(problem.steiner, m),
    "encode": lambda problem, m, plan: steiner.encode(problem.steiner, m, plan),
    "tidy": lambda problem, plan: tidy_plan(problem, *steiner.plan_masks(problem.steiner, plan)),
    "recheck": _near_misses,
    "size": model_size,
    "measure": _measure,
}


@formulation(
    StochasticNetworkDesign, "flow", split=_split, for_users={"build": _exact_model}, **_PARTS
)
def flow_model(problem: StochasticNetworkDesign) -> Any:
    """The general problem: a route may change between old and new edges at will.

    A scenario's cheapest routes form a tree, so it uses each edge in one direction only.

        first_stage_arc[k, 2e] + first_stage_arc[k, 2e + 1] ≤ first_stage[e]
        recourse_arc[k, 2e] + recourse_arc[k, 2e + 1] ≤ recourse[k, e]
        first_stage_flow[k, t, ·] + recourse_flow[k, t, ·] carries one unit from t to the root
        first_stage_flow[k, t, a] ≤ first_stage_arc[k, a]
        recourse_flow[k, t, a] ≤ recourse_arc[k, a]
    """
    m = steiner.purchases(problem.steiner)
    steiner.add_stage_flows(m, Incidence.of(problem.network.graph), problem.root_number)
    m.first_stage_arc = pyo.Var(m.scenarios, m.arcs, domain=pyo.UnitInterval)
    m.recourse_arc = pyo.Var(m.scenarios, m.arcs, domain=pyo.UnitInterval)

    @m.Constraint(m.scenarios, m.edges)
    def first_stage_direction(m: Any, k: int, e: int) -> Any:
        """first_stage_arc[k, 2e] + first_stage_arc[k, 2e + 1] ≤ first_stage[e]"""
        return m.first_stage_arc[k, 2 * e] + m.first_stage_arc[k, 2 * e + 1] <= m.first_stage[e]

    @m.Constraint(m.scenarios, m.edges)
    def recourse_direction(m: Any, k: int, e: int) -> Any:
        """recourse_arc[k, 2e] + recourse_arc[k, 2e + 1] ≤ recourse[k, e]"""
        return m.recourse_arc[k, 2 * e] + m.recourse_arc[k, 2 * e + 1] <= m.recourse[k, e]

    @m.Constraint(m.demands, m.arcs)
    def first_stage_capacity(m: Any, k: int, t: int, a: int) -> Any:
        """first_stage_flow[k, t, a] ≤ first_stage_arc[k, a]"""
        return m.first_stage_flow[k, t, a] <= m.first_stage_arc[k, a]

    @m.Constraint(m.demands, m.arcs)
    def recourse_capacity(m: Any, k: int, t: int, a: int) -> Any:
        """recourse_flow[k, t, a] ≤ recourse_arc[k, a]"""
        return m.recourse_flow[k, t, a] <= m.recourse_arc[k, a]

    return _with_routing(m, problem)


@formulation(StochasticNetworkDesign, "tree", restriction=steiner.TREE_RESTRICTION, **_PARTS)
def tree_model(problem: StochasticNetworkDesign) -> Any:
    """The flow model of Gupta, Ravi and Sinha (§4.1): new edges first, and then only old ones."""
    return _with_routing(steiner.tree_model(problem.steiner), problem)


def _with_routing(m: Any, problem: StochasticNetworkDesign) -> Any:
    m.name, length = problem.kind, per_arc(problem.network.cost)

    @m.Expression(m.scenarios)
    def routing_cost(m: Any, k: int) -> Any:
        """Σ_t,a demand_t · weight_a · (old rate · first_stage_flow + new rate · recourse_flow)"""
        terminals = problem.steiner.terminal_numbers[k].tolist()
        flows = (m.first_stage_flow, m.recourse_flow)
        return pyo.quicksum(
            linear_sum(demand * rate * length, (flow[k, t, a] for a in m.arcs))
            for t, demand in zip(terminals, problem.demands[k], strict=True)
            if t != problem.root_number
            for flow, rate in zip(flows, problem.rates[k], strict=True)
        )

    for k in m.scenarios:
        m.scenario_cost[k] = m.recourse_cost[k] + m.routing_cost[k]
    add_budgets(m, problem.budgets, m.scenario_cost)
    return m
