"""Pyomo models of the Steiner tree problem.

Both orient the tree away from the first terminal. Edge ``e`` is ``problem.edges[e]``; its arcs
are ``2e`` and, reversed, ``2e + 1``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Mask
from stochnet.core.graphs.flows import thin_cuts
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.incidence import Incidence, at_least_one
from stochnet.models.methods import formulation
from stochnet.models.watchdog import Model
from stochnet.problems.steiner.tree import Steiner, SteinerPlan


def tidy_plan(problem: Steiner, edges: Mask) -> SteinerPlan:
    """Return the plan of a cheapest tree within `edges`: no cycle, and no useless leaf."""
    network = problem.network
    if not problem.terminals:
        return SteinerPlan(())
    is_terminal = network.graph.node_mask(problem.terminal_numbers)
    tree = pruned_spanning_tree(
        network.graph, network.cost.copy(), edges, problem.root_number, is_terminal
    )
    return problem.plan(tree)


def _tidy(problem: Steiner, plan: SteinerPlan) -> SteinerPlan:
    return tidy_plan(problem, problem.network.edge_mask(plan.edges))


def _decode(problem: Steiner, m: Any) -> SteinerPlan:
    return problem.plan(values_of(m.buy, len(m.edges)) > 0.5)


def _encode(problem: Steiner, m: Any, plan: SteinerPlan) -> Iterator[tuple[Any, float]]:
    return zip(m.buy.values(), map(float, problem.network.edge_mask(plan.edges)), strict=True)


def _separate(problem: Steiner, m: Any) -> Iterator[Any]:
    graph, root = problem.network.graph, problem.root_number
    capacity = values_of(m.arc, len(graph.head))
    exists = np.isin(np.arange(len(graph.head)), list(m.arcs))
    for cut in thin_cuts(graph, capacity, root, problem.terminal_numbers, exists):
        yield at_least_one([m.arc[a] for a in cut.tolist()])


def _purchases(problem: Steiner, arcs: list[int], arc_domain: Any) -> Any:
    m = Model(name="steiner")
    m.nodes = pyo.RangeSet(0, len(problem.network.nodes) - 1)
    m.edges = pyo.RangeSet(0, len(problem.edges) - 1)
    m.arcs = pyo.Set(initialize=arcs)
    m.buy = pyo.Var(m.edges, domain=pyo.Binary)
    m.arc = pyo.Var(m.arcs, domain=arc_domain)
    m.cost = pyo.Expression(expr=linear_sum(problem.network.cost, m.buy.values()) + problem.offset)
    m.objective = pyo.Objective(expr=m.cost)

    @m.Constraint(m.edges)
    def one_direction(m: Any, e: int) -> Any:
        """arc[2e] + arc[2e + 1] ≤ buy[e]"""
        return sum(m.arc[a] for a in (2 * e, 2 * e + 1) if a in m.arc) <= m.buy[e]

    return m


def _cut_size(problem: Steiner) -> int:
    return 3 * len(problem.edges) + len(problem.nodes)


_PLANS: dict[str, Any] = {"decode": _decode, "encode": _encode, "tidy": _tidy}


def _with_leaves(problem: Steiner) -> Any:
    m = cut_model(problem)
    m.no_useless_leaf.deactivate()
    return m


@formulation(
    Steiner, "cut", separate=_separate, size=_cut_size, for_users={"build": _with_leaves}, **_PLANS
)
def cut_model(problem: Steiner, arcs: list[int] | None = None) -> Any:
    """The directed-cut model, on all arcs or only on `arcs`.

        min  Σ_e cost_e · buy[e]
        s.t. arc[2e] + arc[2e + 1] ≤ buy[e]
             Σ_(a enters S) arc[a] ≥ 1      for each S with a terminal and without the root

    The cuts are separated by maximum flow. The degree constraints hold for some optimal tree;
    they tighten the LP and save many rounds of separation.
    """
    graph, root = problem.network.graph, problem.root_number
    arcs = [a for a in (range(len(graph.head)) if arcs is None else arcs) if graph.head[a] != root]
    at = Incidence.of(graph, arcs)
    terminals = set(problem.terminal_numbers.tolist())
    m = _purchases(problem, arcs, pyo.Binary)
    m.entered = pyo.Var(m.nodes, bounds=lambda _, v: (int(v in terminals and v != root), 1))
    m.cuts = pyo.ConstraintList()

    @m.Constraint(m.nodes)
    def in_degree(m: Any, v: int) -> Any:
        """entered[v] = Σ_(a into v) arc[a], which is at most 1, and 1 at a terminal"""
        return m.entered[v] == sum(m.arc[a] for a in at.into[v])

    @m.Constraint(m.nodes)
    def no_useless_leaf(m: Any, v: int) -> Any:
        """entered[v] ≤ Σ_(a out of v) arc[a], if v is not a terminal"""
        if v in terminals:
            return pyo.Constraint.Skip
        return m.entered[v] <= sum(m.arc[a] for a in at.out_of[v])

    @m.Constraint(m.arcs)
    def enter_before_leaving(m: Any, a: int) -> Any:
        """arc[a] + arc[reverse of a] ≤ entered[tail of a], unless the tail is the root"""
        tail = int(graph.head[a ^ 1])
        if tail == root:
            return pyo.Constraint.Skip
        return sum(m.arc[b] for b in (a, a ^ 1) if b in m.arc) <= m.entered[tail]

    return m


def _flow_size(problem: Steiner) -> int:
    return len(problem.edges) * (1 + 2 * max(len(problem.terminals), 1))


@formulation(Steiner, "flow", size=_flow_size, **_PLANS)
def flow_model(problem: Steiner) -> Any:
    """The compact equivalent of the directed-cut model.

    min  Σ_e cost_e · buy[e]
    s.t. arc[2e] + arc[2e + 1] ≤ buy[e]
         flow[t, ·] carries one unit from the root to terminal t
         flow[t, a] ≤ arc[a]
    """
    graph, root = problem.network.graph, problem.root_number
    at = Incidence.of(graph)
    m = _purchases(problem, list(range(len(graph.head))), pyo.UnitInterval)
    m.terminals = pyo.Set(initialize=problem.terminal_numbers[1:].tolist())
    m.flow = pyo.Var(m.terminals, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.terminals, m.nodes)
    def conservation(m: Any, t: int, v: int) -> Any:
        """inflow − outflow = 1 at t, −1 at the root, 0 elsewhere"""
        return at.balance(lambda a: m.flow[t, a], v, (v == t) - (v == root))

    @m.Constraint(m.terminals, m.arcs)
    def capacity(m: Any, t: int, a: int) -> Any:
        """flow[t, a] ≤ arc[a]"""
        return m.flow[t, a] <= m.arc[a]

    return m
