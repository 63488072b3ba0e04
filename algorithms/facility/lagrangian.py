"""Lagrangian bounds for the facility kinds with side conditions: a price on serving each client.

At given prices each facility chooses its own clients, and opens if that pays.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.core.run import Run
from stochnet.problems.facility.gathering import ENOUGH
from stochnet.problems.facility.sites import Sites

_ROUNDS_PER_REPORT = 40
_MOST_ROUNDS = 1200


class Priced(NamedTuple):
    prices: Floats
    bound: float
    shortfall: Floats
    """1 minus how often each client is chosen: the slope of the bound."""
    reduced: Floats
    """What opening each facility costs, net of its clients' prices."""
    rate: Floats
    """What each facility pays per unit of demand, beyond the prices, to reach its lower bound."""

    def core(self, sites: Sites, value: float) -> Mask:
        """Return the pairs that a plan of at most `value` can use."""
        surplus = sites.cost - self.prices - np.outer(self.rate, sites.demand)
        rise = np.maximum(surplus, 0.0) + np.maximum(self.reduced, 0.0)[:, None]
        return np.asarray(self.bound + rise <= value * (1 + 1e-9))


def price_clients(
    opening: Floats, distance: Floats, demand: Floats, lower: Floats, prices: Floats
) -> Priced:
    """Let each facility choose at least `lower` of demand, in fractions. Takes writable arrays."""
    reduced, rate, chosen = _choose(opening, distance, demand, lower, prices)
    noise = 1e-13 * np.abs(prices).sum()
    bound = prices.sum() + np.minimum(reduced, 0.0).sum() - noise
    return Priced(prices, float(bound), 1 - chosen, reduced, rate)


def ascend(
    run: Run, respond: Callable[[Floats], Priced], prices: Floats, demand: Floats
) -> Iterator[tuple[Priced, Floats]]:
    """Raise the bound of `run`, which must hold a plan, by steps along an average of slopes.

    Now and then it yields the best prices, and how often each facility was open lately.
    """
    scale = np.maximum(demand / (demand.mean() or 1.0), 0.05)
    best = respond(prices)
    usage: Floats = (best.reduced < 0).astype(np.float64)
    direction, boldness, failures = best.shortfall, 0.2, 0
    for done in range(1, _MOST_ROUNDS):
        run.prove(best.bound)
        norm = float(scale @ direction**2)
        if run.finished or run.value is None or norm < 1e-12 or boldness < 1e-4:
            break
        trial = respond(
            best.prices + boldness * (run.value - best.bound) / norm * scale * direction
        )
        if trial.bound > best.bound:
            best, failures = trial, 0
            if (scale * direction) @ trial.shortfall >= 0:
                boldness = min(2.0, 1.1 * boldness)
        elif (failures := failures + 1) == 10:
            boldness, failures = 0.66 * boldness, 0
        weight = max(1 / (done + 1), 0.07)
        direction = direction + weight * (trial.shortfall - direction)
        usage = usage + weight * ((trial.reduced < 0) - usage)
        if done % _ROUNDS_PER_REPORT == 0:
            yield best, usage
    yield best, usage


@kernel
def _choose(
    opening: Floats, distance: Floats, demand: Floats, lower: Floats, prices: Floats
) -> tuple[Floats, Floats, Floats]:
    m, n = distance.shape
    reduced, rate, chosen = np.empty(m), np.zeros(m), np.zeros(n)
    loss, ratio, amount = np.empty(n), np.empty(n), np.empty(n)
    for i in range(m):
        need, count = ENOUGH * lower[i], 0
        for j in range(n):  # per unit of demand; a client without demand is taken or left
            loss[j] = np.inf
            if demand[j] > 0:
                loss[j] = distance[i, j] - prices[j] / demand[j]
            elif prices[j] > 0 and distance[i, j] < np.inf:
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
                total += demand[j] * (distance[i, j] - rate[i]) - prices[j]
        reduced[i] = total
        if total < 0:
            for j in range(n):
                chosen[j] += (loss[j] < rate[i]) + part * (loss[j] == rate[i])
    return reduced, rate, chosen
