"""The Lagrangian bound that prices each client's assignment, raised by the volume algorithm."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.facility.location.choices import Choices
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel


class Ascent(NamedTuple):
    bound: float
    """Σ_j prices_j + Σ_i min(0, reduced_i)."""
    prices: Floats
    reduced: Floats
    """opening_i − Σ_j max(0, prices_j − cost_ij): what opening, or minus what closing, i adds."""
    usage: Floats
    """How often each facility was open lately, which approaches an LP solution."""


def ascend(
    choices: Choices,
    prices: Floats,
    scale: Floats,
    target: float,
    enough: float,
    rounds: int,
    stop: Mask,
) -> Ascent:
    """Raise the bound from `prices`, until it reaches `enough` or `rounds` have passed.

    `target` is a plan's value; `scale` says how fast each client's price should move. The steps
    follow an average of recent subgradients (Barahona and Anbil, 2000).
    """
    return Ascent(*_ascend(*choices, prices, scale, target, enough, rounds, stop))


@kernel
def _ascend(
    opening: Floats,
    start: Ints,
    facility: Ints,
    cost: Floats,
    fallback: Floats,
    prices: Floats,
    scale: Floats,
    target: float,
    enough: float,
    rounds: int,
    stop: Mask,
) -> tuple[float, Floats, Floats, Floats]:
    m, n = len(opening), len(fallback)
    best, best_prices, best_reduced = -np.inf, np.empty(n), np.empty(m)
    trial, reduced, usage, direction = np.empty(n), np.empty(m), np.zeros(m), np.zeros(n)
    ends = np.empty(n, np.int64)
    for j in range(n):
        best_prices[j] = prices[j]
    step, boldness, failures = 0.0, 0.3, 0
    for done in range(rounds):
        bound = 0.0
        for i in range(m):
            reduced[i] = opening[i]
        for j in range(n):
            k, last = start[j], start[j + 1]
            least = cost[k] if k < last else fallback[j]
            price = min(max(best_prices[j] + step * scale[j] * direction[j], least), fallback[j])
            while k < last and cost[k] < price:
                reduced[facility[k]] -= price - cost[k]
                k += 1
            trial[j], ends[j] = price, k
            bound += price
        weight = max(1 / (done + 1), min(0.1, 20 / rounds))
        for i in range(m):
            bound += min(reduced[i], 0.0)
            usage[i] += weight * ((reduced[i] < 0) - usage[i])

        improved = bound > best
        if improved:
            best = bound
            best_prices, trial = trial, best_prices
        agreement, norm = 0.0, 0.0
        for j in range(n):
            slope = 1
            for k in range(start[j], ends[j]):
                slope -= reduced[facility[k]] < 0
            agreement += slope * scale[j] * direction[j]
            direction[j] += weight * (slope - direction[j])
            if direction[j] < 0 or best_prices[j] < fallback[j]:
                norm += scale[j] * direction[j] ** 2
        if improved:
            best_reduced, reduced = reduced, best_reduced
            failures = 0
            if agreement >= 0:
                boldness = min(2.0, 1.1 * boldness)
        else:
            failures += 1
            if failures * weight >= 0.5:
                boldness, failures = 0.66 * boldness, 0
        if best >= enough or norm < 1e-18 or boldness < 1e-5 or stop[0]:
            break
        step = boldness * (target - best) / norm
    return best, best_prices, best_reduced, usage
