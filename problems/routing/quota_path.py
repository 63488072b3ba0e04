"""The quota path problem: the shortest route that collects a given prize."""

import math
import sys
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from stochnet.core.errors import InfeasibleError, PlanError
from stochnet.problems import checks
from stochnet.problems.routing.prizes import TOLERANCE
from stochnet.problems.routing.routes import RoutingProblem


class QuotaPath(RoutingProblem):
    """Find the shortest route that collects at least `quota`, its start's and end's prize included.

    The other arguments are those of `Orienteering`, for one vehicle.
    """

    kind = "quota-path"
    _required = ("quota",)
    _optional = ("start", "end", "tour", "compulsory", "visit_time")

    def __init__(
        self,
        distances: Any,
        prizes: Any,
        quota: float,
        *,
        start: Hashable = None,
        end: Hashable = None,
        tour: bool = False,
        compulsory: Iterable[Hashable] = (),
        visit_time: Any = 0,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(distances, prizes, weight)
        self.quota = checks.non_negative(quota, "the quota")
        self.least_prize = self.quota * (1 - TOLERANCE)
        """The smallest prize that `evaluate` accepts."""
        starts = self._starts(start, None, None)
        ends = self._ends(starts, end, None, tour)
        self._set_routes(starts, ends, compulsory, visit_time, distances)
        self.start, self.end = self.starts[0], self.ends[0]

    def evaluate(self, plan: Any) -> float:
        routes = self.numbered(plan)
        if (prize := self.collected(routes)) < self.least_prize:
            raise PlanError(f"the route collects {prize:.10g}, but the quota is {self.quota:.10g}")
        return self.length(routes[0])

    def describe(self, plan: Any) -> dict[str, float]:
        """The excess is the length beyond the shortest path between the route's two ends."""
        (route,) = self.numbered(plan)
        direct = float(self.places.shortest_from(route[0])[route[-1]])
        return {"prize": self.collected([route]), "excess": max(0.0, self.length(route) - direct)}

    def check_feasible(self) -> None:
        self._check_reach(sys.float_info.max, math.inf)
        within_reach = math.fsum(self.prize[np.isfinite(self.time_via(0))])
        if within_reach < self.least_prize:
            raise InfeasibleError(
                f"the quota is {self.quota:.10g}, but the prizes within reach "
                f"sum to {within_reach:.10g}"
            )

    def replace(
        self,
        *,
        quota: float | None = None,
        start: Any = None,
        end: Any = None,
        tour: bool = False,
        open_end: bool = False,
        compulsory: Iterable[Hashable] | None = None,
        visit_time: Any = None,
        prizes: Any = None,
    ) -> Self:
        """Return a copy with these changes."""
        (first,), (last,) = self._moved(start, end, tour, open_end, 1)
        changes = {"quota": quota, "compulsory": self._all_named(compulsory), "prizes": prizes}
        return self._with(changes | {"visit_time": visit_time}, start=first, end=last)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"quota": self.quota, "start": self.start, "end": self.end}

    def __repr__(self) -> str:
        return f"<quota-path: {len(self.labels)} nodes, quota {self.quota:g}>"
