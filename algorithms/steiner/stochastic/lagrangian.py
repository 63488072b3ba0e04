"""The Lagrangian bound, which splits each edge's cost among the scenarios.

Let scenario k pay share[k, e] for edge e, with 0 ≤ share[k, e] ≤ its later price and
Σ_k probability_k · share[k, e] ≤ cost_e. No plan pays less for an edge than the shares of the
scenarios that use it, so the expected cost of the scenarios' best trees at these prices is a lower
bound. With exact trees and the best shares, it is at least the bound of the flow LP.
"""

import numpy as np

from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import StochasticSteiner

_MEMORY = 0.5
"""The weight of earlier subgradients in the direction, which damps zigzagging."""
_PATIENCE = 12
_PROBE = 1e-4
_LEAST_STEP = 0.1
_SHARES_PER_CALL = 1_000_000


class Lagrangian:
    """Projected subgradient ascent on the shares, with Polyak's step.

    `decided` holds 1 for an edge that must be bought now, 0 for one that must not, and −1 for the
    rest. The ascent starts from the shares nearest to `shares`.
    """

    def __init__(
        self,
        problem: StochasticSteiner,
        solver: ScenarioTrees,
        decided: Ints,
        shares: Floats,
        trees: Mask,
    ) -> None:
        self._problem, self._solver = problem, solver
        self._later = problem.recourse_costs.copy()
        self._chance = problem.probabilities.copy()
        cost, all_later = problem.network.cost, self._chance @ self._later
        self._sunk = float(cost[decided == 1].sum())
        self._cost = np.where(decided == 1, 0.0, np.where(decided == 0, np.inf, cost))
        self._is_open = (decided < 0) & (cost > 0) & (cost < all_later)
        self._edge_scale = np.where(self._is_open, cost, 0.0)
        self._shares = self._project(shares)
        self._direction = trees.astype(float)
        self._stalled, self._target, self._step_factor = 0, np.inf, 1.0
        self._best_bounds = np.zeros(len(trees))
        self.best_shares = self._shares
        self.bound = 0.0
        self.trees = trees
        self.mean_use = trees.astype(float)
        """A running mean of the trees, which tends to a fractional optimum."""

    @property
    def has_stalled(self) -> bool:
        return self._step_factor < _LEAST_STEP

    def step(self, target: float) -> None:
        """Evaluate the present shares, then move them as if the optimum were `target`."""
        shares, solver = self._shares, self._solver
        self.trees, bounds = solver.solve(shares, self.trees, solver.effort)
        overpaid = np.maximum(self._chance @ shares - self._cost, 0.0).sum()  # by rounding alone
        bound = float(self._sunk + self._chance @ bounds - overpaid)
        attained = float(self._sunk + self._chance @ (shares * self.trees).sum(axis=1))
        if attained - bound > 0.5 * (target - bound):
            solver.try_harder()
        self._adapt_step(bound, target)
        if bound > self.bound:
            self.bound, self.best_shares, self._best_bounds = bound, shares, bounds

        self.mean_use += 0.1 * (self.trees - self.mean_use)
        self._direction += (1 - _MEMORY) * (self.trees - self._direction)
        move = self._edge_scale * self._direction
        feasible_move = (self._project(shares + _PROBE * move) - shares) / _PROBE
        slope = float(self._chance @ (feasible_move * self._direction).sum(axis=1))
        length = self._step_factor * max(target - bound, 0.0) / slope if slope > 0 else 1.0
        self._shares = self._project(shares + min(length, 1.0) * move)

    def rule_out_arcs(self, best_value: float, run: Run) -> None:
        """Take from each scenario the arcs that its reduced costs show no better plan to use."""
        graph, root, solver = self._problem.network.graph, self._problem.root_number, self._solver
        room = best_value * (1 + 1e-9) - self.bound
        for k in np.flatnonzero(self._chance):
            if run.expired:
                return
            arc_cost = np.where(solver.usable[k], per_arc(self.best_shares[k]), np.inf)
            ascent, reduced = dual_ascent(graph, arc_cost, root, solver.needed[k], run)
            excess = ascent + arc_penalties(graph, reduced, root, solver.needed[k])
            solver.usable[k] &= self._chance[k] * (excess - self._best_bounds[k]) <= room

    def most_disputed_edge(self) -> int | None:
        """Return the open edge whose cost the shares fail most to account for, if any is open.

        At an integral optimum the users of an edge pay all of its cost, or each its later price.
        """
        if not self._is_open.any():
            return None
        paid = self._chance @ (self.best_shares * self.mean_use)
        unpaid_now = self._edge_scale - paid
        unpaid_later = self._chance @ (self._later * self.mean_use) - paid
        return int(
            np.argmax(np.where(self._is_open, np.minimum(unpaid_now, unpaid_later), -np.inf))
        )

    def _adapt_step(self, bound: float, target: float) -> None:
        if self.bound < target < self._target:  # a better plan must not shorten the steps
            growth = (self._target - self.bound) / (target - self.bound)
            self._step_factor = min(1.0, self._step_factor * growth)
        self._target = target
        self._stalled = (
            0 if bound > self.bound + 0.01 * (target - self.bound) else self._stalled + 1
        )
        if self._stalled == _PATIENCE:
            self._step_factor, self._stalled = 0.6 * self._step_factor, 0

    def _project(self, wish: Floats) -> Floats:
        shares, width = np.empty_like(wish), 1 + _SHARES_PER_CALL // len(wish)
        for first in range(0, len(self._cost), width):  # Python sees Ctrl-C only between calls
            part = slice(first, first + width)
            own, most = (np.ascontiguousarray(x[:, part]) for x in (wish, self._later))
            shares[:, part] = _nearest_shares(own, most, self._chance, self._cost[part])
        return shares


@kernel
def _nearest_shares(wish: Floats, most: Floats, chance: Floats, cost: Floats) -> Floats:
    """Shift each edge's column of `wish`, clipped to [0, most], until its mean is the edge's cost.

    The mean is piecewise linear in the shift: Newton's method finds it, kept in a bracket.
    """
    shares = wish.copy()
    for edge in range(len(cost)):
        low, high, shift, all_paid = 0.0, 0.0, 0.0, 0.0
        for k in range(len(chance)):
            low, high = min(low, wish[k, edge] - most[k, edge]), max(high, wish[k, edge])
            all_paid += chance[k] * most[k, edge]
        if not 0 < cost[edge] < all_paid:  # free, or never worth buying now
            for k in range(len(chance)):
                shares[k, edge] = most[k, edge] if cost[edge] else 0.0
            continue
        for _ in range(100):
            excess, slope = -cost[edge], 0.0
            for k in range(len(chance)):
                shares[k, edge] = min(max(wish[k, edge] - shift, 0.0), most[k, edge])
                excess += chance[k] * shares[k, edge]
                slope += chance[k] * (0.0 < shares[k, edge] < most[k, edge])
            if abs(excess) <= 1e-13 * cost[edge]:
                break
            if excess > 0:
                low = shift
            else:
                high = shift
            shift = shift + excess / slope if slope > 0 else (low + high) / 2
            if not low < shift < high:
                shift = (low + high) / 2
    return shares
