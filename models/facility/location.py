"""The Pyomo model of facility location, in pieces that other kinds share.

Facility ``i`` is ``problem.facilities[i]``, and client ``j`` is ``problem.clients[j]``.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Ints, Mask
from stochnet.models.formulation import linear_sum, values_of
from stochnet.models.methods import formulation
from stochnet.models.watchdog import Model
from stochnet.problems.facility.location import FacilityLocation, FacilityLocationPlan
from stochnet.problems.facility.sites import UNSERVED, Sites


def add_assignment(m: Any, sites: Sites, allowed: Mask | None = None) -> None:
    """Add ``open[i]``, ``assign[i, j]`` ≤ ``open[i]``, ``opening_cost`` and ``service_cost``.

    Pairs are those of finite distance, or only the `allowed` ones. ``share[j]``, the part of client
    ``j`` that is assigned, is left for the caller to constrain.
    """
    allowed = np.isfinite(sites.distance) if allowed is None else allowed
    m.facilities = pyo.Set(initialize=range(len(sites.facilities)))
    m.clients = pyo.Set(initialize=range(len(sites.clients)))
    m.pairs = pyo.Set(dimen=2, initialize=list(map(tuple, np.argwhere(allowed).tolist())))
    m.open = pyo.Var(m.facilities, domain=pyo.Binary)
    m.assign = pyo.Var(m.pairs, domain=pyo.Binary)
    m.opening_cost = pyo.Expression(expr=linear_sum(sites.opening, m.open.values()))
    m.service_cost = pyo.Expression(expr=linear_sum(sites.cost[allowed], m.assign.values()))

    @m.Expression(m.clients)
    def share(m: Any, j: int) -> Any:
        """Σ_i assign[i, j]"""
        return pyo.quicksum(m.assign[i, j] for i in np.flatnonzero(allowed[:, j]).tolist())

    @m.Constraint(m.pairs)
    def only_if_open(m: Any, i: int, j: int) -> Any:
        """assign[i, j] ≤ open[i]"""
        return m.assign[i, j] <= m.open[i]


def decode_assignment(m: Any) -> tuple[Mask, Ints]:
    """Return which facilities a solved model opens, and each client's facility or `UNSERVED`."""
    server = np.full(len(m.clients), UNSERVED)
    for (i, j), variable in m.assign.items():
        if (variable.value or 0.0) > 0.5:
            server[j] = i
    return values_of(m.open, len(m.facilities)) > 0.5, server


def encode_assignment(m: Any, is_open: Mask, server: Ints) -> Iterator[tuple[Any, float]]:
    """The inverse of `decode_assignment`."""
    yield from ((variable, float(is_open[i])) for i, variable in m.open.items())
    yield from ((variable, float(server[j] == i)) for (i, j), variable in m.assign.items())


def assignment_size(sites: Sites) -> int:
    """Return the number of variables that `add_assignment` adds."""
    return len(sites.facilities) + int(np.isfinite(sites.distance).sum())


@formulation(
    FacilityLocation,
    "assignment",
    decode=lambda problem, m: FacilityLocationPlan(*problem.sites.labelled(*decode_assignment(m))),
    encode=lambda problem, m, plan: encode_assignment(m, *problem.arrays(plan)),
    tidy=lambda problem, plan: problem.plan(problem.arrays(plan)[0]),
    size=lambda problem: assignment_size(problem.sites),
)
def assignment_model(problem: FacilityLocation, allowed: Mask | None = None) -> Any:
    """Balinski's integer program.

    min  Σ_i opening_i · open[i] + Σ_ij demand_j · distance_ij · assign[i, j]
    s.t. Σ_i assign[i, j] = 1      for each client j
         assign[i, j] ≤ open[i]    for each allowed pair
    """
    problem.check_feasible()
    m = Model(name="facility-location")
    add_assignment(m, problem.sites, allowed)
    m.cost = pyo.Expression(expr=m.opening_cost + m.service_cost)
    m.objective = pyo.Objective(expr=m.cost)

    @m.Constraint(m.clients)
    def served(m: Any, j: int) -> Any:
        """Σ_i assign[i, j] = 1"""
        return m.share[j] == 1

    return m
