"""What the kinds whose plans are routes share: vehicles, stops, and the check of a plan."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing
from stochnet.core.stopping import checkpoint
from stochnet.problems import checks
from stochnet.problems.routing.places import shortest_from
from stochnet.problems.routing.prizes import PrizeProblem

OPEN = -1
"""In `end_numbers`: the route may end anywhere."""

MOST_VEHICLES = 1000


@dataclass(frozen=True)
class RoutePlan:
    """One route for each vehicle, from start to end. An empty tour is ``(start, start)``."""

    routes: tuple[tuple[Hashable, ...], ...]


class RoutingProblem(PrizeProblem):
    """Vehicle k leads from `start_numbers[k]` to `end_numbers[k]`, by way of stops.

    A start or fixed end of any vehicle is a depot. Its prize counts once, it takes no visit time,
    and it is never a stop. No stop is made twice. In a graph, where coming back gains nothing,
    a route may also list nodes that it passes again.
    """

    plan_type = RoutePlan

    def _set_routes(
        self,
        starts: Sequence[Any],
        ends: Sequence[Any],
        compulsory: Any,
        visit_time: Any,
        graph: Any,
    ) -> None:
        nodes = self.places.nodes
        self.start_numbers = frozen(np.array([nodes.number(s, "the start") for s in starts]))
        self.end_numbers = frozen(
            np.array([OPEN if end is None else nodes.number(end, "the end") for end in ends])
        )
        self.starts = tuple(self.labels[s] for s in self.start_numbers)
        self.ends = tuple(None if t == OPEN else self.labels[t] for t in self.end_numbers)
        self.trips = tuple(zip(self.start_numbers.tolist(), self.end_numbers.tolist(), strict=True))
        """Each vehicle's start and end, as numbers."""
        self.vehicles = len(self.starts)
        depots = np.concatenate([self.start_numbers, self.end_numbers])
        self.is_depot = frozen(np.isin(np.arange(len(nodes)), depots))
        required = nodes.numbers(compulsory, "compulsory stop")
        self.compulsory = tuple(self.labels[v] for v in required)
        self.is_compulsory = frozen(np.isin(np.arange(len(nodes)), required) & ~self.is_depot)
        self._given_times = self.places.amounts(visit_time, "visit time", graph)
        self.visit_time = frozen(np.where(self.is_depot, 0.0, self._given_times))
        self._quickest: dict[tuple[int, bool], tuple[Floats, Ints]] = {}

    def _starts(self, start: Any, starts: Any, vehicles: Any) -> tuple[Any, ...]:
        if vehicles is not None:
            _check_fleet(checks.count(vehicles, "the number of vehicles"))
        if starts is None:
            return (self.labels[0] if start is None else start,) * int(vehicles or 1)
        if start is not None:
            raise InputError("give start or starts, not both")
        listed = checks.items(starts, "starts")
        if not listed or vehicles not in (None, len(listed)):
            raise InputError(f"{len(listed)} starts are given for {vehicles or 'the'} vehicles")
        _check_fleet(len(listed))
        return listed

    def _ends(self, starts: Sequence[Any], end: Any, ends: Any, tour: Any) -> Sequence[Any]:
        if not isinstance(tour, bool):
            raise InputError(f"tour must be true or false, not {tour!r}")
        if tour + (end is not None) + (ends is not None) > 1:
            raise InputError("give only one of end, ends and tour")
        if ends is None:
            return starts if tour else (end,) * len(starts)
        if len(listed := checks.items(ends, "ends")) != len(starts):
            raise InputError(f"{len(listed)} ends are given for {len(starts)} vehicles")
        return listed

    def _moved(
        self, start: Any, end: Any, tour: bool, open_end: bool, vehicles: int | None
    ) -> tuple[list[Any], list[Any]]:
        """Return the starts and ends after flags have changed them. A tour stays a tour."""
        if tour + open_end + (end is not None) > 1:
            raise InputError("give only one of --end, --tour and --open-end")
        trips = list(zip(self.starts, self.ends, strict=True))
        given = self._one_or_more(start)
        if vehicles is None:
            vehicles = len(given) if len(given) > 1 else self.vehicles
        if vehicles != self.vehicles:
            if len(set(trips)) > 1:
                raise InputError("the number of vehicles cannot change, since their routes differ")
            trips = trips[:1] * len(self._starts(None, None, vehicles))
        if len(given) not in (0, 1, len(trips)):
            raise InputError(f"{len(given)} starts are given for {len(trips)} vehicles")
        starts, ends = [], []
        for k, (first, last) in enumerate(trips):
            starts.append(given[k % len(given)] if given else first)
            if end is not None or open_end:
                ends.append(self._named(end))
            else:
                ends.append(starts[-1] if tour or first == last else last)
        return starts, ends

    def settings(self) -> dict[str, Any]:
        settings = super().settings()
        if self.compulsory:
            settings["compulsory"] = self.compulsory
        if self._given_times.any():
            settings["visit_time"] = self._given_times.tolist()
        return settings

    @cached_property
    def travel(self) -> Floats:
        """The time from leaving one node to leaving the next: its distance and visit time."""
        if not self.visit_time.any():
            return self.distance
        travel = self.distance + self.visit_time
        np.fill_diagonal(travel, 0.0)
        return frozen(travel)

    def quickest(self, node: int, *, backward: bool = False) -> tuple[Floats, Ints]:
        """Return the least `travel` from `node` (or back to it) past no depot, and predecessors."""
        key = int(node), backward
        if key not in self._quickest:
            travel = self.travel.T if backward else self.travel
            if self.places.has_no_short_cuts:
                time, before = travel[node].copy(), np.full(len(travel), node)
                before[node] = -1
            else:
                if len(self._quickest) >= 2:  # even a first plan needs the two of one trip
                    checkpoint()
                time, before = shortest_from(travel, key[0], self.is_depot)
            self._quickest[key] = frozen(time), frozen(before)
        return self._quickest[key]

    def time_via(self, vehicle: int) -> Floats:
        """Return for each node a lower bound on the length of the vehicle's routes through it."""
        there, end = self.quickest(self.start_numbers[vehicle])[0], self.end_numbers[vehicle]
        return there if end == OPEN else there + self.quickest(end, backward=True)[0]

    def least_time_via(self) -> Floats:
        """Return `time_via` for the vehicle that suits each node best."""
        trips = {trip: k for k, trip in enumerate(self.trips)}
        return reduce(np.minimum, map(self.time_via, trips.values()))

    def plan(self, routes: Iterable[Iterable[int]]) -> RoutePlan:
        """Return the plan for routes of node numbers, each with its start and any fixed end."""
        return RoutePlan(tuple(tuple(self.labels[v] for v in route) for route in routes))

    def numbered(self, plan: Any) -> list[list[int]]:
        """Return a plan's routes as node numbers, having checked all but limit and quota."""
        try:
            routes = [
                [self.places.nodes.number(v) for v in checks.items(route, "a route")]
                for route in checks.items(self.as_plan(plan).routes, "routes")
            ]
        except InputError as error:
            raise PlanError(str(error)) from None
        if len(routes) != self.vehicles:
            raise PlanError(f"the plan has {len(routes)} routes, not {self.vehicles}")
        seen = set(np.flatnonzero(self.is_depot).tolist())
        for k, route in enumerate(routes):
            end, name = self.end_numbers[k], f"route {k + 1}"
            if route[:1] != [self.start_numbers[k]]:
                raise PlanError(f"{name} must start at {self.starts[k]!r}")
            if end not in (OPEN, route[-1]):
                raise PlanError(f"{name} must end at {self.ends[k]!r}")
            for stop in route[1:] if end == OPEN else route[1:-1]:
                if stop in seen and self.places.links is None:
                    raise PlanError(f"{name}: node {self.labels[stop]!r} is visited twice")
                seen.add(stop)
            for u, v in pairwise(route):
                if self.distance[u, v] == np.inf:
                    raise PlanError(
                        f"{name}: no way leads from {self.labels[u]!r} to {self.labels[v]!r}"
                    )
        if missed := [v for v in np.flatnonzero(self.is_compulsory).tolist() if v not in seen]:
            stops = listing(self.labels[v] for v in missed)
            raise PlanError(f"the plan misses the compulsory stop {stops}")
        return routes

    def length(self, route: Sequence[int]) -> float:
        """Return the length of a route of node numbers, visit times included."""
        return math.fsum([*self.distance[route[:-1], route[1:]], *self.visit_time[list({*route})]])

    def collected(self, routes: Iterable[Iterable[int]]) -> float:
        """Return the undiscounted prize on routes of node numbers."""
        return math.fsum(self.prize[list({v for route in routes for v in route})])

    def _check_reach(self, most: float, limit: float) -> None:
        """Raise `InfeasibleError` if an end or a compulsory stop is farther than `most`."""

        def beyond(length: float) -> str:
            if length == np.inf:
                return "no way leads there"
            return f"the shortest way is {length:.10g} long, and the limit is {limit:.10g}"

        for k, (start, end) in enumerate(self.trips):
            is_plain = end == OPEN or self.distance[start, end] <= most
            if not is_plain and (length := self.quickest(start)[0][end]) > most:
                raise InfeasibleError(
                    f"the end {self.ends[k]!r} is out of reach from {self.starts[k]!r}: "
                    + beyond(length)
                )
        if self.is_compulsory.any():
            via = self.least_time_via()
            for stop in np.flatnonzero(self.is_compulsory & (via > most)):
                raise InfeasibleError(
                    f"the compulsory stop {self.labels[stop]!r} is out of reach: "
                    + beyond(via[stop])
                )


def route_of(trip: tuple[int, int], stops: Iterable[int]) -> list[int]:
    """Return the route from a trip's start, by way of `stops`, to its end if that is fixed."""
    start, end = trip
    return [start, *stops] if end == OPEN else [start, *stops, end]


def _check_fleet(vehicles: int) -> None:
    if vehicles > MOST_VEHICLES:
        raise InputError(f"at most {MOST_VEHICLES:,} vehicles are possible, not {vehicles:,}")
