"""The extensive form of the multi-stage Steiner tree problem.

Outcomes are numbered depth first, and 0 is the first stage. Edge ``e`` is ``problem.edges[e]``;
its arcs are ``2e`` and, reversed, ``2e + 1``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.models.watchdog import Model
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner


def waiting_prices(problem: MultistageSteiner, used: Mask) -> Floats:
    """Return the least expected price, per unit of cost, of each edge not bought in an outcome.

    `used` holds the edges that each leaf needs. The result is outcomes × edges.
    """
    tree = problem.tree
    waiting = np.zeros((len(tree.outcomes), used.shape[1]))
    waiting[tree.leaves] = np.where(used, np.inf, 0.0)
    for o in range(len(waiting) - 1, 0, -1):
        waiting[tree.parent[o]] += np.minimum(waiting[o], tree.weight[o])
    return waiting


def timed_plan(problem: MultistageSteiner, used: Mask) -> MultistagePlan:
    """Return the cheapest plan that gives each leaf the edges that it uses."""
    tree = problem.tree
    owned = waiting_prices(problem, used) > tree.weight[:, None]
    bought = owned.copy()
    for o in range(1, len(owned)):
        bought[o] &= ~owned[tree.parent[o]]
        owned[o] |= owned[tree.parent[o]]
    return problem.plan(bought)


def _bought(problem: MultistageSteiner, plan: MultistagePlan) -> Mask:
    later = plan.recourse
    later = map(later, problem.tree.histories[1:]) if callable(later) else later
    return np.array([problem.network.edge_mask(edges) for edges in (plan.first_stage, *later)])


def _tidy(problem: MultistageSteiner, plan: MultistagePlan) -> MultistagePlan:
    tree, network, bought = problem.tree, problem.network, _bought(problem, plan)
    used = np.zeros_like(bought)
    for leaf, terminals in tree.terminals.items():
        line, graph = tree.lineage[leaf], network.graph
        stage = bought[line].argmax(axis=0).astype(float)  # earlier purchases are preferred
        used[line] |= pruned_spanning_tree(
            graph, stage, bought[line].max(axis=0), problem.root_number, graph.node_mask(terminals)
        )
    for o, line in enumerate(tree.lineage):
        used[o] &= ~bought[line[:-1]].any(axis=0)
    return problem.plan(bought & used)


def _decode(problem: MultistageSteiner, m: Any) -> MultistagePlan:
    return problem.plan(values_of(m.buy, (len(m.outcomes), len(m.edges))) > 0.5)


def _encode(
    problem: MultistageSteiner, m: Any, plan: MultistagePlan
) -> Iterator[tuple[Any, float]]:
    return zip(m.buy.values(), map(float, _bought(problem, plan).ravel()), strict=True)


def _demands(problem: MultistageSteiner) -> list[tuple[int, int]]:
    pairs = ((leaf, t) for leaf, nodes in problem.tree.terminals.items() for t in nodes.tolist())
    return [(leaf, t) for leaf, t in pairs if t != problem.root_number]


def model_size(problem: MultistageSteiner) -> int:
    return len(problem.edges) * (2 * len(_demands(problem)) + 3 * len(problem.tree.outcomes))


@formulation(MultistageSteiner, "flow", decode=_decode, encode=_encode, tidy=_tidy, size=model_size)
def flow_model(problem: MultistageSteiner) -> Any:
    """One set of purchases per outcome, and one oriented tree per leaf.

    min  Σ_o probability_o · inflation_o · Σ_e cost_e · buy[o, e]     (both compounded)
    s.t. arc[l, 2e] + arc[l, 2e + 1] ≤ Σ_(o on the way to leaf l) buy[o, e]
         flow[l, t, ·] carries one unit from the root to terminal t of leaf l
         flow[l, t, a] ≤ arc[l, a]
    """
    tree, network, root = problem.tree, problem.network, problem.root_number
    at = Incidence.of(network.graph)
    m = Model(name="multistage-steiner")
    m.nodes = pyo.RangeSet(0, len(network.nodes) - 1)
    m.edges = pyo.RangeSet(0, len(problem.edges) - 1)
    m.arcs = pyo.RangeSet(0, 2 * len(problem.edges) - 1)
    m.outcomes = pyo.RangeSet(0, len(tree.outcomes) - 1)
    m.leaves = pyo.Set(initialize=tree.leaves)
    m.demands = pyo.Set(dimen=2, initialize=_demands(problem))
    m.buy = pyo.Var(m.outcomes, m.edges, domain=pyo.Binary)
    m.arc = pyo.Var(m.leaves, m.arcs, domain=pyo.UnitInterval)
    m.flow = pyo.Var(m.demands, m.arcs, domain=pyo.NonNegativeReals)

    @m.Expression(m.outcomes)
    def outcome_cost(m: Any, o: int) -> Any:
        """What outcome o buys, at first-stage prices"""
        return linear_sum(network.cost, [m.buy[o, e] for e in m.edges])

    m.first_stage_cost = pyo.Expression(expr=m.outcome_cost[0])
    m.expected_cost = pyo.Expression(expr=linear_sum(tree.weight, m.outcome_cost.values()))
    m.objective = pyo.Objective(expr=m.expected_cost)

    @m.Constraint(m.leaves, m.edges)
    def one_direction(m: Any, leaf: int, e: int) -> Any:
        """arc[l, 2e] + arc[l, 2e + 1] ≤ Σ_(o on the way to l) buy[o, e]"""
        owned = sum(m.buy[o, e] for o in tree.lineage[leaf])
        return m.arc[leaf, 2 * e] + m.arc[leaf, 2 * e + 1] <= owned

    @m.Constraint(m.demands, m.nodes)
    def conservation(m: Any, leaf: int, t: int, v: int) -> Any:
        """inflow − outflow = 1 at t, −1 at the root, 0 elsewhere"""
        return at.balance(lambda a: m.flow[leaf, t, a], v, (v == t) - (v == root))

    @m.Constraint(m.demands, m.arcs)
    def capacity(m: Any, leaf: int, t: int, a: int) -> Any:
        """flow[l, t, a] ≤ arc[l, a]"""
        return m.flow[leaf, t, a] <= m.arc[leaf, a]

    return m
