"""The Lagrangian relaxation of the constraints that link the scenarios to the first stage.

Let scenario k pay multiplier[k, e] for edge e, with 0 ≤ multiplier[k, e] ≤ its later cost and
Σ_k probability_k · multiplier[k, e] ≤ cost_e. No plan pays less for an edge than the scenarios that
use it do here, so the expected cost of their best trees is a lower bound. With exact trees and the
best multipliers, it is at least the bound of the flow LP.
"""

import numpy as np

from stochnet.algorithms.engine.subgradient import StepRule, SubgradientAscent, Subproblem
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import StochasticSteiner

_STEPS = StepRule(
    iterations=100_000,
    step_size=1.0,
    least_step_size=0.1,
    longest_move=1.0,
    patience=12,
    decay=0.6,
    least_progress=0.01,
    deflection=0.5,
)


class Lagrangian:
    """The relaxation at one node of the search tree, and its `ascent` from `multipliers`.

    `fixed` holds 1 for an edge that must be bought now, 0 for one that must not, and −1 for the
    rest. Each subproblem's solution is the scenarios' trees, and its `extra` their bounds.
    """

    def __init__(
        self,
        problem: StochasticSteiner,
        solver: ScenarioTrees,
        fixed: Ints,
        multipliers: Floats,
        trees: Mask,
        incumbent: float,
    ) -> None:
        self._problem, self._solver, self._target, self.trees = problem, solver, incumbent, trees
        self._later = problem.recourse_costs.copy()
        self._chance = problem.probabilities.copy()
        cost, all_later = problem.network.cost, self._chance @ self._later
        self._sunk = float(cost[fixed == 1].sum())
        self._cost = np.where(fixed == 1, 0.0, np.where(fixed == 0, np.inf, cost))
        self._is_open = (fixed < 0) & (cost > 0) & (cost < all_later)
        scale = self._is_open * cost / np.maximum(self._chance, 1e-100)[:, None]
        self.ascent = SubgradientAscent(
            self._solve, multipliers, _STEPS, project=self._project, scale=scale
        )

    def step(self, incumbent: float) -> None:
        ascent = self.ascent
        if ascent.bound < incumbent < self._target:  # a better plan must not shorten the steps
            growth = (self._target - ascent.bound) / (incumbent - ascent.bound)
            ascent.step_size = min(1.0, ascent.step_size * growth)
        self._target = incumbent
        ascent.step(incumbent)

    def fix_by_reduced_cost(self, incumbent: float, run: Run) -> None:
        """Take from each scenario the arcs that its reduced costs show no better plan to use."""
        graph, root, solver = self._problem.network.graph, self._problem.root_number, self._solver
        best, multipliers = self.ascent.best, self.ascent.multipliers
        room = incumbent * (1 + 1e-9) - best.bound
        for k in np.flatnonzero(self._chance):
            if run.expired:
                return
            arc_cost = np.where(solver.usable[k], per_arc(multipliers[k]), np.inf)
            ascent, reduced = dual_ascent(graph, arc_cost, root, solver.needed[k], run)
            excess = ascent + arc_penalties(graph, reduced, root, solver.needed[k])
            solver.usable[k] &= self._chance[k] * (excess - best.extra[k]) <= room

    def branching_edge(self) -> int | None:
        """Return the open edge whose cost the multipliers fail most to account for, if any is open.

        At an integral optimum the users of an edge pay all of its cost, or each its later price.
        """
        if not self._is_open.any():
            return None
        paid = self._chance @ (self.ascent.multipliers * self.ascent.average)
        paid_later = self._chance @ (self._later * self.ascent.average)
        unpaid = np.minimum(self._cost, paid_later) - paid
        return int(np.argmax(np.where(self._is_open, unpaid, -np.inf)))

    def _solve(self, multipliers: Floats) -> Subproblem:
        solver, chance = self._solver, self._chance
        self.trees, bounds = solver.solve(multipliers, self.trees, solver.effort)
        overpaid = np.maximum(chance @ multipliers - self._cost, 0.0).sum()  # by rounding alone
        bound = float(self._sunk + chance @ bounds - overpaid)
        attained = float(self._sunk + chance @ (multipliers * self.trees).sum(axis=1))
        if attained - bound > 0.5 * (self._target - bound):
            solver.try_harder()
        return Subproblem(bound, chance[:, None] * self.trees, self.trees, bounds)

    def _project(self, point: Floats) -> Floats:
        point, stop = np.ascontiguousarray(point), self._solver.run.stop
        return _project_columns(point, self._later, self._chance, self._cost, stop)


@kernel
def _project_columns(
    point: Floats, most: Floats, chance: Floats, cost: Floats, stop: Mask
) -> Floats:
    """Shift each edge's column of `point`, clipped to [0, most], until its mean is the edge's cost.

    The mean is piecewise linear in the shift: Newton's method finds it, kept in a bracket. After
    `stop` the other columns are 0, which is allowed, though not nearest.
    """
    nearest = np.zeros(point.shape)
    for edge in range(len(cost)):
        if stop[0]:
            break
        low, high, shift, all_paid = 0.0, 0.0, 0.0, 0.0
        for k in range(len(chance)):
            low, high = min(low, point[k, edge] - most[k, edge]), max(high, point[k, edge])
            all_paid += chance[k] * most[k, edge]
        if not 0 < cost[edge] < all_paid:  # free, or never worth buying now
            for k in range(len(chance)):
                nearest[k, edge] = most[k, edge] if cost[edge] else 0.0
            continue
        for _ in range(100):
            excess, slope = -cost[edge], 0.0
            for k in range(len(chance)):
                nearest[k, edge] = min(max(point[k, edge] - shift, 0.0), most[k, edge])
                excess += chance[k] * nearest[k, edge]
                slope += chance[k] * (0.0 < nearest[k, edge] < most[k, edge])
            if abs(excess) <= 1e-13 * cost[edge]:
                break
            if excess > 0:
                low = shift
            else:
                high = shift
            shift = shift + excess / slope if slope > 0 else (low + high) / 2
            if not low < shift < high:
                shift = (low + high) / 2
    return nearest
