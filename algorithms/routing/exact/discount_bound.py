"""A bound on discounted reward that scales: routing relaxed to scheduling."""

import numpy as np

from stochnet.models.routing.reach import stops_in_reach
from stochnet.problems.routing import DiscountedTSP
from stochnet.problems.routing.places import row_blocks

_STEPS = 200


def scheduling_bound(problem: DiscountedTSP) -> float:
    """Split each prize between two relaxations, and improve the split by subgradient steps.

    In one, every stop is reached by its quickest way. In the other, it takes the time of its
    shortest incoming step, on one machine that is as fast as all vehicles together. The best order
    there is by falling prize × f / (1 − f), where f is the discount over that time.
    """
    stops, certain = stops_in_reach(problem), float(problem.prize[problem.is_depot].sum())
    if not len(stops):
        return certain
    prize = problem.prize[stops]
    arrival = problem.least_time_via()
    direct = problem.discount ** (arrival - problem.visit_time)[stops].clip(0)
    shortest = np.full(len(arrival), np.inf)
    for rows in row_blocks(len(arrival)):
        steps = problem.visit_time[rows, None] + problem.distance[rows]
        np.fill_diagonal(steps[:, rows], np.inf)
        np.minimum(shortest, steps.min(axis=0), out=shortest)
    rate = -np.log(problem.discount) * shortest[stops] / problem.vehicles
    patience = 1 / np.expm1(rate.clip(1e-100, 700))
    share, best = np.full(len(stops), 0.5), float(prize @ direct)
    for step in range(_STEPS):
        order = np.argsort(-share * prize * patience)
        queued = np.empty(len(stops))
        queued[order] = np.exp(-np.cumsum(rate[order]))
        best = min(best, float(prize @ (share * queued + (1 - share) * direct)))
        slope = (queued - direct) / (queued + direct + 1e-300)
        share = (share - slope / (2 + step) ** 0.7).clip(0, 1)
    return certain + best
