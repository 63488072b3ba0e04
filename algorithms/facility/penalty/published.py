"""The threshold rounding of Hayrapetyan, Swamy and Tardos (§5)."""

from collections.abc import Callable

import numpy as np

from stochnet.algorithms.facility.location.published import primal_dual, rounding
from stochnet.algorithms.facility.location.published.methods import (
    claim_factor,
    fractional_assignment,
)
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import unknown_name
from stochnet.core.registry import method
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.problems.facility.penalty import PenaltyFacilityLocation, PenaltyFacilityPlan

Subroutine = Callable[[Floats, Floats, Floats, Floats], Mask]
"""(opening costs, distances, demands, a fractional assignment) → the open facilities."""

_SUBROUTINES: dict[str, tuple[float, Subroutine]] = {
    "myz": (primal_dual.MYZ_FACTOR, lambda f, c, d, _: primal_dual.myz(f, c, d)),
    "jms": (primal_dual.JMS_FACTOR, lambda f, c, d, _: primal_dual.jms(f, c, d)),
    "jain-vazirani": (
        primal_dual.JAIN_VAZIRANI_FACTOR,
        lambda f, c, d, _: primal_dual.jain_vazirani(f, c, d)[0],
    ),
    "lp-rounding": (rounding.ROUNDING_FACTOR, rounding.round_fractional),
}
"""Each factor γ holds against any fractional solution, which the analysis needs."""

_TOLERANCE = 1e-9


@method(PenaltyFacilityLocation, "lp-rounding")
def lp_rounding(
    problem: PenaltyFacilityLocation,
    run: Run,
    relaxation: Relaxation | None = None,
    subroutine: str = "myz",
) -> PenaltyFacilityPlan:
    """Serve those whom the LP serves γ/(1 + γ) of: in a metric, 1 + γ = 2.52 times the LP.

    Scaled by (1 + γ)/γ, the LP serves those clients fully, and the `subroutine` loses γ on that.
    The others are 1/(1 + γ) unserved, so the LP pays at least that part of their penalty.
    """
    if not isinstance(subroutine, str) or subroutine not in _SUBROUTINES:
        raise unknown_name("subroutine", subroutine, _SUBROUTINES)
    sites, (gamma, locate) = problem.sites, _SUBROUTINES[subroutine]
    x = fractional_assignment(problem, run, relaxation)
    fraction = x.sum(axis=0)
    served = fraction >= gamma / (1 + gamma) - _TOLERANCE
    is_open = np.zeros(len(sites.facilities), dtype=np.bool_)
    distance = claim_factor(sites, run, 1 + gamma)[:, served]
    if served.any():
        scaled = x[:, served] / fraction[served]
        is_open = locate(sites.opening, distance, sites.demand[served], scaled)
    return problem.plan(is_open, served)
