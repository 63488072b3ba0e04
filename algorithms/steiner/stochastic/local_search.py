"""Local search on the threshold property.

Once each scenario has its tree, the best first stage is plain: buy an edge now exactly when the
scenarios that use it would, in expectation, pay more for it later (Minkoff, Theorem 3.1).
"""

import numpy as np

from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import StochasticSteiner, tidy_plan

_GAIN = 1 - 1e-12
_EFFORT = 3
_LEAST_THRESHOLD = 0.3
"""Edges pay off in bundles, so the search also starts from some that do not pay off alone."""


class ThresholdSearch:
    """Keeps the best set of scenario trees seen, and offers its plan to the run."""

    def __init__(self, problem: StochasticSteiner, run: Run, solver: ScenarioTrees) -> None:
        self._problem, self._run, self._solver = problem, run, solver
        self._cost = problem.network.cost
        self._tried: set[bytes] = set()
        self.value = np.inf

    def later_cost(self, use: Floats | Mask) -> Floats:
        """Return each edge's expected cost if it is left for later, given each scenario's use."""
        return self._problem.probabilities @ (self._problem.recourse_costs * use)

    def consider(self, trees: Mask) -> float:
        """Return the cost of serving the scenarios by `trees`, and keep them if they are best."""
        later = self.later_cost(trees)
        value = float(np.minimum(self._cost, later).sum())
        if value < self.value * _GAIN:
            self.value = value
            self._run.offer(tidy_plan(self._problem, later > self._cost, trees))
        return value

    def random_first_stage(self, use: Floats | Mask) -> Mask:
        """Return the edges that pay off at a threshold which is lowered at random."""
        return self.later_cost(use) > self._run.rng.uniform(_LEAST_THRESHOLD, 1.0) * self._cost

    def descend(self, now: Mask, trees: Mask) -> None:
        """From the first stage `now`, find best trees and best first stage in turn."""
        while (key := np.packbits(now).tobytes()) not in self._tried and not self._run.finished:
            self._tried.add(key)
            costs = np.where(now, 0.0, self._problem.recourse_costs)
            trees, _ = self._solver.solve(costs, trees, _EFFORT)
            if self.consider(trees) <= self.value:
                trees, _ = self._solver.solve(costs, trees, 100 * _EFFORT)
                self.consider(trees)
            now = self.later_cost(trees) > self._cost
