"""Opening one facility at a time."""

import numpy as np

from stochnet.algorithms.facility.location.published.primal_dual import least_first, reach_everyone
from stochnet.core.arrays import Mask
from stochnet.core.stopping import checkpoint
from stochnet.problems.facility.sites import Sites


def open_greedily(sites: Sites) -> Mask:
    """Start from the best single facility, and keep opening the one that saves most.

    If no single facility may serve everyone, start from the cheapest for each unserved client.
    """
    is_open = np.zeros(len(sites.facilities), dtype=np.bool_)
    alone = sites.opening + sites.cost.sum(axis=1)
    checkpoint()
    if np.isfinite(alone).any():
        is_open[np.argmin(alone)] = True
    is_open = reach_everyone(sites.opening, sites.distance, sites.demand, is_open)
    paying = sites.cost[is_open].min(axis=0, initial=np.inf)

    def change(i: int) -> float:
        net = sites.opening[i] - np.maximum(paying - sites.cost[i], 0.0).sum()
        return net if net < 0 else np.inf

    for _, i in least_first(len(is_open), change):
        np.minimum(paying, sites.cost[i], out=paying)
        is_open[i] = True
    return is_open
