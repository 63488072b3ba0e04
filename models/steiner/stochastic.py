"""Pyomo models of the stochastic Steiner tree problem.

All of them decide ``first_stage[e]`` and ``recourse[k, e]``, and minimise

    expected_cost = first_stage_cost + Σ_k probability_k · recourse_cost[k].

Budgets add the rows ``first_stage_budget`` and ``scenario_budget[k]``.
Edge ``e`` is ``problem.edges[e]``; its arcs are ``2e`` and, reversed, ``2e + 1``.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.flows import thin_cuts
from stochnet.models.formulation import Split, values_of
from stochnet.models.incidence import Incidence, at_least_one
from stochnet.models.methods import formulation
from stochnet.models.steiner.layers import Layers
from stochnet.models.steiner.risk_bounds import add_budgets, near_misses
from stochnet.models.two_stage import add_two_stage_costs, stage_values
from stochnet.models.watchdog import Model
from stochnet.problems.steiner.stochastic import StochasticSteiner, StochasticSteinerPlan, tidy_plan


def plan_masks(problem: StochasticSteiner, plan: StochasticSteinerPlan) -> tuple[Mask, Mask]:
    mask = problem.network.edge_mask
    return mask(plan.first_stage), np.array([mask(edges) for edges in plan.recourse])


def _tidy(problem: StochasticSteiner, plan: StochasticSteinerPlan) -> StochasticSteinerPlan:
    return tidy_plan(problem, *plan_masks(problem, plan))


def decode(problem: StochasticSteiner, m: Any) -> StochasticSteinerPlan:
    later = values_of(m.recourse, problem.recourse_costs.shape)
    return problem.plan(values_of(m.first_stage, len(m.edges)) > 0.5, later > 0.5)


def encode(
    problem: StochasticSteiner, m: Any, plan: StochasticSteinerPlan
) -> Iterator[tuple[Any, float]]:
    return stage_values(m, *plan_masks(problem, plan))


def _near_misses(problem: StochasticSteiner, m: Any) -> Iterator[Any]:
    return near_misses(m, problem, more_can_help=False)


def split(problem: Any, **settings: Any) -> Split:
    """Take this problem or a network design apart. Each scenario keeps both of its budgets."""
    network = problem.network.merged()

    def alone(k: int) -> Any:
        certain, budget = problem.scenarios[k]._replace(probability=1.0), problem.first_stage_budget
        return type(problem)(
            network, problem.root, [certain], first_stage_budget=budget, **settings
        )

    def join(now: Floats, plans: Iterable[StochasticSteinerPlan]) -> StochasticSteinerPlan:
        later = tuple(plan.recourse[0] for plan in plans)
        return StochasticSteinerPlan(network.labelled(now > 0.5), later)

    return Split(problem.probabilities, alone, join)


TREE_RESTRICTION = "the first stage is restricted to a tree through the root"
_PLANS: dict[str, Any] = {
    "decode": decode,
    "encode": encode,
    "tidy": _tidy,
    "recheck": _near_misses,
}
_TREE_PLANS = _PLANS | {"restriction": TREE_RESTRICTION}


def _demands(problem: StochasticSteiner) -> list[tuple[int, int]]:
    """Return the (scenario, terminal) pairs that need a path to the root."""
    pairs = ((k, t) for k, nodes in enumerate(problem.terminal_numbers) for t in nodes.tolist())
    return [(k, t) for k, t in pairs if t != problem.root_number]


def flow_size(problem: StochasticSteiner) -> int:
    return len(problem.edges) * (2 * len(_demands(problem)) + 3 * len(problem.scenarios))


def _cut_size(problem: StochasticSteiner) -> int:
    return len(problem.edges) * (1 + len(problem.scenarios))


def purchases(problem: StochasticSteiner) -> Any:
    """Start a model with what is bought and what it costs."""
    m = Model(name="stochastic-steiner")
    m.nodes = pyo.RangeSet(0, len(problem.network.nodes) - 1)
    m.edges = pyo.RangeSet(0, len(problem.edges) - 1)
    m.arcs = pyo.RangeSet(0, 2 * len(problem.edges) - 1)
    m.scenarios = pyo.RangeSet(0, len(problem.scenarios) - 1)
    m.demands = pyo.Set(dimen=2, initialize=_demands(problem))
    m.first_stage = pyo.Var(m.edges, domain=pyo.Binary)
    m.recourse = pyo.Var(m.scenarios, m.edges, domain=pyo.Binary)
    add_two_stage_costs(m, problem.network.cost, problem.recourse_costs, problem.probabilities)
    add_budgets(m, problem.budgets, m.recourse_cost)
    m.cuts = pyo.ConstraintList()
    return m


@formulation(StochasticSteiner, "flow", size=flow_size, split=split, **_PLANS)
def flow_model(problem: StochasticSteiner) -> Any:
    """The general problem, compact and strong: each scenario orients a tree of its own.

    arc[k, 2e] + arc[k, 2e + 1] ≤ first_stage[e] + recourse[k, e]
    flow[k, t, ·] carries one unit from the root to terminal t of scenario k
    flow[k, t, a] ≤ arc[k, a]
    """
    at, root = Incidence.of(problem.network.graph), problem.root_number
    m = purchases(problem)
    m.arc = pyo.Var(m.scenarios, m.arcs, domain=pyo.UnitInterval)
    m.flow = pyo.Var(m.demands, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.scenarios, m.edges)
    def one_direction(m: Any, k: int, e: int) -> Any:
        """arc[k, 2e] + arc[k, 2e + 1] ≤ first_stage[e] + recourse[k, e]"""
        return m.arc[k, 2 * e] + m.arc[k, 2 * e + 1] <= m.first_stage[e] + m.recourse[k, e]

    @m.Constraint(m.demands, m.nodes)
    def conservation(m: Any, k: int, t: int, v: int) -> Any:
        """inflow − outflow = 1 at t, −1 at the root, 0 elsewhere"""
        return at.balance(lambda a: m.flow[k, t, a], v, (v == t) - (v == root))

    @m.Constraint(m.demands, m.arcs)
    def capacity(m: Any, k: int, t: int, a: int) -> Any:
        """flow[k, t, a] ≤ arc[k, a]"""
        return m.flow[k, t, a] <= m.arc[k, a]

    return m


def _separate(problem: StochasticSteiner, m: Any) -> Iterator[Any]:
    now = values_of(m.first_stage, len(m.edges))
    later = values_of(m.recourse, problem.recourse_costs.shape)
    for k, terminals in enumerate(problem.terminal_numbers):
        capacity = per_arc(now + later[k])
        for cut in thin_cuts(problem.network.graph, capacity, problem.root_number, terminals):
            yield at_least_one([m.first_stage[e] + m.recourse[k, e] for e in (cut >> 1).tolist()])
    yield from _near_misses(problem, m)


@formulation(StochasticSteiner, "cut", separate=_separate, size=_cut_size, **_PLANS)
def cut_model(problem: StochasticSteiner) -> Any:
    """The general problem as Gupta, Ravi and Sinha state it, with undirected cuts.

        Σ_(e crosses S) first_stage[e] + recourse[k, e] ≥ 1

    for each scenario k, and each node set S with one of its terminals and without the root. The
    cuts are separated by maximum flow. The LP is weaker than that of the flow model.
    """
    return purchases(problem)


def add_stage_flows(m: Any, at: Incidence, root: int) -> None:
    """Let each demand send one unit to the root, over the edges of either stage."""
    m.first_stage_flow = pyo.Var(m.demands, m.arcs, domain=pyo.NonNegativeReals)
    m.recourse_flow = pyo.Var(m.demands, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.demands, m.nodes)
    def conservation(m: Any, k: int, t: int, v: int) -> Any:
        """Of both flows together, inflow − outflow = −1 at t, 1 at the root, 0 elsewhere"""
        return at.balance(
            lambda a: m.first_stage_flow[k, t, a] + m.recourse_flow[k, t, a],
            v,
            (v == root) - (v == t),
        )


@formulation(StochasticSteiner, "tree", size=lambda p: 2 * flow_size(p), **_TREE_PLANS)
def tree_model(problem: StochasticSteiner) -> Any:
    """The tree-restricted flow model of Gupta, Ravi and Sinha (§3.2).

    Each terminal of each scenario sends one unit to the root: first as ``recourse_flow`` on
    recourse edges, then as ``first_stage_flow`` on first-stage edges, and never back again.
    """
    at, root = Incidence.of(problem.network.graph), problem.root_number
    m = purchases(problem)
    add_stage_flows(m, at, root)

    @m.Constraint(m.demands, m.nodes)
    def stay_in_first_stage(m: Any, k: int, t: int, v: int) -> Any:
        """first-stage inflow ≤ first-stage outflow, except at t and the root"""
        if v in (t, root) or not at.into[v]:
            return pyo.Constraint.Skip
        inflow = sum(m.first_stage_flow[k, t, a] for a in at.into[v])
        return inflow <= sum(m.first_stage_flow[k, t, a] for a in at.out_of[v])

    # Opposite flows cancel, so one row per edge does the work of the paper's row per arc.
    @m.Constraint(m.demands, m.edges)
    def first_stage_capacity(m: Any, k: int, t: int, e: int) -> Any:
        """first_stage_flow[k, t, 2e] + first_stage_flow[k, t, 2e + 1] ≤ first_stage[e]"""
        flow = m.first_stage_flow
        return flow[k, t, 2 * e] + flow[k, t, 2 * e + 1] <= m.first_stage[e]

    @m.Constraint(m.demands, m.edges)
    def recourse_capacity(m: Any, k: int, t: int, e: int) -> Any:
        """recourse_flow[k, t, 2e] + recourse_flow[k, t, 2e + 1] ≤ recourse[k, e]"""
        flow = m.recourse_flow
        return flow[k, t, 2 * e] + flow[k, t, 2 * e + 1] <= m.recourse[k, e]

    return m


def _separate_layers(problem: StochasticSteiner, m: Any) -> Iterator[Any]:
    layers = Layers(problem.network)
    now = values_of(m.first_stage, len(m.edges))
    later = values_of(m.recourse, problem.recourse_costs.shape)
    for k, terminals in enumerate(problem.terminal_numbers):
        capacity = layers.capacity(now, later[k])
        root = layers.in_first_stage(problem.root_number)
        for cut in thin_cuts(layers.graph, capacity, root, terminals, layers.exists):
            now_edges, later_edges = layers.split(cut)
            terms = [m.first_stage[e] for e in now_edges] + [m.recourse[k, e] for e in later_edges]
            yield at_least_one(terms)
    yield from _near_misses(problem, m)


@formulation(
    StochasticSteiner, "tree-cut", separate=_separate_layers, size=_cut_size, **_TREE_PLANS
)
def tree_cut_model(problem: StochasticSteiner) -> Any:
    """The tree model with its flows projected out: the same LP and IP, far quicker to solve.

    By max-flow min-cut, terminal t of scenario k can send its unit exactly if

        Σ_(e crosses A) recourse[k, e] + Σ_(e crosses B) first_stage[e] ≥ 1

    for all node sets with t ∈ A ⊆ B and the root outside B.
    """
    return purchases(problem)
