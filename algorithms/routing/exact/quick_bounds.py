"""Bounds that take one pass over the distances: a stop takes at least its shortest step in."""

from typing import Any

import numpy as np

from stochnet.algorithms.engine.subgradient import StepRule, SubgradientAscent, Subproblem
from stochnet.core.arrays import Floats
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath
from stochnet.problems.routing.places import row_blocks
from stochnet.problems.routing.reach import longest, stops_in_reach

_STEP_RULE = StepRule(iterations=200, step_size=1.0, patience=5)


def quick_bound(problem: Any) -> float:
    return (scheduling_bound if isinstance(problem, DiscountedTSP) else knapsack_bound)(problem)


def knapsack_bound(problem: Orienteering | QuotaPath | BudgetTree) -> float:
    """Take stops, and a part of the last, by falling prize per length of their shortest step."""
    stops = stops_in_reach(problem)
    stops = stops[problem.prize[stops] > 0]
    step = _shortest_steps(problem.distance, np.zeros(len(problem.labels)))
    if isinstance(problem, BudgetTree):
        certain, room = problem.prize[problem.root_number], longest(problem)
    else:
        certain, step = problem.prize[problem.is_depot].sum(), step + problem.visit_time
        room = problem.vehicles * longest(problem)
    stops = stops[np.argsort(step[stops] / problem.prize[stops], kind="stable")]
    length, prize = (np.append(0.0, x[stops].cumsum()) for x in (step, problem.prize))
    if isinstance(problem, QuotaPath):
        return float(np.interp(problem.least_prize - certain, prize, length))
    return float(certain + np.interp(room, length, prize))


def scheduling_bound(problem: DiscountedTSP) -> float:
    """Routing relaxed to scheduling, by Lagrangian decomposition.

    Each prize is split between two relaxations, and subgradient steps improve the split.
    In one, every stop is reached by its quickest way. In the other, it takes the time of its
    shortest incoming step, on one machine that is as fast as all vehicles together. The best order
    there is by falling prize × f / (1 − f), where f is the discount over that time.
    """
    stops, certain = stops_in_reach(problem), float(problem.prize[problem.is_depot].sum())
    prize = problem.prize[stops]
    if not prize.any():
        return certain
    arrival = problem.least_time_via()
    direct = problem.discount ** (arrival - problem.visit_time)[stops].clip(0)
    shortest = _shortest_steps(problem.distance, problem.visit_time)[stops]
    rate = -np.log(problem.discount) * shortest / problem.vehicles
    priority = prize / np.expm1(rate.clip(1e-100, 700))

    def relaxed(split: Floats) -> Subproblem:
        order, queued = np.argsort(-split * priority), np.empty(len(stops))
        queued[order] = np.exp(-np.cumsum(rate[order]))
        reward = prize @ (split * queued + (1 - split) * direct)
        return Subproblem(-float(reward), prize * (direct - queued))

    scale = 1 / (prize / prize.max() * np.sqrt(direct) + 1e-100)
    halves = np.full(len(stops), 0.5)
    ascent = SubgradientAscent(
        relaxed, halves, _STEP_RULE, project=lambda x: x.clip(0, 1), scale=scale
    )
    while not ascent.has_stalled:
        ascent.step(target=0.9 * ascent.bound)
    return certain + min(float(prize @ direct), -ascent.bound)


def _shortest_steps(distance: Floats, delay: Floats) -> Floats:
    """Return the least distance to each node, plus the `delay` of the node that it comes from."""
    shortest = np.full(len(distance), np.inf)
    for rows in row_blocks(len(distance)):
        steps = delay[rows, None] + distance[rows]
        np.fill_diagonal(steps[:, rows], np.inf)
        np.minimum(shortest, steps.min(axis=0), out=shortest)
    return shortest
