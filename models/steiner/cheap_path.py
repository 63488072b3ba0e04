"""The Pyomo model of the cheap path problem.

Edge ``e`` is ``problem.edges[e]``, with the arcs ``2e`` and, reversed, ``2e + 1``. Scenario ``k``
is row ``k`` of ``problem.pair_numbers``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.pairs import route_pairs
from stochnet.models.formulation import Split, linear_sum, pinning, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.models.two_stage import add_two_stage_costs
from stochnet.models.watchdog import Model
from stochnet.problems.steiner.cheap_path import CheapPath, CheapPathPlan

_NEGLIGIBLE = 1e-6
"""Of a pair's distance: a smaller length is no safe coefficient for a solver."""


def _decode(problem: CheapPath, m: Any) -> CheapPathPlan:
    return problem.plan(values_of(m.first_stage, len(m.edges)) > 0.5)


def _encode(problem: CheapPath, m: Any, plan: CheapPathPlan) -> Iterator[tuple[Any, float]]:
    bought = problem.bought(plan)
    return zip(m.first_stage.values(), map(float, bought), strict=True)


def _tidy(problem: CheapPath, plan: CheapPathPlan) -> CheapPathPlan:
    network, pairs = problem.network, problem.pair_numbers
    bought = problem.bought(plan)
    _, load = route_pairs(network.graph, np.where(bought, 0.0, network.cost), pairs, problem.rates)
    return problem.plan(bought & (load > 0))


def model_size(problem: CheapPath) -> int:
    return len(problem.edges) * (3 * len(problem.rates) + 3)


def _split(problem: CheapPath) -> Split:
    network, labels = problem.network, problem.network.nodes.labels
    pairs = [[(labels[s], labels[t], 1.0)] for s, t in problem.pair_numbers.tolist()]
    return Split(
        problem.probabilities if pairs else np.ones(1),
        alone=lambda k: CheapPath(network, pairs[k] if pairs else [], problem.inflation),
        join=lambda now, _: problem.plan(now > 0.5),
    )


def _lengths(problem: CheapPath, bought: Mask) -> Floats:
    cost = np.where(bought, 0.0, problem.network.cost)
    return route_pairs(problem.network.graph, cost, problem.pair_numbers, problem.rates)[0]


def _measure(problem: CheapPath, m: Any, plan: CheapPathPlan) -> Iterator[tuple[Any, float]]:
    costs = problem.inflation * _lengths(problem, problem.bought(plan))
    return zip(m.recourse_cost.values(), costs.tolist(), strict=True)


def _exact_model(problem: CheapPath) -> Any:
    """Node potentials, the dual of a shortest path, keep each pair from paying more than it must.

    They are measured in the pair's distance with nothing bought. Rounding only loosens the rows.
    """
    m, pairs = flow_model(problem), problem.pair_numbers.tolist()
    head, cost = problem.network.graph.head.tolist(), problem.network.cost
    longest = _lengths(problem, np.zeros(len(cost), dtype=np.bool_))[:, None]
    length = np.minimum(cost, longest) / np.where(longest > 0, longest, 1.0)
    m.potential = pyo.Var(m.scenarios, m.nodes, bounds=(0, 1))
    for (k, e), variable in m.recourse.items():
        variable.setub(int(cost[e] <= longest[k, 0]))

    @m.Constraint(m.scenarios, m.arcs)
    def no_short_cut(m: Any, k: int, a: int) -> Any:
        """potential[k, head] − potential[k, tail] ≤ length · (1 − first_stage[the edge of a])"""
        most = max(float(length[k, a // 2]), _NEGLIGIBLE) * (1 - m.first_stage[a // 2])
        return m.potential[k, head[a]] - m.potential[k, head[a ^ 1]] <= most

    @m.Constraint(m.scenarios)
    def shortest(m: Any, k: int) -> Any:
        """Σ_e length_e · recourse[k, e] ≤ potential[k, target] − potential[k, source]"""
        edges = np.flatnonzero(length[k] >= _NEGLIGIBLE)
        paid = linear_sum(length[k, edges], (m.recourse[k, e] for e in edges.tolist()))
        return paid <= m.potential[k, pairs[k][1]] - m.potential[k, pairs[k][0]]

    pinning(m.no_short_cut, m.shortest)
    return m


@formulation(
    CheapPath,
    "flow",
    decode=_decode,
    encode=_encode,
    tidy=_tidy,
    size=model_size,
    split=_split,
    measure=_measure,
    for_users={"build": _exact_model},
)
def flow_model(problem: CheapPath) -> Any:
    """The rent-or-buy flow model.

        min  Σ_e c_e · (first_stage[e] + λ Σ_k p_k · recourse[k, e])
        s.t. flow[k, ·] carries one unit from pair k's source to its target
             flow[k, 2e] + flow[k, 2e + 1] ≤ first_stage[e] + recourse[k, e]

    With a root, the cheapest paths form a tree whatever is bought. So all pairs cross an edge in
    one direction, ``arc``, which makes the LP much tighter.
    """
    graph, cost, pairs = problem.network.graph, problem.network.cost, problem.pair_numbers.tolist()
    at = Incidence.of(graph)
    m = Model(name="cheap-path")
    m.nodes = pyo.RangeSet(0, graph.n_nodes - 1)
    m.edges = pyo.RangeSet(0, graph.n_edges - 1)
    m.arcs = pyo.RangeSet(0, 2 * graph.n_edges - 1)
    m.scenarios = pyo.RangeSet(0, len(pairs) - 1)
    m.first_stage = pyo.Var(m.edges, domain=pyo.Binary)
    m.recourse = pyo.Var(m.scenarios, m.edges, domain=pyo.NonNegativeReals)
    m.flow = pyo.Var(m.scenarios, m.arcs, domain=pyo.NonNegativeReals)
    add_two_stage_costs(m, cost, problem.inflation * cost, problem.probabilities)

    @m.Constraint(m.scenarios, m.nodes)
    def conservation(m: Any, k: int, v: int) -> Any:
        """inflow − outflow = 1 at the target, −1 at the source, 0 elsewhere"""
        net = (v == pairs[k][1]) - (v == pairs[k][0])
        return at.balance(lambda a: m.flow[k, a], v, net)

    if problem.root_number is None:
        _add_capacities(m)
    else:
        _add_directed_capacities(m)
    return m


def _add_capacities(m: Any) -> None:
    @m.Constraint(m.scenarios, m.edges)
    def capacity(m: Any, k: int, e: int) -> Any:
        """flow[k, 2e] + flow[k, 2e + 1] ≤ first_stage[e] + recourse[k, e]"""
        return m.flow[k, 2 * e] + m.flow[k, 2 * e + 1] <= m.first_stage[e] + m.recourse[k, e]


def _add_directed_capacities(m: Any) -> None:
    m.arc = pyo.Var(m.arcs, domain=pyo.UnitInterval)

    @m.Constraint(m.edges)
    def one_direction(m: Any, e: int) -> Any:
        """arc[2e] + arc[2e + 1] ≤ first_stage[e]"""
        return m.arc[2 * e] + m.arc[2 * e + 1] <= m.first_stage[e]

    @m.Constraint(m.scenarios, m.arcs)
    def capacity(m: Any, k: int, a: int) -> Any:
        """flow[k, a] ≤ arc[a] + recourse[k, the edge of a]"""
        return m.flow[k, a] <= m.arc[a] + m.recourse[k, a // 2]
