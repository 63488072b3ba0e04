"""Gathering without planning."""

from stochnet.algorithms.facility.gathering.published import close_short
from stochnet.core.errors import UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.location import FacilityLocationPlan


@method(Gathering, "greedy")
def greedy(problem: Gathering, run: Run) -> FacilityLocationPlan:
    """Send each client to its nearest facility, and close the emptiest until none is short."""
    sites = problem.sites
    server = close_short(sites.distance, sites.demand, problem.lower_bounds, problem.usable)
    plan = problem.plan(server)
    if overruns := problem.assess(plan).overruns:
        raise UnsuitedError(f"{overruns[0]}, and it has a client with no other choice; use auto")
    return plan
