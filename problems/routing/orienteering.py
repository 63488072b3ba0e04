"""Orienteering: the most prize on routes of bounded length."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

from stochnet.core.errors import PlanError
from stochnet.problems import checks
from stochnet.problems.routing.prizes import TOLERANCE
from stochnet.problems.routing.routes import RoutingProblem


class Orienteering(RoutingProblem):
    """Collect the most prize on routes that are each at most `limit` long.

    `distances` is a networkx graph or a square matrix; see also `from_points`. `prizes` and
    `visit_time` are each a number, a list, a mapping, or the name of a node attribute.

    Routes begin at `start` (by default the first node), and end anywhere, at `end`, or with
    ``tour=True`` where they began. There are `vehicles` of them, or one for each of `starts`,
    with `ends` to match. Some route must visit each `compulsory` stop.
    """

    kind = "orienteering"
    sense = "max"
    _required = ("limit",)
    _optional = ("start", "end", "tour", "vehicles", "starts", "ends", "compulsory", "visit_time")

    def __init__(
        self,
        distances: Any,
        prizes: Any,
        limit: float,
        *,
        start: Hashable = None,
        end: Hashable = None,
        tour: bool = False,
        vehicles: int | None = None,
        starts: Iterable[Hashable] | None = None,
        ends: Iterable[Hashable] | None = None,
        compulsory: Iterable[Hashable] = (),
        visit_time: Any = 0,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(distances, prizes, weight)
        self.limit = checks.non_negative(limit, "the limit")
        self.allowance = self.limit * (1 + TOLERANCE)
        """The greatest length that `evaluate` accepts."""
        firsts = self._starts(start, starts, vehicles)
        lasts = self._ends(firsts, end, ends, tour)
        self._set_routes(firsts, lasts, compulsory, visit_time, distances)

    def evaluate(self, plan: Any) -> float:
        routes = self.numbered(plan)
        for k, route in enumerate(routes, 1):
            if (length := self.length(route)) > self.allowance:
                raise PlanError(
                    f"route {k} is {length:.10g} long, but the limit is {self.limit:.10g}"
                )
        return self.collected(routes)

    def describe(self, plan: Any) -> dict[str, float]:
        lengths = [self.length(route) for route in self.numbered(plan)]
        return {"length": sum(lengths)} | ({"longest_route": max(lengths)} if lengths[1:] else {})

    def check_feasible(self) -> None:
        self._check_reach(self.allowance, self.limit)

    def replace(
        self,
        *,
        limit: float | None = None,
        vehicles: int | None = None,
        start: Any = None,
        end: Any = None,
        tour: bool = False,
        open_end: bool = False,
        compulsory: Iterable[Hashable] | None = None,
        visit_time: Any = None,
        prizes: Any = None,
    ) -> Self:
        """Return a copy with these changes. `start` is a label, or a list with one per vehicle."""
        starts, ends = self._moved(start, end, tour, open_end, vehicles)
        changes = {"limit": limit, "compulsory": self._all_named(compulsory), "prizes": prizes}
        return self._with(changes | {"visit_time": visit_time}, starts=starts, ends=ends)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"limit": self.limit, "starts": self.starts, "ends": self.ends}

    def __repr__(self) -> str:
        return (
            f"<orienteering: {len(self.labels)} nodes, {self.vehicles} "
            f"vehicle{'s' * (self.vehicles > 1)}, limit {self.limit:g}>"
        )
