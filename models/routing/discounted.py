"""The Pyomo model of discounted reward, in which the discount flows along the route."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.models.formulation import current_values, linear_sum, pinning
from stochnet.models.methods import formulation
from stochnet.models.watchdog import Model
from stochnet.problems.routing import DiscountedTSP, RoutePlan
from stochnet.problems.routing.reach import count_arcs, plain_routes, useful_stops

_NEGLIGIBLE = 1e-9
"""An arc that keeps less of the discount is left out: solvers read such an entry as zero."""
_LOSSLESS = 1 - 1e-3


def _decode(problem: DiscountedTSP, m: Any) -> RoutePlan:
    onward = defaultdict(list)
    for (u, v), x in current_values(m.arc).items():
        if x > 0.5:
            onward[u].append(v)
    routes = [[start] for start in problem.start_numbers.tolist()]
    for route in routes:
        while onward[route[-1]]:
            route.append(onward[route[-1]].pop())
    return problem.plan(routes)


def _encode(
    problem: DiscountedTSP, m: Any, plan: RoutePlan, every: bool = False
) -> Iterator[tuple[Any, float]]:
    used = {step for route in plain_routes(problem, plan, every) for step in pairwise(route)}
    return ((x, float(a in used)) for a, x in m.arc.items())


def _size(problem: DiscountedTSP) -> int:
    return 2 * count_arcs(problem)


def _measure(problem: DiscountedTSP, m: Any, plan: RoutePlan) -> Iterator[tuple[Any, float]]:
    yield m.reward, problem.evaluate(plan)


def _exact_model(problem: DiscountedTSP) -> Any:
    return flow_model(problem, exact=True)


@formulation(
    DiscountedTSP,
    "flow",
    decode=_decode,
    encode=_encode,
    size=_size,
    for_users={
        "build": _exact_model,
        "encode": partial(_encode, every=True),
        "measure": _measure,
        "size": lambda problem: 2 * count_arcs(problem, every=True),
    },
)
def flow_model(problem: DiscountedTSP, *, exact: bool = False) -> Any:
    """`flow[u, v]` is the discount with which a vehicle leaves u for v.

        max  Σ_v prize_v · γ^(earliest arrival at v) · worth[v]
        s.t. worth[v] = Σ_u kept_uv · flow[u, v]
             Σ_w flow[v, w] ≤ worth[v],     flow[u, v] ≤ arc[u, v]
             Σ_w arc[v, w] ≤ Σ_u arc[u, v] ≤ 1,     Σ_v arc[start, v] ≤ its vehicles

    Discounts are measured against a node's earliest arrival, so that far nodes do not vanish
    below the solver's tolerance: kept_uv is γ to the power of the delay that the arc causes.
    If `exact`, no stop or arc is left out, no discount is thrown away, and no cycle is allowed.
    """
    vehicles = Counter(problem.start_numbers.tolist())
    leaves = problem.least_time_via()
    stops = np.flatnonzero(useful_stops(problem, exact) & np.isfinite(leaves)).tolist()
    delays = (
        ((u, v), leaves[u] + problem.travel[u, v] - leaves[v])
        for u in [*vehicles, *stops]
        for v in stops
        if u != v
    )
    kept = {a: problem.discount ** float(t) for a, t in delays if np.isfinite(t)}
    kept = {a: x * (x > _NEGLIGIBLE) for a, x in kept.items() if exact or x > _NEGLIGIBLE}
    into, out_of = defaultdict(list), defaultdict(list)
    for u, v in kept:
        into[v].append((u, v))
        out_of[u].append((u, v))

    m = Model(name=problem.kind)
    m.starts, m.stops = pyo.Set(initialize=list(vehicles)), pyo.Set(initialize=stops)
    m.arcs = pyo.Set(initialize=list(kept), dimen=2)
    m.arc = pyo.Var(m.arcs, domain=pyo.Binary)
    m.flow = pyo.Var(m.arcs, domain=pyo.NonNegativeReals)
    m.visited = pyo.Expression(m.stops, rule=lambda m, v: sum(m.arc[a] for a in into[v]))
    m.worth = pyo.Expression(m.stops, rule=lambda m, v: sum(kept[a] * m.flow[a] for a in into[v]))
    at_best = (problem.prize * problem.discount ** (leaves - problem.visit_time))[stops]
    m.reward = pyo.Expression(
        expr=float(problem.prize[problem.is_depot].sum()) + linear_sum(at_best, m.worth.values())
    )
    m.objective = pyo.Objective(expr=m.reward, sense=pyo.maximize)
    m.once = pyo.Constraint(m.stops, rule=lambda m, v: m.visited[v] <= 1)
    m.capacity = pyo.Constraint(m.arcs, rule=lambda m, u, v: m.flow[u, v] <= m.arc[u, v])

    @m.Constraint(m.starts | m.stops)
    def leave(m: Any, u: int) -> Any:
        """Σ_v arc[u, v] ≤ visited[u], or the number of vehicles that start at u"""
        if not out_of[u]:
            return pyo.Constraint.Skip
        return sum(m.arc[a] for a in out_of[u]) <= (vehicles[u] or m.visited[u])

    @m.Constraint(m.stops)
    def decay(m: Any, v: int) -> Any:
        """Σ_w flow[v, w] ≤ worth[v]"""
        return sum(m.flow[a] for a in out_of[v]) <= m.worth[v]

    # Around a cycle of no length, a discount could flow for ever without coming from a start.
    short = [
        (u, v) for u, v in kept if exact or problem.discount ** problem.travel[u, v] > _LOSSLESS
    ]
    m.short_arcs = pyo.Set(initialize=[a for a in short if a[0] not in vehicles], dimen=2)
    m.position = pyo.Var(m.stops, bounds=(0, len(stops)))

    @m.Constraint(m.short_arcs)
    def no_short_cycle(m: Any, u: int, v: int) -> Any:
        """position[v] ≥ position[u] + 1, if the arc is used"""
        return m.position[v] >= m.position[u] + 1 - (len(stops) + 1) * (1 - m.arc[u, v])

    if exact:
        _keep_discounts(m, out_of)
    return m


def _keep_discounts(m: Any, out_of: dict[int, list[tuple[int, int]]]) -> None:
    @m.Constraint([a for u in m.starts for a in out_of[u]])
    def sets_out_whole(m: Any, u: int, v: int) -> Any:
        """flow[start, v] ≥ arc[start, v]"""
        return m.flow[u, v] >= m.arc[u, v]

    @m.Constraint([v for v in m.stops if out_of[v]])
    def carries_on(m: Any, v: int) -> Any:
        """Σ_w flow[v, w] ≥ worth[v], if a vehicle leaves v"""
        return sum(m.flow[a] - m.arc[a] for a in out_of[v]) >= m.worth[v] - 1

    pinning(m.sets_out_whole, m.carries_on)
