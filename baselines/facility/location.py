"""What a planner might do without optimising."""

import numpy as np

from stochnet.algorithms.facility.location.greedy import open_greedily
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation, FacilityLocationPlan


@method(FacilityLocation, "greedy")
def greedy(problem: FacilityLocation, run: Run) -> FacilityLocationPlan:
    """Start from the best single facility, and keep opening the one that saves most."""
    return problem.plan(open_greedily(problem.sites))


@method(FacilityLocation, "open-nearest")
def open_nearest(problem: FacilityLocation, run: Run) -> FacilityLocationPlan:
    """Open every client's nearest facility, whatever it costs."""
    return problem.plan(np.ones(len(problem.facilities), dtype=np.bool_))
