"""Uncapacitated facility location."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Ints, Mask
from stochnet.core.errors import InputError, PlanError, listing
from stochnet.core.problem import FrozenProblem
from stochnet.problems.distances import nearest
from stochnet.problems.facility.sites import UNSERVED, Assignment, Sites


@dataclass(frozen=True)
class FacilityLocationPlan:
    open: tuple[Hashable, ...]
    assignment: Assignment
    """(client, facility) pairs."""


class SitesProblem(FrozenProblem):
    """What the kinds on a table of facilities and clients share."""

    def __init__(self, given: object) -> None:
        sites = getattr(given, "sites", given)
        if not isinstance(sites, Sites):
            raise InputError(
                f"expected a FacilityLocation, which holds the facilities, clients and distances, "
                f"not a {type(given).__name__}"
            )
        self.sites, self.facilities, self.clients = sites, sites.facilities, sites.clients

    def facility_index(self, facility: Hashable) -> int:
        """Return the position of a facility in `facilities`, which is its index in the models."""
        return self.sites.facility_number(facility)

    def client_index(self, client: Hashable) -> int:
        """Return the position of a client in `clients`, which is its index in the models."""
        return self.sites.client_number(client)

    def notes_on(self, plan: Any) -> list[str]:
        if (capacities := self.sites.ignored_capacities) is None:
            return []
        given = self.as_plan(plan)
        server = self.sites.read_plan(given.open, given.assignment)[1]
        return [capacities.verdict(self.facilities, server)]

    def __repr__(self) -> str:
        return f"<{self.kind}: {self.sites}>"


class FacilityLocation(SitesProblem):
    """Open facilities and assign every client to one, at least opening cost + Σ demand × distance.

    `facilities` maps labels to opening costs, and `clients` maps labels to demands; a plain list of
    numbers is labelled from 0, and without `clients` every demand is 1. `distances` has a row per
    facility and a column per client, with None or ∞ where a pair is not allowed, or it maps the
    allowed ``(facility, client)`` pairs to distances. `assume_metric` skips the test for a metric.
    """

    kind = "facility-location"
    plan_type = FacilityLocationPlan

    def __init__(
        self,
        facilities: Any,
        distances: Any = None,
        clients: Any = None,
        *,
        assume_metric: bool = False,
    ) -> None:
        if not isinstance(facilities, Sites):
            facilities = Sites(facilities, distances, clients, assume_metric=assume_metric)
        elif distances is not None or clients is not None or assume_metric:
            raise InputError("the sites already hold the distances and the clients")
        super().__init__(facilities)

    @classmethod
    def from_points(
        cls, facilities: Any, facility_points: Any, client_points: Any, clients: Any = None
    ) -> Self:
        """Use Euclidean distances. Points are listed in order, or mapped from labels."""
        return cls(Sites.from_points(facilities, facility_points, client_points, clients))

    @classmethod
    def from_graph(
        cls, graph: Any, facilities: Any, clients: Any, *, weight: str | None = "weight"
    ) -> Self:
        """Use shortest paths between the nodes of an undirected networkx graph."""
        return cls(Sites.from_graph(graph, facilities, clients, weight=weight))

    def evaluate(self, plan: FacilityLocationPlan | Mapping[str, Any]) -> float:
        sites, (is_open, server) = self.sites, self.arrays(plan)
        if unserved := sites.client_labels(server == UNSERVED):
            raise PlanError(f"no facility is assigned to client {listing(unserved)}")
        travel = sites.demand * sites.distance[server, np.arange(len(server))]
        return math.fsum([*sites.opening[is_open].tolist(), *travel.tolist()])

    def arrays(self, plan: FacilityLocationPlan | Mapping[str, Any]) -> tuple[Mask, Ints]:
        """Return which facilities a plan opens, and the position of each client's facility."""
        given = self.as_plan(plan)
        return self.sites.read_plan(given.open, given.assignment)

    def plan(self, is_open: Mask) -> FacilityLocationPlan:
        """Send each client to its nearest open facility, and close those that serve nobody."""
        server = nearest(self.sites.distance, is_open)
        is_used = np.isin(np.arange(len(is_open)), server)
        return FacilityLocationPlan(*self.sites.labelled(is_used, server))

    def check_feasible(self) -> None:
        self.sites.check_reachable()

    def to_json(self) -> dict[str, Any]:
        return self.sites.to_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(Sites.from_json(data))
