"""Facility location with a submodular penalty (Hayrapetyan, Swamy and Tardos, §5)."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Ints, Mask
from stochnet.core.errors import InputError, PlanError, listing, located
from stochnet.problems import checks
from stochnet.problems.distances import nearest
from stochnet.problems.facility.location import FacilityLocation, SitesProblem
from stochnet.problems.facility.sites import UNSERVED, Assignment, Sites
from stochnet.problems.submodular.set_functions import Additive, SetFunction, as_set_function


@dataclass(frozen=True)
class PenaltyFacilityPlan:
    open: tuple[Hashable, ...]
    assignment: Assignment
    """(client, facility) pairs."""
    unserved: tuple[Hashable, ...]


class PenaltyFacilityLocation(SitesProblem):
    """Facility location in which a set of clients may be left unserved, for a penalty.

    `sites` is a `FacilityLocation`. `penalty` is a monotone submodular function of the unserved
    clients: a built-in set function or a callable. One number, or a mapping from each client to a
    number, is an additive penalty.
    """

    kind = "penalty-facility-location"
    plan_type = PenaltyFacilityPlan

    def __init__(self, sites: FacilityLocation | Sites, penalty: Any) -> None:
        super().__init__(sites)
        with located("the penalty"):
            self.penalty = _set_function(penalty, self.clients)
            self.indexed_penalty = self.penalty.bind(self.clients, "client")
            """The penalty over positions in `clients`."""

    def evaluate(self, plan: PenaltyFacilityPlan | Mapping[str, Any]) -> float:
        return math.fsum(self.describe(plan).values())

    def describe(self, plan: PenaltyFacilityPlan | Mapping[str, Any]) -> dict[str, float]:
        sites, (is_open, server) = self.sites, self.arrays(plan)
        served = np.flatnonzero(server != UNSERVED)
        travel = sites.demand[served] * sites.distance[server[served], served]
        return {
            "opening_cost": math.fsum(sites.opening[is_open]),
            "service_cost": math.fsum(travel),
            "penalty": self.penalty(sites.client_labels(server == UNSERVED)),
        }

    def arrays(self, plan: PenaltyFacilityPlan | Mapping[str, Any]) -> tuple[Mask, Ints]:
        """Return which facilities a plan opens, and each client's facility or `UNSERVED`."""
        given, sites = self.as_plan(plan), self.sites
        is_open, server = sites.read_plan(given.open, given.assignment)
        is_listed = server != UNSERVED
        try:
            for client in checks.items(given.unserved, "it"):
                if is_listed[j := sites.client_number(client)]:
                    fault = "is listed twice" if server[j] == UNSERVED else "is also assigned"
                    raise InputError(f"client {client!r} {fault}")
                is_listed[j] = True
        except InputError as error:
            raise PlanError(f"unserved: {error}") from None
        if missing := sites.client_labels(~is_listed):
            raise PlanError(f"client {listing(missing)} is neither assigned nor listed as unserved")
        return is_open, server

    def labelled(self, is_open: Mask, server: Ints) -> PenaltyFacilityPlan:
        """The inverse of `arrays`."""
        unserved = self.sites.client_labels(server == UNSERVED)
        return PenaltyFacilityPlan(*self.sites.labelled(is_open, server), unserved)

    def plan(self, is_open: Mask, is_served: Mask) -> PenaltyFacilityPlan:
        """Send the served clients to their nearest open facility, and close the idle ones."""
        server = np.where(is_served, nearest(self.sites.distance, is_open), UNSERVED)
        return self.labelled(np.isin(np.arange(len(is_open)), server), server)

    def replace(self, *, penalty: Any) -> Self:
        """Return this problem with another penalty."""
        return type(self)(self.sites, penalty)

    def to_json(self) -> dict[str, Any]:
        return self.sites.to_json() | {"penalty": self.penalty.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(Sites.from_json(data, ["penalty"]), data["penalty"])


def _set_function(given: Any, clients: tuple[Hashable, ...]) -> SetFunction:
    is_mapping = isinstance(given, Mapping)
    if callable(given) or (is_mapping and isinstance(given.get("form"), str)):
        return as_set_function(given)
    if not is_mapping:
        return Additive(checks.non_negative(given, "the amount per client"))
    if missing := [client for client in clients if client not in given]:
        raise InputError(
            f"expected a 'form', or an amount for each client; none is given for {listing(missing)}"
        )
    return Additive(given)
