"""The discounted-reward travelling salesman problem."""

import math
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any, Self

from stochnet.core.errors import InputError
from stochnet.problems import checks
from stochnet.problems.routing.routes import RoutingProblem


class DiscountedTSP(RoutingProblem):
    """Collect the most reward, where a prize first reached at time t is worth prize × discountᵗ.

    The `vehicles` leave `start` together, or one leaves each of `starts`, and they end anywhere.
    A visit time delays the stops that follow. The other arguments are those of `Orienteering`.
    """

    kind = "discounted-tsp"
    sense = "max"
    _required = ("discount",)
    _optional = ("start", "vehicles", "starts", "visit_time")

    def __init__(
        self,
        distances: Any,
        prizes: Any,
        discount: float,
        *,
        start: Hashable = None,
        vehicles: int | None = None,
        starts: Iterable[Hashable] | None = None,
        visit_time: Any = 0,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(distances, prizes, weight)
        self.discount = checks.real(discount, "the discount")
        if not 0 < self.discount < 1:
            raise InputError(f"the discount must be above 0 and below 1, not {self.discount:g}")
        firsts = self._starts(start, starts, vehicles)
        self._set_routes(firsts, [None] * len(firsts), (), visit_time, distances)

    def evaluate(self, plan: Any) -> float:
        reached = dict.fromkeys(self.start_numbers.tolist(), 0.0)
        for route in self.numbered(plan):
            time, visited = 0.0, set()
            for here, there in pairwise(route):
                time += self.distance[here, there]
                reached[there] = min(time, reached.get(there, math.inf))
                if there not in visited:
                    time += self.visit_time[there]
                    visited.add(there)
        return math.fsum(self.prize[v] * self.discount ** float(t) for v, t in reached.items())

    def describe(self, plan: Any) -> dict[str, float]:
        routes = self.numbered(plan)
        return {"prize": self.collected(routes), "length": sum(map(self.length, routes))}

    def replace(
        self,
        *,
        discount: float | None = None,
        vehicles: int | None = None,
        start: Any = None,
        visit_time: Any = None,
        prizes: Any = None,
    ) -> Self:
        """Return a copy with these changes. `start` is a label, or a list with one per vehicle."""
        starts, _ = self._moved(start, None, False, True, vehicles)
        changes = {"discount": discount, "visit_time": visit_time, "prizes": prizes}
        return self._with(changes, starts=starts)

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"discount": self.discount, "starts": self.starts}

    def __repr__(self) -> str:
        return (
            f"<discounted-tsp: {len(self.labels)} nodes, {self.vehicles} "
            f"vehicle{'s' * (self.vehicles > 1)}, discount {self.discount:g}>"
        )
