"""Pyomo models of quota paths, orienteering and budget trees.

``arc[k, u, v]`` says that vehicle k goes from u to v, and ``visit[k, v]`` that it stops at v. Each
route closes with an arc to ``finish``, one more node that stands for its end, or for stopping
anywhere. A tree has the one "vehicle" 0, and its arcs lead away from the root.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.errors import PlanError
from stochnet.models.formulation import current_values, linear_sum
from stochnet.models.methods import formulation
from stochnet.models.routing.subtours import starved_sets
from stochnet.models.watchdog import Model
from stochnet.problems.routing import OPEN, BudgetTree, Orienteering, QuotaPath, TreePlan
from stochnet.problems.routing.reach import count_arcs, longest, plain_routes, route_arcs, tree_arcs


def _starts(problem: Any) -> list[int]:
    is_tree = isinstance(problem, BudgetTree)
    return [problem.root_number] if is_tree else problem.start_numbers.tolist()


def _incident(m: Any) -> tuple[dict[Any, list[Any]], dict[Any, list[Any]]]:
    into, out_of = defaultdict(list), defaultdict(list)
    for k, u, v in m.arcs:
        into[k, v].append((k, u, v))
        out_of[k, u].append((k, u, v))
    return into, out_of


def _base(problem: Any, every: bool) -> Any:
    """Everything but the constraints that rule out subtours."""
    n, starts, is_tree = len(problem.labels), _starts(problem), isinstance(problem, BudgetTree)
    distance: dict[tuple[int, int, int], float] = {}
    for k in range(len(starts)):
        table = tree_arcs(problem) if is_tree else route_arcs(problem, k, longest(problem), every)
        distance |= {(k, u, v): table[u, v] for u, v in np.argwhere(np.isfinite(table)).tolist()}
    is_depot = np.arange(n) == starts[0] if is_tree else problem.is_depot
    time = np.zeros(n) if is_tree else problem.visit_time

    m = Model(name=problem.kind)
    m.finish = pyo.Param(initialize=n)
    m.vehicles = pyo.RangeSet(0, len(starts) - 1)
    m.stops = pyo.Set(initialize=np.flatnonzero(~is_depot).tolist())
    m.arcs = pyo.Set(initialize=list(distance), dimen=3)
    m.arc = pyo.Var(m.arcs, domain=pyo.Binary)
    m.visit = pyo.Var(m.vehicles, m.stops, domain=pyo.Binary)
    m.cuts = pyo.ConstraintList()
    into, out_of = _incident(m)

    @m.Expression(m.vehicles)
    def length(m: Any, k: int) -> Any:
        driving = pyo.quicksum(float(d) * m.arc[a] for a, d in distance.items() if a[0] == k)
        return driving + linear_sum(time[~is_depot], (m.visit[k, v] for v in m.stops))

    m.visited = pyo.Expression(m.stops, rule=lambda m, v: sum(m.visit[k, v] for k in m.vehicles))
    m.prize = pyo.Expression(
        expr=float(problem.prize[is_depot].sum())
        + linear_sum(problem.prize[~is_depot], m.visited.values())
    )

    @m.Constraint(m.vehicles, m.stops)
    def enter(m: Any, k: int, v: int) -> Any:
        """Σ_u arc[k, u, v] = visit[k, v]"""
        return sum(m.arc[a] for a in into[k, v]) == m.visit[k, v]

    if not is_tree:
        _add_routes(problem, m, out_of)
    if isinstance(problem, QuotaPath):
        m.quota = pyo.Constraint(expr=m.prize >= problem.least_prize)
        m.objective = pyo.Objective(expr=m.length[0])
    else:
        m.limit = pyo.Constraint(m.vehicles, rule=lambda m, k: m.length[k] <= problem.allowance)
        m.objective = pyo.Objective(expr=m.prize, sense=pyo.maximize)
    return m


def _add_routes(problem: Any, m: Any, out_of: dict[Any, list[Any]]) -> None:
    @m.Constraint(m.vehicles)
    def depart(m: Any, k: int) -> Any:
        """Σ_v arc[k, start, v] = 1"""
        leaving = out_of[k, problem.start_numbers[k]]
        return sum(m.arc[a] for a in leaving) == 1 if leaving else pyo.Constraint.Infeasible

    @m.Constraint(m.vehicles, m.stops)
    def leave(m: Any, k: int, u: int) -> Any:
        """Σ_v arc[k, u, v] = visit[k, u]"""
        return sum(m.arc[a] for a in out_of[k, u]) == m.visit[k, u]

    @m.Constraint(m.stops)
    def once(m: Any, v: int) -> Any:
        """Σ_k visit[k, v] ≤ 1, with equality at a compulsory stop"""
        return m.visited[v] == 1 if problem.is_compulsory[v] else m.visited[v] <= 1


def cut_model(problem: Any, every: bool = False) -> Any:
    """The directed model with subtour constraints, which are separated by maximum flow.

    max  prize   s.t. length[k] ≤ limit,     or     min  length[0]   s.t. prize ≥ quota
    s.t. Σ_u arc[k, u, v] = visit[k, v]
         Σ_v arc[k, u, v] = visit[k, u],  Σ_v arc[k, start, v] = 1      (routes only)
         Σ_k visit[k, v] ≤ 1
         Σ_(u ∉ S, v ∈ S) arc[k, u, v] ≥ visit[k, w]      for each set of stops S, and w in S
    """
    return _base(problem, every)


def flow_model(problem: Any, every: bool = False) -> Any:
    """The compact model, with a weaker LP: the start sends a unit of flow to each stop.

    Σ_u flow[k, u, v] − Σ_w flow[k, v, w] = visit[k, v]
    flow[k, u, v] ≤ |stops| · arc[k, u, v]
    """
    m = _base(problem, every)
    into, out_of = _incident(m)
    m.flow = pyo.Var(m.arcs, domain=pyo.NonNegativeReals)
    m.capacity = pyo.Constraint(m.arcs, rule=lambda m, *a: m.flow[a] <= len(m.stops) * m.arc[a])

    @m.Constraint(m.vehicles, m.stops)
    def conservation(m: Any, k: int, v: int) -> Any:
        """inflow − outflow = visit[k, v]"""
        inflow, outflow = (sum(m.flow[a] for a in arcs[k, v]) for arcs in (into, out_of))
        return inflow - outflow == m.visit[k, v]

    return m


def _decode(problem: Any, m: Any) -> Any:
    chosen = [a for a, x in current_values(m.arc).items() if x > 0.5]
    if isinstance(problem, BudgetTree):
        return problem.plan((u, v) for _, u, v in chosen)
    onward, routes = {(k, u): v for k, u, v in chosen}, []
    for k, (start, end) in enumerate(zip(_starts(problem), problem.end_numbers, strict=True)):
        route = [start]
        while (node := onward.pop((k, route[-1]), None)) not in (None, len(problem.labels)):
            route.append(node)
        routes.append(route if end == OPEN else [*route, end])
    return problem.plan(routes)


def _decode_as_chosen(problem: Any, m: Any) -> Any:
    """Keep a tree's edges, even those for which the graph has a shorter way round."""
    if not isinstance(problem, BudgetTree):
        return _decode(problem, m)
    chosen = [a for a, x in current_values(m.arc).items() if x > 0.5]
    return TreePlan(tuple((problem.labels[u], problem.labels[v]) for _, u, v in chosen))


def _measure(problem: Any, m: Any, plan: Any) -> Iterator[tuple[Any, float]]:
    """In a graph, a route that stops at a node twice may be longer than its arcs."""
    if not isinstance(problem, BudgetTree):
        yield from zip(m.length.values(), map(problem.length, problem.numbered(plan)), strict=True)


def _encode(problem: Any, m: Any, plan: Any, every: bool = False) -> Iterator[tuple[Any, float]]:
    if isinstance(problem, BudgetTree):
        used = {(0, u, v) for u, v in problem.numbered(plan)}
    else:
        routes = enumerate(plain_routes(problem, plan, every))
        used = {(k, *step) for k, route in routes for step in pairwise([*route, m.finish.value])}
    entered = {(k, v) for k, _, v in used}
    yield from ((x, float(a in used)) for a, x in m.arc.items())
    yield from ((y, float(index in entered)) for index, y in m.visit.items())


def _separate(problem: Any, m: Any) -> list[Any]:
    n, cuts = len(problem.labels), []
    arcs = np.array(list(m.arcs), dtype=np.int64).reshape(-1, 3)
    variables, x = list(m.arc.values()), np.array(list(current_values(m.arc).values()))
    for k, start in enumerate(_starts(problem)):
        own = (arcs[:, 0] == k) & (arcs[:, 2] < n)
        visit = np.bincount(arcs[own, 2], x[own], n + 1).astype(float)
        is_start = np.arange(n + 1) == start
        for inside, key in starved_sets(arcs[own, 1:], x[own], visit, is_start, problem.distance):
            entering = ~inside[arcs[:, 1]] & inside[arcs[:, 2]]
            for other in m.vehicles:  # or the next solution would hand the subtour on
                terms = [variables[a] for a in np.flatnonzero(entering & (arcs[:, 0] == other))]
                cuts.append(pyo.quicksum(terms) >= m.visit[other, key])
    return cuts or _recheck(problem, m)


def _recheck(problem: Any, m: Any) -> list[Any]:
    """Cut off a whole solution that meets the limit or quota only by the solver's tolerance."""
    values = current_values(m.arc)
    rows = list((m.quota if isinstance(problem, QuotaPath) else m.limit).values())
    if any(1e-7 < x < 1 - 1e-7 for x in values.values()) or not all(row.active for row in rows):
        return []
    try:
        problem.evaluate(_decode_as_chosen(problem, m))
    except PlanError:
        chosen = [m.arc[a] for a, x in values.items() if x > 0.5]
        return [pyo.quicksum(chosen) <= len(chosen) - 1] if chosen else []
    return []


def _size(problem: Any, copies: int, every: bool = False) -> int:
    return copies * len(_starts(problem)) * (count_arcs(problem, every) + len(problem.labels))


def _parts(build: Callable[..., Any], copies: int) -> dict[str, Any]:
    """`copies` is the number of variables for each arc."""
    for_users = {
        "build": partial(build, every=True),
        "decode": _decode_as_chosen,
        "encode": partial(_encode, every=True),
        "measure": _measure,
        "size": partial(_size, copies=copies, every=True),
    }
    size = partial(_size, copies=copies)
    return {"decode": _decode, "encode": _encode, "size": size, "for_users": for_users}


for _kind in (QuotaPath, Orienteering, BudgetTree):
    formulation(_kind, "cut", separate=_separate, **_parts(cut_model, 1))(cut_model)
    formulation(_kind, "flow", recheck=_recheck, **_parts(flow_model, 2))(flow_model)
