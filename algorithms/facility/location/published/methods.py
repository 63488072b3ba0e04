"""The published algorithms, as methods."""

from stochnet.algorithms.engine.exact import solve_relaxation
from stochnet.algorithms.facility.location.published import primal_dual, rounding
from stochnet.core.arrays import Floats, array_of
from stochnet.core.registry import method
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation, FacilityLocationPlan, SitesProblem
from stochnet.problems.facility.sites import Sites


def claim_factor(sites: Sites, run: Run, factor: float) -> Floats:
    """Claim `factor` as far as the sites are metric; return the distances on which it holds."""
    distance, stretch, note = sites.metric
    run.guarantee = None if stretch is None else factor * stretch
    if note:
        run.note(note)
    return distance


def fractional_assignment(problem: SitesProblem, run: Run, given: Relaxation | None) -> Floats:
    """Return the LP's assignment, facilities × clients. The LP is solved if none is `given`."""
    relaxation = given or solve_relaxation(problem, run)
    shape = problem.sites.distance.shape
    return array_of(relaxation["assign"], shape)


@method(FacilityLocation, "jain-vazirani")
def jain_vazirani(problem: FacilityLocation, run: Run) -> FacilityLocationPlan:
    """Jain and Vazirani's primal-dual algorithm: factor 3 in a metric, and always a bound."""
    sites = problem.sites
    distance = claim_factor(sites, run, primal_dual.JAIN_VAZIRANI_FACTOR)
    is_open, duals = primal_dual.jain_vazirani(sites.opening, distance, sites.demand)
    run.prove(duals.sum())
    return problem.plan(is_open)


@method(FacilityLocation, "jms")
def jms(problem: FacilityLocation, run: Run) -> FacilityLocationPlan:
    """The greedy of Jain, Mahdian and Saberi: factor 1.61 in a metric."""
    sites = problem.sites
    distance = claim_factor(sites, run, primal_dual.JMS_FACTOR)
    return problem.plan(primal_dual.jms(sites.opening, distance, sites.demand))


@method(FacilityLocation, "myz")
def myz(problem: FacilityLocation, run: Run) -> FacilityLocationPlan:
    """Mahdian, Ye and Zhang's scaled greedy with augmentation: factor 1.52 in a metric."""
    sites = problem.sites
    distance = claim_factor(sites, run, primal_dual.MYZ_FACTOR)
    return problem.plan(primal_dual.myz(sites.opening, distance, sites.demand))


@method(FacilityLocation, "lp-rounding")
def lp_rounding(
    problem: FacilityLocation, run: Run, relaxation: Relaxation | None = None
) -> FacilityLocationPlan:
    """Shmoys, Tardos and Aardal's filtering and rounding: 4 times the LP in a metric."""
    sites = problem.sites
    x = fractional_assignment(problem, run, relaxation)
    distance = claim_factor(sites, run, rounding.ROUNDING_FACTOR)
    return problem.plan(rounding.round_fractional(sites.opening, distance, sites.demand, x))
