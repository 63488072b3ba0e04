"""The exact model of dependent maybecast, for a few clients."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import TooLargeError
from stochnet.models.formulation import linear_sum
from stochnet.models.maybecast.client_paths import (
    decode_routes,
    encode_routes,
    measure_shares,
    route_count,
    route_model,
    uses,
    with_walks,
)
from stochnet.models.methods import formulation
from stochnet.problems.maybecast.dependent import MOST_MODEL_CLIENTS, DependentMaybecast


def model_size(problem: DependentMaybecast) -> int:
    count = len(problem.client_nodes)
    if count > MOST_MODEL_CLIENTS:
        raise TooLargeError(
            f"the model lists every set of clients, so it takes at most {MOST_MODEL_CLIENTS}, "
            f"not {count:,}; the method auto takes any number"
        )
    return route_count(problem) + (len(problem.edges) << count)


def _chance_in_use(problem: DependentMaybecast) -> Floats:
    """Return the chance that some client is active, for each set of clients as a bit mask."""
    tree = problem.distribution
    sets = np.arange(1 << len(tree.leaves))
    reach = np.zeros((len(tree.chance), len(sets)))
    for i, leaf in enumerate(tree.leaves):
        reach[leaf] = sets >> i & 1
    for b in range(len(reach) - 1, 0, -1):
        reach[tree.parent[b]] += (1 - reach[tree.parent[b]]) * tree.chance[b] * reach[b]
    return reach[0]


def _exact_model(problem: DependentMaybecast) -> Any:
    return sets_model(problem, exact=True)


@formulation(
    DependentMaybecast,
    "sets",
    decode=decode_routes,
    encode=encode_routes,
    size=model_size,
    measure=measure_shares,
    for_users=with_walks(_exact_model),
)
def sets_model(problem: DependentMaybecast, *, exact: bool = False) -> Any:
    """Each edge picks the set of clients that may use it. The paths need not form a tree.

    min  Σ_e cost_e · share[e]
    s.t. route[i, ·] is a path from client i to the root
         Σ_A users[e, A] = 1
         route[i, 2e] + route[i, 2e + 1] ≤ Σ_(A ∋ i) users[e, A]
         share[e] = Σ_A Pr[a client of A is active] · users[e, A]
    """
    chance = _chance_in_use(problem)
    m = route_model(problem, exact=exact)
    m.sets = pyo.RangeSet(0, len(chance) - 1)
    m.users = pyo.Var(m.edges, m.sets, domain=pyo.NonNegativeReals)

    @m.Constraint(m.edges)
    def one_set(m: Any, e: int) -> Any:
        """Σ_A users[e, A] = 1"""
        return sum(m.users[e, s] for s in m.sets) == 1

    @m.Constraint(m.clients, m.edges)
    def admitted(m: Any, i: int, e: int) -> Any:
        """whether i uses e ≤ Σ_(A ∋ i) users[e, A], with equality if exact"""
        held = sum(m.users[e, s] for s in m.sets if s >> i & 1)
        return uses(m, i, e) == held if exact else uses(m, i, e) <= held

    # As an Expression, it takes the chances into the objective; in a row, tiny ones would be lost.
    m.del_component(m.share)

    @m.Expression(m.edges)
    def share(m: Any, e: int) -> Any:
        """Σ_A Pr[a client of A is active] · users[e, A]"""
        return linear_sum(chance, [m.users[e, s] for s in m.sets])

    m.cost.set_value(linear_sum(problem.network.cost, m.share.values()))
    return m
