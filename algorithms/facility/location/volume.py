"""The volume algorithm (Barahona and Anbil, 2000) on the clients' lists of choices."""

import numpy as np

from stochnet.algorithms.facility.choices import Choices
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel


# Compiled whole: on UflLib's MO1 a step takes 14 µs, and `SubgradientAscent` would add 14 µs more.
@kernel
def ascend(
    choices: Choices,
    multipliers: Floats,
    scale: Floats,
    target: float,
    cutoff: float,
    iterations: int,
    stop: Mask,
) -> tuple[float, Floats, Floats, Floats]:
    """Step from `multipliers` towards a plan's value, `target`, until the bound reaches `cutoff`.

    Returns the bound, its multipliers, the facilities' reduced costs, and how often each was open
    lately, which approaches an LP solution.
    """
    opening, start, facility, cost, fallback = choices
    m, n = len(opening), len(fallback)
    best, best_multipliers, best_reduced = -np.inf, np.empty(n), np.empty(m)
    trial, reduced, average, direction = np.empty(n), np.empty(m), np.zeros(m), np.zeros(n)
    ends = np.empty(n, np.int64)
    for j in range(n):
        best_multipliers[j] = multipliers[j]
    step, step_size, failures = 0.0, 0.3, 0
    for done in range(iterations):
        bound = 0.0
        for i in range(m):
            reduced[i] = opening[i]
        for j in range(n):
            k, last = start[j], start[j + 1]
            least = cost[k] if k < last else fallback[j]
            moved = best_multipliers[j] + step * scale[j] * direction[j]
            multiplier = min(max(moved, least), fallback[j])
            while k < last and cost[k] < multiplier:
                reduced[facility[k]] -= multiplier - cost[k]
                k += 1
            trial[j], ends[j] = multiplier, k
            bound += multiplier
        weight = max(1 / (done + 1), min(0.1, 20 / iterations))
        for i in range(m):
            bound += min(reduced[i], 0.0)
            average[i] += weight * ((reduced[i] < 0) - average[i])

        improved = bound > best
        if improved:
            best = bound
            best_multipliers, trial = trial, best_multipliers
        agreement, norm = 0.0, 0.0
        for j in range(n):
            subgradient = 1
            for k in range(start[j], ends[j]):
                subgradient -= reduced[facility[k]] < 0
            agreement += subgradient * scale[j] * direction[j]
            direction[j] += weight * (subgradient - direction[j])
            if direction[j] < 0 or best_multipliers[j] < fallback[j]:
                norm += scale[j] * direction[j] ** 2
        if improved:
            best_reduced, reduced = reduced, best_reduced
            failures = 0
            if agreement >= 0:
                step_size = min(2.0, 1.1 * step_size)
        else:
            failures += 1
            if failures * weight >= 0.5:
                step_size, failures = 0.66 * step_size, 0
        if best >= cutoff or norm < 1e-18 or step_size < 1e-5 or stop[0]:
            break
        step = step_size * (target - best) / norm
    return best, best_multipliers, best_reduced, average
