"""Minkoff's bicriterion algorithm (§4.5): facility location, with a charge for gathering."""

import numpy as np

from stochnet.algorithms.facility.lagrangian import relax_assignment
from stochnet.algorithms.facility.location.published.methods import claim_factor
from stochnet.algorithms.facility.location.published.primal_dual import MYZ_FACTOR, myz
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems import checks
from stochnet.problems.distances import nearest
from stochnet.problems.facility.gathering import ENOUGH, Gathering, can_open


def cost_factor(epsilon: float) -> float:
    """Return the factor of `gather` against the best plan that meets the bounds in full."""
    return MYZ_FACTOR * (1 + epsilon) / (1 - epsilon)


def gather(
    opening: Floats, distance: Floats, demand: Floats, lower: Floats, epsilon: float = 0.5
) -> Ints:
    """Return each client's facility, such that each one used has `epsilon` of its `lower` bound.

    `distance` is facilities × clients, per unit of demand, and ∞ for a forbidden pair. Each client
    must be in reach of a facility that has its whole bound in reach. In a metric the cost is within
    `cost_factor(epsilon)` (Corollary 4.8). The time is that of `myz`.

    A facility costs at least 2ε/(1 − ε) times the cheapest way to bring it its bound. That pays for
    moving its clients elsewhere, if it gets less than ε of the bound.
    """
    if not len(demand):
        return np.empty(0, dtype=np.int64)
    usable = np.flatnonzero(can_open(distance, demand, lower))
    checkpoint()
    distance, lower = np.asarray(distance[usable], dtype=np.float64), lower[usable]
    checkpoint()
    charge = 2 * epsilon / (1 - epsilon) * gathering_costs(distance, demand, lower)
    is_open = myz(np.maximum(opening[usable], charge), distance, demand)
    return usable[close_short(distance, demand, epsilon * lower, is_open)]


def gathering_costs(distance: Floats, demand: Floats, lower: Floats) -> Floats:
    """Return the least cost of moving its lower bound of demand to each facility."""
    arrays = (np.require(x, np.float64, ["C", "W"]) for x in (distance, demand, lower))
    distance, demand, lower = arrays
    free, zero = np.zeros(len(lower)), np.zeros(len(demand))
    return np.maximum(relax_assignment(free, distance, demand, lower, zero).extra.reduced, 0.0)


def close_short(distance: Floats, demand: Floats, lower: Floats, is_open: Mask) -> Ints:
    """Return each client's nearest facility, after closing those below `lower`, emptiest first.

    One stays open, though short, if a client of it may use no other.
    """
    server = nearest(distance, is_open)
    is_open, is_untried = is_open.copy(), is_open.copy()
    while True:
        checkpoint()
        load = np.bincount(server, demand, len(lower))
        short = np.flatnonzero(is_untried & (load < ENOUGH * lower))
        if not len(short):
            return server
        i = short[np.argmin(load[short] / lower[short])]
        is_open[i] = is_untried[i] = False
        clients = np.flatnonzero(server == i)
        moved = nearest(distance[:, clients], is_open)
        if (moved < 0).any():
            is_open[i] = True
        else:
            server[clients] = moved


def nearest_bound(problem: Gathering) -> float:
    """Return the least opening cost, plus the cost of sending each client to its nearest."""
    if not problem.clients:
        return 0.0
    sites, usable = problem.sites, problem.usable
    return float(sites.opening[usable].min() + sites.distance[usable].min(axis=0) @ sites.demand)


@method(Gathering, "bicriterion")
def bicriterion(problem: Gathering, run: Run, epsilon: float = 0.5) -> None:
    """Minkoff's algorithm: half of each lower bound, at 4.56 times the optimum in a metric."""
    epsilon = checks.proper_fraction(epsilon, "epsilon")
    sites = problem.sites
    run.prove(nearest_bound(problem))
    distance = claim_factor(sites, run, cost_factor(epsilon))
    server = gather(sites.opening, distance, sites.demand, problem.lower_bounds, epsilon)
    guarantee, run.guarantee = run.guarantee, None
    can_always_close = guarantee is not None or np.isfinite(distance).all()
    run.offer_bicriterion(
        problem.plan(server),
        guarantee=guarantee,
        overrun_guarantee=1 / epsilon if can_always_close else None,
    )
