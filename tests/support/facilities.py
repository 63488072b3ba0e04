"""Tiny facility location instances, and their optima by enumeration."""

import itertools

import numpy as np

import stochnet as sn

FAMILIES = ["plane", "hubs", "table", "sparse"]


def optimum(problem):
    sites, best = problem.sites, np.inf
    for chosen in itertools.product([False, True], repeat=len(sites.opening)):
        nearest = sites.distance[list(chosen)].min(axis=0, initial=np.inf)
        if np.isfinite(nearest).all():
            best = min(best, sites.opening[list(chosen)].sum() + sites.demand @ nearest)
    return best


def case(family, seed, m=8, n=14, scale=1.0):
    """`plane` and `hubs` are metric; `hubs` and `sparse` mostly have a fractional LP."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(seed % 2, 4, n)
    if family == "plane":
        here, there = scale * rng.integers(0, 8, (m, 2)), scale * rng.integers(0, 8, (n, 2))
        opening = scale * rng.integers(0, 20, m)
        return sn.FacilityLocation.from_points(opening, here, there, demand)
    if family == "table":
        opening, table = rng.uniform(10, 40, m), rng.uniform(0, 20, (m, n))
    else:
        is_near = rng.random((m, n)).argsort(axis=0) < 3
        opening = rng.integers(3, 6, m)
        table = np.where(is_near, 1.0, 3.0 if family == "hubs" else np.inf)
    return sn.FacilityLocation(scale * opening, scale * table, demand)


def triangle():
    """Each facility is near two of three clients. Half of each costs 6; the optimum is 7."""
    return sn.FacilityLocation([2, 2, 2], [[1, 1, 3], [3, 1, 1], [1, 3, 1]])
