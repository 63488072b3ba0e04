"""The two plans that never weigh a penalty against a facility."""

import numpy as np

from stochnet.algorithms.facility.location.auto import auto
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation
from stochnet.problems.facility.penalty import PenaltyFacilityLocation, PenaltyFacilityPlan
from stochnet.problems.facility.sites import Sites


@method(PenaltyFacilityLocation, "serve-all")
def serve_all(problem: PenaltyFacilityLocation, run: Run) -> None:
    """Ignore the penalty, and serve at least cost every client that a facility reaches."""
    sites = problem.sites
    reached = np.isfinite(sites.distance).sum(axis=0) > 0
    plain = FacilityLocation(
        Sites(sites.opening, sites.distance[:, reached], sites.demand[reached])
    )
    own = run.subrun(plain)
    try:
        auto(plain, own)
    finally:
        if own.plan is not None:
            run.offer(problem.plan(plain.arrays(own.plan)[0], reached))


@method(PenaltyFacilityLocation, "serve-none")
def serve_none(problem: PenaltyFacilityLocation, run: Run) -> PenaltyFacilityPlan:
    """Open nothing, and pay the whole penalty."""
    return PenaltyFacilityPlan((), (), problem.clients)
