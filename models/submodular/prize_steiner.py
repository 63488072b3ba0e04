"""Pyomo models of the prize-collecting Steiner tree problem.

Both orient the tree away from its top: the root or, without one, the first of
``problem.prize_numbers`` that is in the tree. Edge ``e`` has the arcs ``2e`` and ``2e + 1``.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Mask
from stochnet.core.graphs.arrays import build_graph
from stochnet.core.graphs.flows import thin_cuts
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.models.submodular.set_functions import (
    add_set_cost,
    is_complete,
    set_cost_cuts,
    set_cost_values,
)
from stochnet.models.watchdog import Model
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan


def _tops(problem: PrizeCollectingSteiner) -> list[int]:
    if problem.root is not None:
        return [problem.root_number]
    return problem.prize_numbers.tolist() or [0]


def _tree(problem: PrizeCollectingSteiner, exact: bool) -> Any:
    """Everything but the prizes' connectivity. If `exact`, a plan may hold cycles, or no prize."""
    graph, tops = problem.network.graph, _tops(problem)
    if exact and problem.root is None:
        tops = list(dict.fromkeys([*tops, *range(graph.n_nodes)]))
    at, place = Incidence.of(graph), {v: i for i, v in enumerate(tops)}
    m = Model(name=problem.kind)
    m.nodes = pyo.RangeSet(0, graph.n_nodes - 1)
    m.edges = pyo.RangeSet(0, graph.n_edges - 1)
    m.arcs = pyo.RangeSet(0, len(graph.head) - 1)
    m.prized = pyo.Set(initialize=problem.prize_numbers.tolist())
    m.tops = pyo.Set(initialize=tops)
    m.buy = pyo.Var(m.edges, domain=pyo.Binary)
    m.joined = pyo.Var(m.nodes, domain=pyo.Binary)
    m.arc = pyo.Var(m.arcs, domain=pyo.UnitInterval)
    m.top = pyo.Var(m.tops, domain=pyo.UnitInterval)
    m.top_so_far = pyo.Var(m.tops, domain=pyo.UnitInterval)
    m.penalty = pyo.Block()
    left_out = [1 - m.joined[v] for v in m.prized]
    add_set_cost(
        m.penalty, problem.indexed_penalty.restricted(problem.prize_numbers), left_out, exact=exact
    )
    m.edge_cost = pyo.Expression(expr=linear_sum(problem.network.cost, m.buy.values()))
    m.cost = pyo.Expression(expr=m.edge_cost + m.penalty.cost + problem.offset)
    m.objective = pyo.Objective(expr=m.cost)
    m.one_top = pyo.Constraint(expr=m.top_so_far[tops[-1]] == 1)
    m.cuts = pyo.ConstraintList()

    @m.Constraint(m.edges)
    def one_direction(m: Any, e: int) -> Any:
        """arc[2e] + arc[2e + 1] = buy[e], or ≤ if exact"""
        both = m.arc[2 * e] + m.arc[2 * e + 1]
        return both <= m.buy[e] if exact else both == m.buy[e]

    @m.Constraint(m.nodes)
    def in_degree(m: Any, v: int) -> Any:
        """joined[v] = top[v] + Σ_(a into v) arc[a]"""
        return m.joined[v] == (m.top[v] if v in place else 0) + sum(m.arc[a] for a in at.into[v])

    @m.Constraint(m.arcs)
    def ends_are_joined(m: Any, a: int) -> Any:
        """buy[edge of a] ≤ joined[head of a]"""
        return m.buy[a // 2] <= m.joined[int(graph.head[a])]

    @m.Constraint(m.tops)
    def count_tops(m: Any, v: int) -> Any:
        """top_so_far[v] = Σ_(u up to v) top[u]"""
        return m.top_so_far[v] == m.top[v] + (m.top_so_far[tops[place[v] - 1]] if place[v] else 0)

    @m.Constraint(m.tops)
    def first_is_top(m: Any, v: int) -> Any:
        """joined[v] ≤ top_so_far[v]"""
        return m.joined[v] <= m.top_so_far[v]

    if exact:
        _tie_all_nodes(problem, m, at)
    return m


def _tie_all_nodes(problem: PrizeCollectingSteiner, m: Any, at: Incidence) -> None:
    """Let the top supply a unit to each joined node, so that no cycle lies apart from the plan."""
    most = len(m.nodes)
    m.supply = pyo.Var(m.arcs, domain=pyo.NonNegativeReals)
    m.supply_capacity = pyo.Constraint(m.arcs, rule=lambda m, a: m.supply[a] <= most * m.arc[a])

    @m.Constraint(m.nodes)
    def supplied(m: Any, v: int) -> Any:
        """|nodes| · top[v] + inflow − outflow ≥ joined[v]"""
        net = sum(m.supply[a] - m.supply[a ^ 1] for a in at.into[v])
        return (most * m.top[v] if v in m.tops else 0) + net >= m.joined[v]

    alone = problem.node_index(problem.tree_nodes(PrizeSteinerPlan(()))[0])

    @m.Constraint([v for v in m.tops if v != alone])
    def top_has_edge(m: Any, v: int) -> Any:
        """top[v] ≤ Σ_(e at v) buy[e], unless v is the node that a plan without edges stands for"""
        return m.top[v] <= sum(m.buy[a // 2] for a in at.into[v])


def _spanned(
    problem: PrizeCollectingSteiner, edges: Mask, top: int, wanted: Mask
) -> PrizeSteinerPlan:
    network = problem.network
    return problem.plan(
        pruned_spanning_tree(network.graph, network.cost.copy(), edges, top, wanted)
    )


def _decode(problem: PrizeCollectingSteiner, m: Any) -> PrizeSteinerPlan:
    """Only prizes are tied to the top, so a free cycle may lie apart from the tree."""
    top = int(values_of(m.top, len(m.nodes)).argmax())
    bought = values_of(m.buy, len(m.edges)) > 0.5
    return _spanned(problem, bought, top, np.ones(len(m.nodes), dtype=np.bool_))


def _decode_exact(problem: PrizeCollectingSteiner, m: Any) -> PrizeSteinerPlan:
    return problem.plan(values_of(m.buy, len(m.edges)) > 0.5)


def _joined(problem: PrizeCollectingSteiner, plan: PrizeSteinerPlan) -> Mask:
    return problem.network.graph.node_mask(list(map(problem.node_index, problem.tree_nodes(plan))))


def _tidy(problem: PrizeCollectingSteiner, plan: PrizeSteinerPlan) -> PrizeSteinerPlan:
    joined = _joined(problem, plan)
    top = next((v for v in _tops(problem) if joined[v]), 0)
    return _spanned(problem, problem.network.edge_mask(plan.edges), top, problem.prize > 0)


def _encode(
    problem: PrizeCollectingSteiner, m: Any, plan: PrizeSteinerPlan
) -> Iterator[tuple[Any, float]]:
    joined = _joined(problem, plan)
    yield from zip(m.buy.values(), map(float, problem.network.edge_mask(plan.edges)), strict=True)
    yield from zip(m.joined.values(), map(float, joined), strict=True)
    yield from set_cost_values(m.penalty, ~joined[problem.prize_numbers])


def _penalty_cuts(_: PrizeCollectingSteiner, m: Any) -> Iterator[Any]:
    return set_cost_cuts(m.penalty)


def _needs_no_cuts(problem: PrizeCollectingSteiner) -> bool:
    return is_complete(problem.indexed_penalty.restricted(problem.prize_numbers))


def _separate(problem: PrizeCollectingSteiner, m: Any) -> Iterator[Any]:
    """A source feeds each top, and sends 1 − joined[t] straight to a sink that lies behind t."""
    yield from set_cost_cuts(m.penalty)
    network, tops, prized = problem.network, _tops(problem), problem.prize_numbers.tolist()
    source = len(m.nodes)
    sinks = list(range(source + 1, source + 1 + len(prized)))
    links = [(source, v) for v in tops + sinks] + list(zip(prized, sinks, strict=True))
    graph = build_graph(source + 1 + len(sinks), np.concatenate((network.ends, links)))
    terms = [m.top[v] for v in tops] + [1 - m.joined[t] for t in prized] + [1] * len(prized)
    carried = dict(enumerate(m.arc.values()))
    carried |= {len(m.arcs) + 2 * i: term for i, term in enumerate(terms)}
    capacity, exists = np.zeros(len(graph.head)), np.zeros(len(graph.head), dtype=np.bool_)
    capacity[list(carried)] = [max(pyo.value(term), 0.0) for term in carried.values()]
    exists[list(carried)] = True
    for cut in thin_cuts(graph, capacity, source, np.array(sinks, dtype=np.int64), exists):
        yield sum(carried[a] for a in cut.tolist()) >= 1


_PARTS: dict[str, Any] = {"decode": _decode, "encode": _encode, "tidy": _tidy}


def _for_users(build: Callable[..., Any]) -> dict[str, Any]:
    return {"build": partial(build, exact=True), "decode": _decode_exact}


def _cut_size(problem: PrizeCollectingSteiner) -> int:
    return 3 * len(problem.edges) + len(problem.nodes) + 2 * len(_tops(problem))


def cut_model(problem: PrizeCollectingSteiner, *, exact: bool = False) -> Any:
    """The directed-cut model.

        min  Σ_e cost_e · buy[e] + h(1 − joined)
        s.t. arc[2e] + arc[2e + 1] = buy[e],   Σ_v top[v] = 1
             joined[v] = top[v] + Σ_(a into v) arc[a]
             Σ_(a enters S) arc[a] + Σ_(v in S) top[v] ≥ joined[t]    for each prize t in S

    The cuts are separated by maximum flow. That no plain node is a leaf tightens the LP.
    """
    m, at = _tree(problem, exact), Incidence.of(problem.network.graph)

    @m.Constraint(m.nodes)
    def no_useless_leaf(m: Any, v: int) -> Any:
        """joined[v] ≤ Σ_(a out of v) arc[a], if v has no prize and is not the root"""
        if v in m.prized or v in m.tops:
            return pyo.Constraint.Skip
        return m.joined[v] <= sum(m.arc[a] for a in at.out_of[v])

    if exact:
        m.no_useless_leaf.deactivate()
    return m


def _flow_size(problem: PrizeCollectingSteiner) -> int:
    return _cut_size(problem) + 2 * len(problem.edges) * len(problem.prize_numbers)


def flow_model(problem: PrizeCollectingSteiner, *, exact: bool = False) -> Any:
    """The compact counterpart of the directed-cut model.

    min  Σ_e cost_e · buy[e] + h(1 − joined)
    s.t. arc[2e] + arc[2e + 1] = buy[e],   Σ_v top[v] = 1
         joined[v] = top[v] + Σ_(a into v) arc[a]
         flow[t, ·] brings joined[t] to the prize t, taking at most top[v] from each v
         flow[t, a] ≤ arc[a]
    """
    m, at, tops = _tree(problem, exact), Incidence.of(problem.network.graph), set(_tops(problem))
    m.flow = pyo.Var(m.prized, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.prized, m.nodes)
    def conservation(m: Any, t: int, v: int) -> Any:
        """top[v] + inflow − outflow ≥ joined[t] at t, and ≥ 0 elsewhere"""
        if v != t and not at.into[v]:
            return pyo.Constraint.Skip
        net = sum(m.flow[t, a] - m.flow[t, a ^ 1] for a in at.into[v])
        return (m.top[v] if v in tops else 0) + net >= (m.joined[t] if v == t else 0)

    @m.Constraint(m.prized, m.arcs)
    def capacity(m: Any, t: int, a: int) -> Any:
        """flow[t, a] ≤ arc[a]"""
        return m.flow[t, a] <= m.arc[a]

    return m


formulation(
    PrizeCollectingSteiner,
    "cut",
    separate=_separate,
    size=_cut_size,
    for_users=_for_users(cut_model),
    **_PARTS,
)(cut_model)
formulation(
    PrizeCollectingSteiner,
    "flow",
    separate=_penalty_cuts,
    is_complete=_needs_no_cuts,
    size=_flow_size,
    for_users=_for_users(flow_model),
    **_PARTS,
)(flow_model)
