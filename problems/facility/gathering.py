"""Gathering: facility location with a lower bound on each facility's demand (Minkoff, §4.5)."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing
from stochnet.core.limits import Assessment, Overrun
from stochnet.problems import checks, distances
from stochnet.problems.facility.location import FacilityLocation, FacilityLocationPlan, SitesProblem
from stochnet.problems.facility.sites import Sites

ENOUGH = 1 - 1e-9
"""The part of a lower bound that counts as all of it, so that 0.1 + 0.7 reaches 0.8."""


def can_open(distance: Floats, demand: Floats, lower: Floats) -> Mask:
    """Return the facilities that may serve at least their lower bound of demand."""
    return np.asarray(np.isfinite(distance) @ demand >= ENOUGH * lower)


class Gathering(SitesProblem):
    """Facility location in which each open facility must serve at least `lower_bound` of demand.

    `sites` is a `FacilityLocation`, whose opening costs may all be 0. `lower_bound` is one number,
    a list in the order of the facilities, or a mapping from each. A client's demand is not split.
    """

    kind = "gathering"
    plan_type = FacilityLocationPlan

    def __init__(self, sites: FacilityLocation | Sites, lower_bound: Any) -> None:
        super().__init__(sites)
        self.lower_bounds: Floats = frozen(_lower_bounds(self.sites, lower_bound))
        self._unbounded = FacilityLocation(self.sites)

    @cached_property
    def usable(self) -> Mask:
        """The facilities that have enough demand in reach."""
        return frozen(can_open(self.sites.distance, self.sites.demand, self.lower_bounds))

    def evaluate(self, plan: FacilityLocationPlan | Mapping[str, Any]) -> float:
        cost, overruns = self.assess(plan)
        if overruns:
            others = f", as are {len(overruns) - 1} more" if len(overruns) > 1 else ""
            raise PlanError(f"{overruns[0]}{others} (the plan costs {cost:.8g})")
        return cost

    def assess(self, plan: FacilityLocationPlan | Mapping[str, Any]) -> Assessment:
        is_open, server = self.arrays(plan)
        cost, overruns = self._unbounded.evaluate(self.as_plan(plan)), []
        loads = np.bincount(server, self.sites.demand, len(is_open)).tolist()
        for i in np.flatnonzero(is_open).tolist():
            load, least = float(loads[i]), float(self.lower_bounds[i])
            if load < ENOUGH * least:
                overruns.append(Overrun(f"the demand at {self.facilities[i]!r}", least, load))
        return Assessment(cost, tuple(overruns))

    def arrays(self, plan: FacilityLocationPlan | Mapping[str, Any]) -> tuple[Mask, Ints]:
        """Return which facilities a plan opens, and the position of each client's facility."""
        return self._unbounded.arrays(self.as_plan(plan))

    def plan(self, server: Ints) -> FacilityLocationPlan:
        """Return the plan that opens just the facilities in `server`, one for each client."""
        is_open = np.isin(np.arange(len(self.facilities)), server)
        return FacilityLocationPlan(*self.sites.labelled(is_open, server))

    def check_feasible(self) -> None:
        """This finds every infeasible problem, unless single pairs are forbidden."""
        sites, lower = self.sites, self.lower_bounds
        sites.check_reachable()
        is_stranded = distances.nearest(sites.distance, self.usable) < 0
        if not is_stranded.any():
            return
        if (total := math.fsum(sites.demand)) < ENOUGH * lower.min():
            which = "the" if lower.min() == lower.max() else "the smallest"
            raise InfeasibleError(
                f"the total demand, {total:.10g}, is below {which} lower bound, {lower.min():.10g}"
            )
        i = int(sites.distance[:, is_stranded.argmax()].argmin())
        in_reach = math.fsum(sites.demand[np.isfinite(sites.distance[i])])
        raise InfeasibleError(
            f"no facility that reaches client {listing(sites.client_labels(is_stranded))} can be "
            f"opened: the total demand in reach of {self.facilities[i]!r}, {in_reach:.10g}, is "
            f"below its lower bound, {lower[i]:.10g}"
        )

    def replace(self, *, lower_bound: Any) -> Self:
        """Return this problem with other lower bounds."""
        return type(self)(self.sites, lower_bound)

    def to_json(self) -> dict[str, Any]:
        bounds = self.lower_bounds.tolist()
        return self.sites.to_json() | {
            "lower_bound": bounds[0] if len(set(bounds)) == 1 else bounds
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(Sites.from_json(data, ["lower_bound"]), data["lower_bound"])


def _lower_bounds(sites: Sites, given: Any) -> Floats:
    labels = sites.facilities
    if not isinstance(given, Iterable) or isinstance(given, str):
        return np.full(len(labels), checks.non_negative(given, "the lower bound"))
    by_key = distances.keyed(given, "the lower bounds")
    if hasattr(given, "items"):
        by_key = {sites.facility_number(label): bound for label, bound in by_key.items()}
        if missing := [label for i, label in enumerate(labels) if i not in by_key]:
            raise InputError(f"no lower bound is given for facility {listing(missing)}")
    elif len(by_key) != len(labels):
        raise InputError(f"there are {len(by_key)} lower bounds, for {len(labels)} facilities")
    return np.array(
        [
            checks.non_negative(by_key[i], f"the lower bound of facility {label!r}")
            for i, label in enumerate(labels)
        ]
    )
