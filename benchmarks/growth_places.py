"""Routing, river and facility instances of any size, like those of `stochnet generate`."""

import numpy as np

import stochnet as sn
from stochnet.instances.facility.group import random_instance
from stochnet.instances.facility.location import random_sites


def routes(kind, nodes):
    """Random points in a square, about half of whose prize can be collected."""
    rng = np.random.default_rng(0)
    points, prizes = rng.uniform(0, 100, (nodes, 2)), rng.integers(1, 100, nodes)
    half_tour = 40 * nodes**0.5
    if kind == "quota-path":
        return sn.QuotaPath.from_points(points, prizes, round(0.6 * prizes.sum()), end=1)
    if kind == "discounted-tsp":
        return sn.DiscountedTSP.from_points(points, prizes, np.exp(-4 / half_tour))
    build = sn.Orienteering if kind == "orienteering" else sn.BudgetTree
    return build.from_points(points, prizes, half_tour)


def facilities(clients) -> sn.FacilityLocation:
    """There is a facility for every four clients."""
    return sn.FacilityLocation(random_sites(np.random.default_rng(0), clients // 4, clients))


def gathering(clients) -> sn.Gathering:
    """Free facilities, one for every five clients, of which at most a third can open."""
    here, there = (
        np.random.default_rng(n).uniform(0, 1000, (n, 2)) for n in (clients // 5, clients)
    )
    demand = np.random.default_rng(0).integers(1, 10, clients)
    return sn.Gathering(sn.FacilityLocation.from_points(0, here, there, demand), 75)


def penalties(clients) -> sn.PenaltyFacilityLocation:
    """Contracts of three clients each, worth about what it costs to serve them."""
    sites = facilities(clients)
    worth = 5 * 500 / (clients / 4) ** 0.25 * np.random.default_rng(0).uniform(1, 6, clients)
    covers = {j: [j // 3] for j in range(clients)}
    contracts = {k: worth[k] for (k,) in covers.values()}
    return sn.PenaltyFacilityLocation(sites, sn.Coverage(covers, contracts))


def groups(nodes) -> sn.GroupFacilityLocation:
    return random_instance(np.random.default_rng(0), nodes, nodes // 20, nodes // 5, 20)
