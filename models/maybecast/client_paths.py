"""Pieces of the models in which each client fixes a path to the root.

Client ``i`` stands at ``problem.client_nodes[i]``. Edge ``e`` is ``problem.edges[e]``; its arcs are
``2e`` and, reversed, ``2e + 1``. A model starts with `route_model`, and then says what `share` is.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import PlanError
from stochnet.core.graphs.paths import shortest_paths
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.watchdog import Model
from stochnet.problems.maybecast.client_paths import ClientPaths, PathsPlan


def route_model(problem: ClientPaths, *, exact: bool = False) -> Any:
    """Return a model that still lacks the constraints share[e] ≥ h(the clients that use e).

    min  Σ_e cost_e · share[e]
    s.t. route[i, ·] is a path from client i to the root

    If `exact`, a route is any walk, and `uses` is true whatever the objective.
    """
    graph, root = problem.network.graph, problem.root_number
    at, homes = Incidence.of(graph), problem.client_numbers.tolist()
    m = Model(name=problem.kind)
    m.nodes = pyo.RangeSet(0, graph.n_nodes - 1)
    m.edges = pyo.RangeSet(0, graph.n_edges - 1)
    m.arcs = pyo.RangeSet(0, 2 * graph.n_edges - 1)
    m.clients = pyo.RangeSet(0, len(homes) - 1)
    m.route = pyo.Var(m.clients, m.arcs, domain=pyo.Binary)
    m.share = pyo.Var(m.edges, domain=pyo.NonNegativeReals)
    m.cost = pyo.Expression(expr=linear_sum(problem.network.cost, m.share.values()))
    m.objective = pyo.Objective(expr=m.cost)

    @m.Constraint(m.clients, m.nodes)
    def conservation(m: Any, i: int, v: int) -> Any:
        """inflow − outflow = 1 at the root, −1 at client i, 0 elsewhere"""
        return at.balance(lambda a: m.route[i, a], v, (v == root) - (v == homes[i]))

    if exact:
        _add_walks(m, at, homes)
    return m


def _add_walks(m: Any, at: Incidence, homes: list[int]) -> None:
    """Say which edges a route holds, and let no cycle lie apart from it."""
    m.used = pyo.Var(m.clients, m.edges, domain=pyo.UnitInterval)
    m.supply = pyo.Var(m.clients, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.clients, m.arcs)
    def used_if_routed(m: Any, i: int, a: int) -> Any:
        """used[i, the edge of a] ≥ route[i, a]"""
        return m.used[i, a // 2] >= m.route[i, a]

    @m.Constraint(m.clients, m.edges)
    def used_only_if_routed(m: Any, i: int, e: int) -> Any:
        """used[i, e] ≤ route[i, 2e] + route[i, 2e + 1]"""
        return m.used[i, e] <= m.route[i, 2 * e] + m.route[i, 2 * e + 1]

    @m.Constraint(m.clients, m.arcs)
    def supply_capacity(m: Any, i: int, a: int) -> Any:
        """supply[i, a] ≤ |arcs| · route[i, a]"""
        return m.supply[i, a] <= len(m.arcs) * m.route[i, a]

    @m.Constraint(m.clients, m.nodes)
    def supplied(m: Any, i: int, v: int) -> Any:
        """inflow − outflow of supply[i, ·] = Σ_(a into v) route[i, a], except at client i"""
        if v == homes[i] or not at.into[v]:
            return pyo.Constraint.Skip
        return sum(m.supply[i, a] - m.supply[i, a ^ 1] - m.route[i, a] for a in at.into[v]) == 0


def uses(m: Any, i: int, e: int) -> Any:
    """Return the expression that is 1 if client `i` uses edge `e`, in either direction."""
    if m.component("used") is not None:
        return m.used[i, e]
    return m.route[i, 2 * e] + m.route[i, 2 * e + 1]


def add_price(m: Any, demand: Floats) -> None:
    """Make share[e] the rent-or-buy price min(1, Σ demand of its users).

    Arcs are priced apart, which tightens the LP. That is exact because some best plan is a tree.
    """
    m.buy = pyo.Var(m.arcs, domain=pyo.Binary)
    m.rent = pyo.Var(m.clients, m.arcs, domain=pyo.NonNegativeReals)

    @m.Constraint(m.clients, m.arcs)
    def rent_or_buy(m: Any, i: int, a: int) -> Any:
        """route[i, a] ≤ rent[i, a] + buy[a]"""
        return m.route[i, a] <= m.rent[i, a] + m.buy[a]

    @m.Constraint(m.edges)
    def price(m: Any, e: int) -> Any:
        """share[e] = Σ_(a of e) (buy[a] + Σ_i demand_i · rent[i, a])"""
        return m.share[e] == sum(
            m.buy[a] + linear_sum(demand, (m.rent[i, a] for i in m.clients))
            for a in (2 * e, 2 * e + 1)
        )


def add_exact_price(m: Any, demand: Floats) -> None:
    """As `add_price`, for any routes: an edge that is bought serves both directions."""
    add_price(m, demand)
    m.del_component(m.rent_or_buy)
    m.share.setub(1)

    @m.Constraint(m.clients, m.arcs)
    def rent_or_buy(m: Any, i: int, a: int) -> Any:
        """route[i, a] ≤ Σ_(b of a's edge) rent[i, b] + buy[b]"""
        return m.route[i, a] <= sum(m.rent[i, b] + m.buy[b] for b in (a, a ^ 1))

    @m.Constraint(m.edges)
    def at_most_rent(m: Any, e: int) -> Any:
        """share[e] ≤ Σ_i demand_i · used[i, e]"""
        return m.share[e] <= linear_sum(demand, (m.used[i, e] for i in m.clients))


def route_count(problem: ClientPaths) -> int:
    """Return the number of variables in `route_model`."""
    return (2 * len(problem.client_nodes) + 1) * len(problem.edges)


def decode_routes(problem: ClientPaths, m: Any) -> PathsPlan:
    """Return each client's path, without the cycles that a flow may hold."""
    graph, root = problem.network.graph, problem.root_number
    taken = values_of(m.route, (len(m.clients), len(m.arcs))) > 0.5
    paths = []
    for home, arcs in zip(problem.client_numbers.tolist(), taken, strict=True):
        _, via = shortest_paths(graph, np.where(arcs, 1.0, np.inf), graph.node_mask([home]))
        path = [root]
        while via[path[-1]] >= 0:
            path.append(int(graph.head[via[path[-1]] ^ 1]))
        if path[-1] != home:
            raise PlanError(f"no route leaves client {problem.network.nodes.labels[home]!r}")
        paths.append(path[::-1])
    return problem.plan(paths=paths)


def encode_routes(problem: ClientPaths, m: Any, plan: PathsPlan) -> Iterator[tuple[Any, float]]:
    for i, route in enumerate(problem.routes(plan)):
        arcs = {_arc(problem, u, v) for u, v in pairwise(_without_loops(route))}
        yield from ((m.route[i, a], float(a in arcs)) for a in m.arcs)


def _decode_walks(problem: ClientPaths, m: Any) -> PathsPlan:
    """Return each client's walk over all of its arcs, by Hierholzer's algorithm."""
    head, walks = problem.network.graph.head.tolist(), []
    taken = values_of(m.route, (len(m.clients), len(m.arcs))) > 0.5
    for home, arcs in zip(problem.client_numbers.tolist(), taken, strict=True):
        onward = defaultdict(list)
        for a in np.flatnonzero(arcs).tolist():
            onward[head[a ^ 1]].append(head[a])
        stack, walk = [home], []
        while stack:
            if onward[stack[-1]]:
                stack.append(onward[stack[-1]].pop())
            else:
                walk.append(stack.pop())
        walks.append(walk[::-1])
    return problem.plan(paths=walks)


def _encode_walks(problem: ClientPaths, m: Any, plan: PathsPlan) -> Iterator[tuple[Any, float]]:
    for i, route in enumerate(problem.routes(plan)):
        arcs = {_arc(problem, u, v) for u, v in pairwise(route)}
        if len(arcs) < len(route) - 1:  # the same edges can be walked with no arc taken twice
            path = {_arc(problem, u, v) for u, v in pairwise(_without_loops(route))}
            arcs = path | {b for a in arcs if not path & {a, a ^ 1} for b in (a, a ^ 1)}
        yield from ((m.route[i, a], float(a in arcs)) for a in m.arcs)
        yield from ((m.used[i, e], float(2 * e in arcs or 2 * e + 1 in arcs)) for e in m.edges)


def _tidy_walks(problem: ClientPaths, plan: PathsPlan) -> PathsPlan:
    paths = map(_without_loops, problem.routes(plan))
    return problem.plan(paths=[list(map(problem.node_index, path)) for path in paths])


def with_walks(build: Callable[[Any], Any]) -> dict[str, Any]:
    """Return a formulation's ``for_users``, given how to build on an exact `route_model`."""
    return {"build": build, "decode": _decode_walks, "encode": _encode_walks, "tidy": _tidy_walks}


def share_values(
    problem: ClientPaths, m: Any, shares: Floats, unit: float = 1.0
) -> Iterator[tuple[Any, float]]:
    """Pair ``share``, which is measured in `unit`, and ``cost`` with their true values."""
    yield from zip(m.share.values(), (shares / unit).tolist(), strict=True)
    yield m.cost, float(problem.network.cost @ shares)


def measure_shares(problem: ClientPaths, m: Any, plan: PathsPlan) -> Iterator[tuple[Any, float]]:
    return share_values(problem, m, problem.shares(problem.usage(plan)))


def _arc(problem: ClientPaths, u: Hashable, v: Hashable) -> int:
    edge = problem.edge_index(u, v)
    return 2 * edge + (problem.edges[edge][0] != u)


def _without_loops(route: tuple[Hashable, ...]) -> list[Hashable]:
    last_exit, path = dict(pairwise(route)), [route[0]]
    while path[-1] != route[-1]:
        path.append(last_exit[path[-1]])
    return path
