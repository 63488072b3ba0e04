"""Bounds from fractional matchings, which need no LP."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.stopping import checkpoint
from stochnet.problems.preplanning.vertex_cover import IndependentCover, PreplanVertexCover

_FILLING_ROUNDS = 30


def matching_bound(problem: PreplanVertexCover) -> float:
    """Each scenario pays for a cover of its own, at the lower of the two prices."""
    cost, chances = problem.cost, problem.probabilities
    matched = [_fill(ends, cost, cost[ends].min(axis=1)).sum() for ends in problem.scenario_edges]
    return float(chances * np.minimum(problem.inflations, 1 / chances.sum()) @ matched)


def dual_bound(problem: IndependentCover) -> float:
    """Return the better of two feasible solutions of the LP's dual, neither of which is listed.

    In one, an active edge pays its part of a fractional matching. In the other it pays λ·weight
    over 1 + the active edges beside it, whose mean Jensen's inequality bounds, scaled down to fit.
    """
    ends, chances, cost = problem.ends, problem.probabilities, problem.cost
    cheaper = cost[ends].min(axis=1)
    load = np.bincount(ends.ravel(), chances.repeat(2), len(cost))
    beside = load[ends].sum(axis=1) - 2 * chances
    matching = _fill(ends, cost, np.where(chances > 0, cheaper, 0.0))
    crowded = _fill(ends, cost, problem.inflation * chances * cheaper / (1 + beside))
    return float(max(matching @ np.minimum(1, problem.inflation * chances), crowded.sum()))


def _fill(ends: Ints, room: Floats, caps: Floats) -> Floats:
    """Raise amounts on the edges evenly, within their caps and the room at their ends."""
    amounts = np.zeros(len(ends))
    for _ in range(_FILLING_ROUNDS):
        checkpoint()
        slack = (room - np.bincount(ends.ravel(), amounts.repeat(2), len(room))).clip(min=0)
        rising = (amounts < caps) & (slack > 1e-9 * room)[ends].all(axis=1)
        if not rising.any():
            break
        even = slack / np.bincount(ends[rising].ravel(), minlength=len(room)).clip(min=1)
        amounts = np.minimum(caps, amounts + rising * even[ends].min(axis=1))
    return amounts
