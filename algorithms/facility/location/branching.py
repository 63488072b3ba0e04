"""Branching on the facilities, with Lagrangian bounds, reduced-cost fixing and local search."""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.rounding import Rounding
from stochnet.algorithms.facility.choices import Choices, list_choices, restricted
from stochnet.algorithms.facility.interchange import descend, perturbed
from stochnet.algorithms.facility.lagrangian import Duals, step_scale
from stochnet.algorithms.facility.location.volume import ascend
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation

_NODE_ITERATIONS = 60
_ITERATION_OVERHEAD = 500


class Node(NamedTuple):
    is_free: Mask
    is_open: Mask
    multipliers: Floats


class FacilityBranching:
    """Holds the incumbent, and offers each new one to `run`."""

    def __init__(self, problem: FacilityLocation, run: Run) -> None:
        self._problem, self._run, sites = problem, run, problem.sites
        self.choices, self._own = choices, _ = list_choices(sites.opening, sites.cost)
        self.rounding = Rounding.of(sites.opening, choices.cost, choices.fallback, error=1e-8)
        self._scale = step_scale(sites.demand)
        self.incumbent, self.best = math.inf, np.zeros(len(sites.opening), dtype=np.bool_)
        self._nodes = self.work = 0

    def search_from(self, is_open: Mask) -> None:
        """Improve a set of facilities by local search, and keep it if it is the best."""
        is_open = is_open.copy()
        if descend(self.choices, is_open, self._run.stop) < self.incumbent * (1 - 1e-12):
            cheapest = self._problem.sites.cost[is_open].min(axis=0, initial=np.inf)
            is_open[self._own[cheapest > self.choices.fallback]] = True
            self.best, self.incumbent = is_open, self._run.offer(self._problem.plan(is_open))

    def ascend(
        self, choices: Choices, multipliers: Floats, iterations: int, paid: float = 0.0
    ) -> tuple[float, Duals, Floats]:
        """Return a bound with `paid` added, its duals, and the facilities' fractional values."""
        self.work += iterations * (len(multipliers) + len(self.best) + _ITERATION_OVERHEAD)
        target, cutoff = self.incumbent - paid, self.rounding.cutoff(self.incumbent) - paid
        bound, multipliers, reduced, average = ascend(
            choices, multipliers, self._scale, target, cutoff, iterations, self._run.stop
        )
        return paid + bound, Duals(multipliers, reduced), average

    def branch(self, node: Node, _: float) -> list[tuple[float, Node]]:
        self._nodes += 1
        choices, (is_free, is_open, multipliers) = self.choices, node
        cutoff = self.rounding.cutoff(self.incumbent)
        while True:
            choices = restricted(choices, is_free, is_open)
            paid = choices.opening[is_open].sum()
            bound, duals, average = self.ascend(choices, multipliers, _NODE_ITERATIONS, paid)
            if bound >= cutoff:
                return []
            multipliers, reduced = duals.multipliers, duals.reduced
            is_fixed = is_free & (bound + np.abs(reduced) >= cutoff)
            is_open, is_free = is_open | is_fixed & (reduced < 0), is_free & ~is_fixed
            if is_fixed.sum() <= 0.3 * is_free.sum() or not is_free.any():
                break
        self._look_for_plans(np.where(is_free, average, is_open), is_leaf=not is_free.any())
        if not is_free.any():
            return []
        i = int(np.argmin(np.where(is_free, np.abs(average - 0.6), np.inf)))
        is_free[i], with_it = False, is_open.copy()
        with_it[i] = True
        return [
            (bound + max(-reduced[i], 0), Node(is_free, is_open, multipliers)),
            (bound + max(reduced[i], 0), Node(is_free, with_it, multipliers)),
        ]

    def _look_for_plans(self, average: Floats, is_leaf: bool) -> None:
        """Search from randomised roundings of `average`, and from the perturbed incumbent."""
        rng, distance = self._run.rng, self._problem.sites.distance
        if is_leaf or self._nodes < 30 or self._nodes % 16 == 0:
            self.search_from(average > rng.random(len(average)))
        if self._nodes % 32 == 0:
            self.search_from(perturbed(self.best, rng))
        # A large plan improves part by part, so round only the facilities near one client.
        for _ in range(rng.poisson(min(self.best.sum() / 100, 4) ** 2)):
            from_client = distance[:, rng.integers(distance.shape[1])]
            opened = np.sort(from_client[self.best])
            is_near = from_client <= opened[rng.integers(min(len(opened), 25))]
            self.search_from(np.where(is_near, average > rng.random(len(average)), self.best))
