"""The compact model of group facility location."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from stochnet.models.facility.group.purchases import (
    bought,
    decode,
    encode,
    encode_exact,
    made_exact,
    purchases,
    tidy,
)
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.problems.facility.group import GroupFacilityLocation


def _size(problem: GroupFacilityLocation) -> int:
    return 2 * problem.sites.graph.n_edges * (len(problem.clients) + len(problem.resources))


def _exact_model(problem: GroupFacilityLocation) -> Any:
    return made_exact(problem, flow_model(problem))


@formulation(
    GroupFacilityLocation,
    "flow",
    decode=decode,
    encode=encode,
    tidy=tidy,
    size=_size,
    for_users={"build": _exact_model, "encode": encode_exact},
)
def flow_model(problem: GroupFacilityLocation, arcs: Sequence[list[int]] | None = None) -> Any:
    """Each resource's forest, directed away from the facilities, on all arcs or on its `arcs`.

    min  Σ_s fixed_s · open[s] + Σ_r Σ_e weight_r · cost_e · buy[r, e]
    s.t. arc[r, 2e] + arc[r, 2e + 1] ≤ buy[r, e], or ≤ open[s] if e is the gate of site s
         flow[r, j, ·] carries one unit from the root to client j of resource r
         flow[r, j, a] ≤ arc[r, a]
    """
    graph, root = problem.sites.graph, problem.sites.root
    m = purchases(problem)
    offered = [range(len(graph.head))] * len(m.resources) if arcs is None else arcs
    usable = [[a for a in group if graph.head[a] != root] for group in offered]
    at = [Incidence.of(graph, group) for group in usable]
    clients = [(r, j) for r in m.resources for j in sorted(set(problem.client_numbers[r].tolist()))]
    m.clients = pyo.Set(dimen=2, initialize=clients)
    m.arcs = pyo.Set(dimen=2, initialize=[(r, a) for r in m.resources for a in usable[r]])
    m.routes = pyo.Set(dimen=3, initialize=[(r, j, a) for r, j in clients for a in usable[r]])
    m.arc = pyo.Var(m.arcs, domain=pyo.UnitInterval)
    m.flow = pyo.Var(m.routes, domain=pyo.NonNegativeReals)

    @m.Constraint(m.resources, range(graph.n_edges))
    def one_direction(m: Any, r: int, e: int) -> Any:
        """arc[r, 2e] + arc[r, 2e + 1] ≤ buy[r, e]"""
        both = [m.arc[r, a] for a in (2 * e, 2 * e + 1) if (r, a) in m.arcs]
        return sum(both) <= bought(m, r, e) if both else pyo.Constraint.Skip

    @m.Constraint(m.clients, range(root))
    def conservation(m: Any, r: int, j: int, v: int) -> Any:
        """inflow − outflow = 1 at j, and 0 at every other node but the root"""
        return at[r].balance(lambda a: m.flow[r, j, a], v, int(v == j))

    @m.Constraint(m.routes)
    def within_forest(m: Any, r: int, j: int, a: int) -> Any:
        """flow[r, j, a] ≤ arc[r, a]"""
        return m.flow[r, j, a] <= m.arc[r, a]

    return m
