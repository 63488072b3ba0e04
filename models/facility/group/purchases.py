"""What the models of group facility location share: what is bought, and what it must carry.

They are stated on ``problem.sites.graph``. Resource ``r`` is ``problem.resources[r]``; edge ``e``
is ``problem.edges[e]`` or, past their end, a stub; its arcs are ``2e`` and, reversed, ``2e + 1``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Ints
from stochnet.core.graphs.trees import pruned_spanning_tree
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.watchdog import Model
from stochnet.problems.facility.group import GroupFacilityLocation, GroupFacilityPlan


def purchases(problem: GroupFacilityLocation) -> Any:
    """Return a model with ``open``, ``buy``, the objective, and the capacities that bind."""
    sites, binding = problem.sites, problem.binding
    m = Model(name=problem.kind)
    m.sites = pyo.RangeSet(0, len(sites) - 1)
    m.edges = pyo.RangeSet(0, sites.first_gate - 1)
    m.resources = pyo.RangeSet(0, len(problem.resources) - 1)
    m.open = pyo.Var(m.sites, domain=pyo.Binary)
    m.buy = pyo.Var(
        m.resources,
        m.edges,
        domain=lambda _, r, e: (
            pyo.NonNegativeIntegers if r in binding and e < sites.first_stub else pyo.Binary
        ),
    )

    @m.Expression(m.resources)
    def connection_cost(m: Any, r: int) -> Any:
        prices = sites.prices(problem.resource_weights[r])[: sites.first_gate]
        return linear_sum(prices, (m.buy[r, e] for e in m.edges))

    m.opening_cost = pyo.Expression(expr=linear_sum(sites.fixed, m.open.values()))
    m.cost = pyo.Expression(expr=m.opening_cost + sum(m.connection_cost.values()))
    m.objective = pyo.Objective(expr=m.cost)
    if binding:
        _add_capacities(problem, m, binding)
    return m


def bought(m: Any, r: int, e: int) -> Any:
    """Return the variable that lets resource `r` use edge `e`: for a gate, its site's."""
    return m.buy[r, e] if e < len(m.edges) else m.open[e - len(m.edges)]


def _add_capacities(problem: GroupFacilityLocation, m: Any, binding: tuple[int, ...]) -> None:
    sites = problem.sites
    at = Incidence.of(sites.graph)
    waiting = {r: np.bincount(problem.client_numbers[r], minlength=sites.root) for r in binding}
    m.traffic = pyo.Var(binding, range(len(sites.graph.head)), domain=pyo.NonNegativeReals)

    @m.Constraint(binding, range(sites.root))
    def traffic_balance(m: Any, r: int, v: int) -> Any:
        """inflow − outflow of traffic[r, ·] = the clients of r at v"""
        return at.balance(lambda a: m.traffic[r, a], v, int(waiting[r][v]))

    @m.Constraint(binding, range(sites.graph.n_edges))
    def capacity(m: Any, r: int, e: int) -> Any:
        """traffic[r, 2e] + traffic[r, 2e + 1] ≤ capacity_r · buy[r, e]; a site takes any load"""
        room = problem.capacities[r] if e < sites.first_stub else len(problem.client_numbers[r])
        return m.traffic[r, 2 * e] + m.traffic[r, 2 * e + 1] <= room * bought(m, r, e)


def made_exact(problem: GroupFacilityLocation, m: Any) -> Any:
    """Allow spare copies of any link, and hold each facility to the line that prices it."""
    sites = problem.sites
    for (_, e), variable in m.buy.items():
        if e < sites.first_stub:
            variable.domain = pyo.NonNegativeIntegers
    stub = {s: sites.first_stub + n for n, s in enumerate(sites.stubbed.tolist())}
    counts: list[list[int]] = [[] for _ in m.sites]
    m.one_line = pyo.ConstraintList()
    for i in np.unique(sites.facility[sites.stubbed]).tolist():
        own = np.flatnonzero(sites.facility == i).tolist()
        m.one_line.add(sum(m.open[s] for s in own) <= 1)
        for count in range(1, len(m.resources) + 1):
            counts[_cheapest_site(problem, i, count)].append(count)
    for s, e in stub.items():
        served = sum(m.buy[r, e] for r in m.resources)
        m.one_line.add(served >= min(counts[s], default=len(m.resources) + 1) * m.open[s])
        m.one_line.add(served <= max(counts[s], default=0) * m.open[s])
    return m


def _cheapest_site(problem: GroupFacilityLocation, facility: int, count: int) -> int:
    sites = problem.sites
    prices = sites.fixed + sites.rate * max(count, 1)
    return int(np.where(sites.facility == facility, prices, np.inf).argmin())


def amounts(m: Any) -> Floats:
    """Return the values of `bought`, with a row for each resource."""
    buy = values_of(m.buy, (len(m.resources), len(m.edges)))
    return np.hstack([buy, np.tile(values_of(m.open, len(m.sites)), (len(buy), 1))])


def decode(problem: GroupFacilityLocation, m: Any) -> GroupFacilityPlan:
    sites, copies = problem.sites, np.round(amounts(m)).astype(np.int64)
    copies[:, sites.first_gate + sites.stubbed] *= copies[:, sites.first_stub : sites.first_gate]
    plan = problem.plan([np.repeat(np.arange(len(row)), row) for row in copies])
    opened = np.unique(sites.facility[values_of(m.open, len(sites)) > 0.5])
    return GroupFacilityPlan(tuple(problem.facilities[i] for i in opened), plan.sources, plan.links)


def _edges_of(problem: GroupFacilityLocation, plan: GroupFacilityPlan) -> tuple[Ints, list[Ints]]:
    """Return each open facility's cheapest site, and each resource's edges, once for each copy."""
    sites = problem.sites
    served, sources, links = problem.numbered(plan)
    site = {i: _cheapest_site(problem, i, count) for i, count in served.items()}
    lists = []
    for facilities, copies in zip(sources, links, strict=True):
        used = np.array([site[i] for i in facilities], dtype=np.int64)
        stubs = sites.first_stub + np.flatnonzero(np.isin(sites.stubbed, used))
        edges = np.repeat(np.array(list(copies), dtype=np.int64), list(copies.values()))
        lists.append(np.concatenate([edges, stubs, sites.first_gate + used]))
    return np.array(list(site.values()), dtype=np.int64), lists


def encode(
    problem: GroupFacilityLocation, m: Any, plan: GroupFacilityPlan
) -> Iterator[tuple[Any, float]]:
    opened, lists = _edges_of(problem, plan)
    is_open = np.bincount(opened, minlength=len(m.sites))
    yield from zip(m.open.values(), map(float, is_open), strict=True)
    for r, edges in enumerate(lists):
        copies = np.bincount(edges, minlength=len(m.edges))
        yield from ((m.buy[r, e], float(copies[e])) for e in m.edges)


def encode_exact(
    problem: GroupFacilityLocation, m: Any, plan: GroupFacilityPlan
) -> Iterator[tuple[Any, float]]:
    """A facility that serves nothing costs as much as if it served the first resource."""
    plan = problem.as_plan(plan)
    serving = {facility for _, facility in plan.sources}
    idle = [(r, i) for r in problem.resources[:1] for i in plan.open if i not in serving]
    return encode(problem, m, GroupFacilityPlan(plan.open, (*plan.sources, *idle), plan.links))


def tidy(problem: GroupFacilityLocation, plan: GroupFacilityPlan) -> GroupFacilityPlan:
    """Drop the links and sources that join no client to a facility."""
    sites, (_, lists) = problem.sites, _edges_of(problem, plan)
    for r, edges in enumerate(lists):
        usable = np.bincount(edges, minlength=sites.graph.n_edges) > 0
        prices = sites.prices(problem.resource_weights[r])
        is_client = sites.graph.node_mask(problem.client_numbers[r])
        tree = pruned_spanning_tree(sites.graph, prices, usable, sites.root, is_client)
        if r not in problem.binding:
            lists[r] = np.flatnonzero(tree)
        else:  # a cycle may carry load, so only what lies apart from the clients can go
            inside = sites.graph.touched(tree)
            while True:
                near = inside[sites.ends].any(axis=1, where=sites.ends != sites.root) & usable
                if inside[sites.ends[near]].all():
                    break
                inside[sites.ends[near]] = True
            lists[r] = edges[near[edges]]
    return problem.plan(lists)
