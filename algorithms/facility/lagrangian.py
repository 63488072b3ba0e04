"""Lagrangian relaxation of the assignment constraints (Cornuéjols, Fisher and Nemhauser, 1977).

Each client has a multiplier. The subproblem splits by facility: each chooses its own clients, and
opens if its reduced cost is negative.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.subgradient import Subproblem
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.problems.facility.gathering import ENOUGH
from stochnet.problems.facility.sites import Sites


class Duals(NamedTuple):
    multipliers: Floats
    reduced: Floats
    """The reduced costs: what opening a facility adds to the bound, or minus what closing does."""
    rate: Floats | None = None
    """The dual of each facility's lower bound, per unit of demand."""

    def pairs_within(self, sites: Sites, gap: float) -> Mask:
        """Reduced-cost fixing: return the pairs whose use raises the bound by at most `gap`."""
        rise = sites.cost - self.multipliers
        if self.rate is not None:
            rise -= np.outer(self.rate, sites.demand)
        return np.asarray(np.maximum(rise, 0.0) + np.maximum(self.reduced, 0.0)[:, None] <= gap)


def step_scale(demand: Floats) -> Floats:
    """Return how fast each client's multiplier should move."""
    return np.maximum(demand / (demand.mean() or 1.0), 0.05)


def relax_assignment(
    opening: Floats, distance: Floats, demand: Floats, lower: Floats, multipliers: Floats
) -> Subproblem:
    """Let each facility choose at least `lower` of demand, in fractions. Takes writable arrays.

    The solution is the open facilities, and the extra is their `Duals`.
    """
    reduced, rate, chosen = _choose(opening, distance, demand, lower, multipliers)
    noise = 1e-13 * np.abs(multipliers).sum()
    bound = multipliers.sum() + np.minimum(reduced, 0.0).sum() - noise
    return Subproblem(float(bound), 1 - chosen, reduced < 0, Duals(multipliers, reduced, rate))


@kernel
def _choose(
    opening: Floats, distance: Floats, demand: Floats, lower: Floats, multipliers: Floats
) -> tuple[Floats, Floats, Floats]:
    m, n = distance.shape
    reduced, rate, chosen = np.empty(m), np.zeros(m), np.zeros(n)
    loss, ratio, amount = np.empty(n), np.empty(n), np.empty(n)
    for i in range(m):
        need, count = ENOUGH * lower[i], 0
        for j in range(n):  # per unit of demand; a client without demand is taken or left
            loss[j] = np.inf
            if demand[j] > 0:
                loss[j] = distance[i, j] - multipliers[j] / demand[j]
            elif multipliers[j] > 0 and distance[i, j] < np.inf:
                loss[j] = -np.inf
            if loss[j] < 0:
                need -= demand[j]
            elif loss[j] < np.inf:
                ratio[count], amount[count] = loss[j], demand[j]
                count += 1

        part = 0.0  # of the clients whose loss equals the rate
        while need > 0 and count > 0:  # quickselect, by weight
            pivot, below, equal, kept = ratio[count // 2], 0.0, 0.0, 0
            for k in range(count):
                below += amount[k] * (ratio[k] < pivot)
                equal += amount[k] * (ratio[k] == pivot)
            side = -1.0 if below >= need else 1.0
            if side > 0:
                rate[i], part = pivot, min(1.0, (need - below) / equal)
                need -= below + equal
            for k in range(count):
                ratio[kept], amount[kept] = ratio[k], amount[k]
                kept += side * (ratio[k] - pivot) > 0
            count = kept

        total = opening[i] + rate[i] * ENOUGH * lower[i]
        for j in range(n):
            if loss[j] < rate[i]:
                total += demand[j] * (distance[i, j] - rate[i]) - multipliers[j]
        reduced[i] = total
        if total < 0:
            for j in range(n):
                chosen[j] += (loss[j] < rate[i]) + part * (loss[j] == rate[i])
    return reduced, rate, chosen
