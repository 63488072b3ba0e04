"""The Pyomo model of facility location with a penalty, on the pieces of facility location's."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from stochnet.core.arrays import Mask
from stochnet.models.facility.location import (
    add_assignment,
    assignment_size,
    decode_assignment,
    encode_assignment,
)
from stochnet.models.methods import formulation
from stochnet.models.submodular.set_functions import (
    add_set_cost,
    is_complete,
    set_cost_cuts,
    set_cost_values,
)
from stochnet.models.watchdog import Model
from stochnet.problems.facility.penalty import PenaltyFacilityLocation, PenaltyFacilityPlan
from stochnet.problems.facility.sites import UNSERVED


def _encode(
    problem: PenaltyFacilityLocation, m: Any, plan: PenaltyFacilityPlan
) -> Iterator[tuple[Any, float]]:
    is_open, server = problem.arrays(plan)
    yield from encode_assignment(m, is_open, server)
    yield from ((variable, float(server[j] == UNSERVED)) for j, variable in m.unserved.items())
    yield from set_cost_values(m.penalty, server == UNSERVED)


def _tidy(problem: PenaltyFacilityLocation, plan: PenaltyFacilityPlan) -> PenaltyFacilityPlan:
    is_open, server = problem.arrays(plan)
    return problem.plan(is_open, server != UNSERVED)


def _exact_model(problem: PenaltyFacilityLocation) -> Any:
    return penalty_model(problem, exact=True)


@formulation(
    PenaltyFacilityLocation,
    "assignment",
    decode=lambda problem, m: problem.labelled(*decode_assignment(m)),
    encode=_encode,
    separate=lambda problem, m: set_cost_cuts(m.penalty),
    is_complete=lambda problem: is_complete(problem.indexed_penalty),
    tidy=_tidy,
    size=lambda problem: assignment_size(problem.sites) + len(problem.clients),
    for_users={"build": _exact_model},
)
def penalty_model(
    problem: PenaltyFacilityLocation, allowed: Mask | None = None, *, exact: bool = False
) -> Any:
    """The program of Hayrapetyan, Swamy and Tardos (§5), without its variable per set.

        min  Σ_i opening_i · open[i] + Σ_ij demand_j · distance_ij · assign[i, j] + ĥ(unserved)
        s.t. Σ_i assign[i, j] + unserved[j] = 1    for each client j
             assign[i, j] ≤ open[i]                for each allowed pair

    ĥ is the Lovász extension of the penalty h. It is the least Σ_S h(S) · z_S among the z ≥ 0 with
    Σ_(S ∋ j) z_S ≥ unserved[j], so the two relaxations are the same.
    """
    m = Model(name="penalty-facility-location")
    add_assignment(m, problem.sites, allowed)
    m.unserved = pyo.Var(m.clients, domain=pyo.Binary)
    m.penalty = pyo.Block()
    m.cuts = pyo.ConstraintList()
    add_set_cost(m.penalty, problem.indexed_penalty, list(m.unserved.values()), exact=exact)
    m.cost = pyo.Expression(expr=m.opening_cost + m.service_cost + m.penalty.cost)
    m.objective = pyo.Objective(expr=m.cost)

    @m.Constraint(m.clients)
    def served_or_not(m: Any, j: int) -> Any:
        """Σ_i assign[i, j] + unserved[j] = 1"""
        return m.share[j] + m.unserved[j] == 1

    return m
