"""The table of a plan's routes, or of a budget tree's edges."""

from typing import Any

from stochnet.output.plan_tables import Table, counting, joined, named
from stochnet.problems.routing.routes import RoutingProblem


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if not isinstance(problem, RoutingProblem):
        return Table(name, named(part, "from", "to"))
    lengths = [float(problem.length(route)) for route in problem.numbered(plan)]
    stops = [joined(route, " → ") for route in part]
    return Table(name, {"route": counting(part), "length": lengths, "stops": stops})
