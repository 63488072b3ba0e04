"""Group facility location as if nothing were shared."""

from stochnet.algorithms.facility.group.published.bundles import (
    distance_table,
    locate,
    nearest_open,
)
from stochnet.algorithms.facility.group.routing import along_paths
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.group import GroupFacilityLocation, GroupFacilityPlan


@method(GroupFacilityLocation, "shortest-paths")
def facilities_then_paths(problem: GroupFacilityLocation, run: Run) -> GroupFacilityPlan:
    """Place facilities as if each client paid for its own path; then share what overlaps."""
    if not problem.clients:
        return problem.plan([])
    resources = range(len(problem.resources))
    table = distance_table(problem, resources, problem.resource_weights)
    _, via = nearest_open(problem, locate(problem, *table, len(resources)))
    bought = [along_paths(problem, r, via) for r in resources]
    return problem.plan(bought)
