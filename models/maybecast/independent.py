"""Pyomo models of maybecast: an exact one, and one on the price function of §4.3."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.gaps import OPTIMALITY_GAP
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.formulation import linear_sum, pinning
from stochnet.models.maybecast.client_paths import (
    add_exact_price,
    add_price,
    decode_routes,
    encode_routes,
    measure_shares,
    route_count,
    route_model,
    share_values,
    with_walks,
)
from stochnet.models.methods import formulation, mip
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.independent import Maybecast

LEAST_COST_PER_PRICE = 1 - 1 / math.e
"""Lemma 4.2: an edge's cost lies between this share of its price, and its price."""
_LEEWAY = 1e-7
"""Upper limits are this much too high, lest rounding errors cut a valid plan off."""

_PARTS: dict[str, Any] = {
    "decode": decode_routes,
    "encode": encode_routes,
    "size": lambda problem: 2 * route_count(problem),
}


def _unit(problem: Maybecast) -> float:
    away = problem.probabilities[problem.client_numbers != problem.root_number]
    return float(away.max(initial=0)) or 1.0


def _add_chances(
    block: Any, p: list[float], unit: float, chance: Any, is_user: Callable[[int, int], Any]
) -> None:
    """Make unit · chance[i, j] at least the chance that a client up to i is active on j."""

    def before(i: int, j: int) -> Any:
        return chance[i - 1, j] if i else 0

    @block.Constraint(chance.index_set())
    def stays_in_use(_: Any, i: int, j: int) -> Any:
        """chance[i, j] ≥ chance[i − 1, j]"""
        return chance[i, j] >= before(i, j) if i else pyo.Constraint.Skip

    @block.Constraint(chance.index_set())
    def activates(_: Any, i: int, j: int) -> Any:
        """chance[i, j] ≥ (1 − p_i) · chance[i − 1, j] + p_i · is_user(i, j)"""
        return chance[i, j] >= (1 - p[i]) * before(i, j) + p[i] / unit * is_user(i, j)


def _cap_chances(
    block: Any, p: list[float], unit: float, chance: Any, is_user: Callable[[int, int], Any]
) -> None:
    """Add the upper limits that `_add_chances` leaves to the objective."""

    def before(i: int, j: int) -> Any:
        return chance[i - 1, j] if i else 0

    @block.Constraint(chance.index_set())
    def activates_no_more(_: Any, i: int, j: int) -> Any:
        """chance[i, j] ≤ (1 − p_i) · chance[i − 1, j] + p_i"""
        return chance[i, j] <= max(1 - p[i], _LEEWAY) * before(i, j) + p[i] / unit + _LEEWAY

    @block.Constraint(chance.index_set())
    def activates_only_if_used(_: Any, i: int, j: int) -> Any:
        """chance[i, j] ≤ chance[i − 1, j] + p_i · is_user(i, j)"""
        return chance[i, j] <= before(i, j) + (p[i] / unit + _LEEWAY) * is_user(i, j)

    pinning(block.activates_no_more, block.activates_only_if_used)


def _exact_for_users(problem: Maybecast) -> Any:
    """A user's constraint may send two clients over an edge in opposite directions.

    So the chance is built up by edge as well, and ``share`` goes by that. The LP is weaker.
    """
    p, unit, m = problem.probabilities.tolist(), _unit(problem), route_model(problem, exact=True)
    m.in_use = pyo.Var(m.clients, m.arcs, domain=pyo.NonNegativeReals)
    m.either_way = pyo.Block()
    m.either_way.in_use = by_edge = pyo.Var(m.clients, m.edges, domain=pyo.NonNegativeReals)
    for add in (_add_chances, _cap_chances):
        add(m, p, unit, m.in_use, lambda i, a: m.route[i, a])
        add(m.either_way, p, unit, by_edge, lambda i, e: m.used[i, e])
    _add_shares(problem, m, lambda e: unit * by_edge[len(p) - 1, e] if p else 0)
    return m


def _add_shares(problem: Maybecast, m: Any, on_edge: Callable[[int], Any]) -> None:
    m.chance = pyo.Constraint(m.edges, rule=lambda m, e: m.share[e] == on_edge(e))
    m.cost.set_value(linear_sum(problem.network.cost, map(on_edge, m.edges)))


@formulation(
    Maybecast, "exact", measure=measure_shares, for_users=with_walks(_exact_for_users), **_PARTS
)
def exact_model(problem: Maybecast) -> Any:
    """The expected cost itself, with the product Π(1 − p_i) built up client by client.

        min  Σ_e cost_e · share[e]
        s.t. route[i, ·] is a path from client i to the root
             in_use[i, a] ≥ in_use[i − 1, a]
             in_use[i, a] ≥ (1 − p_i) · in_use[i − 1, a] + p_i · route[i, a]
             share[e] = Σ_(a of e) in_use[last client, a]

    in_use[i, a] is the chance that one of the clients up to i is active on arc a. An edge's two
    arcs may be counted apart because some best plan is a tree. It is stored as a multiple of the
    largest p_i, and the objective is written on it, so rare clients do not fall below tolerances.
    """
    p, unit, m = problem.probabilities.tolist(), _unit(problem), route_model(problem)
    m.in_use = pyo.Var(m.clients, m.arcs, domain=pyo.NonNegativeReals)
    _add_chances(m, p, unit, m.in_use, lambda i, a: m.route[i, a])

    def on_edge(e: int) -> Any:
        return unit * (m.in_use[len(p) - 1, 2 * e] + m.in_use[len(p) - 1, 2 * e + 1]) if p else 0

    _add_shares(problem, m, on_edge)
    return m


def _measure_prices(problem: Maybecast, m: Any, plan: PathsPlan) -> Iterator[tuple[Any, float]]:
    return share_values(problem, m, np.minimum(problem.usage(plan) @ problem.probabilities, 1.0))


def _price_for_users(problem: Maybecast) -> Any:
    return price_model(problem, exact=True)


@formulation(
    Maybecast,
    "price",
    measure=_measure_prices,
    for_users=with_walks(_price_for_users),
    **_PARTS,
)
def price_model(problem: Maybecast, *, exact: bool = False) -> Any:
    """Rent or buy. The objective is scaled so that it never exceeds the expected cost.

    min  (1 − 1/e) · Σ_e cost_e · share[e]
    s.t. route[i, ·] is a path from client i to the root
         share[e] = min(1, Σ_(i uses e) p_i)
    """
    m = route_model(problem, exact=exact)
    (add_exact_price if exact else add_price)(m, problem.probabilities)
    # Written out in full, as the row that defines share[e] would lose tiny probabilities.
    arc_cost = per_arc(problem.network.cost)
    rents = np.outer(problem.probabilities, arc_cost).ravel()
    m.cost.set_value(linear_sum(arc_cost, m.buy.values()) + linear_sum(rents, m.rent.values()))
    m.objective.set_value(LEAST_COST_PER_PRICE * m.cost)
    return m


@method(Maybecast, "price-mip")
def price_mip(problem: Maybecast, run: Run) -> None:
    """The plan of least price: within e/(e − 1) of the optimum, with (1 − 1/e) × price as bound."""
    mip(problem, run, formulation="price")
    if run.value is not None and run.bound is not None:
        allowed = run.bound / LEAST_COST_PER_PRICE
        if run.value <= allowed * (1 + OPTIMALITY_GAP):
            run.guarantee = 1 / LEAST_COST_PER_PRICE
        else:
            run.note("the MIP was cut short, so its guarantee does not hold")
