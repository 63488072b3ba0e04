"""The Pyomo model of gathering, on the pieces of facility location's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Mask
from stochnet.models.facility.location import (
    assignment_model,
    assignment_size,
    decode_assignment,
    encode_assignment,
)
from stochnet.models.formulation import linear_sum
from stochnet.models.methods import formulation
from stochnet.problems.facility.gathering import ENOUGH, Gathering
from stochnet.problems.facility.location import FacilityLocation, FacilityLocationPlan


def _near_misses(problem: Gathering, m: Any) -> Iterator[Any]:
    """A facility that falls short, though within the solver's tolerance, needs a further client."""
    if any(1e-5 < (x.value or 0.0) < 1 - 1e-5 for x in (*m.open.values(), *m.assign.values())):
        return
    is_open, server = decode_assignment(m)
    for i in np.flatnonzero(is_open).tolist():
        load, lower = problem.sites.demand[server == i].sum(), problem.lower_bounds[i]
        if 0.999 * lower < load < ENOUGH * lower:
            others = np.flatnonzero((server != i) & (problem.sites.demand > 0)).tolist()
            yield m.open[i] <= pyo.quicksum(m.assign[i, j] for j in others if (i, j) in m.pairs)


@formulation(
    Gathering,
    "assignment",
    decode=lambda problem, m: FacilityLocationPlan(*problem.sites.labelled(*decode_assignment(m))),
    encode=lambda problem, m, plan: encode_assignment(m, *problem.arrays(plan)),
    recheck=_near_misses,
    tidy=lambda problem, plan: problem.plan(problem.arrays(plan)[1]),
    size=lambda problem: assignment_size(problem.sites),
)
def gathering_model(problem: Gathering, allowed: Mask | None = None) -> Any:
    """Minkoff's integer program (§4.5.1), with opening costs and a bound for each facility.

    min  Σ_i opening_i · open[i] + Σ_ij demand_j · distance_ij · assign[i, j]
    s.t. Σ_i assign[i, j] = 1                               for each client j
         assign[i, j] ≤ open[i]                             for each allowed pair
         Σ_j demand_j · assign[i, j] ≥ lower_i · open[i]    for each facility i
    """
    sites = problem.sites
    pairs = np.isfinite(sites.distance) if allowed is None else allowed
    m = assignment_model(FacilityLocation(sites), pairs)
    m.name = "gathering"
    m.cuts = pyo.ConstraintList()

    @m.Expression(m.facilities)
    def gathered(m: Any, i: int) -> Any:
        """Σ_j demand_j · assign[i, j]"""
        clients = np.flatnonzero(pairs[i])
        return linear_sum(sites.demand[clients], [m.assign[i, j] for j in clients.tolist()])

    @m.Constraint(np.flatnonzero(problem.lower_bounds).tolist())
    def enough(m: Any, i: int) -> Any:
        """gathered[i] ÷ lower_i ≥ open[i]; so divided, it does not depend on the unit of demand"""
        return m.gathered[i] / float(problem.lower_bounds[i]) >= m.open[i]

    return m
