"""The Lagrangian relaxation of the covering rows.

For any multipliers y ≥ 0, no cover costs less than Σ_e y_e + Σ_i min_T (h_i(T) − y(T)). The best
multipliers give the LP's value.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.engine.subgradient import StepRule, SubgradientAscent, Subproblem
from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.cover import SubmodularCover
from stochnet.problems.submodular.set_functions import IndexedAdditive, IndexedConcave

_RULE = StepRule(iterations=1500, least_step_size=6e-4, patience=18)
_SLOW_RULE = StepRule(iterations=60, least_step_size=6e-4, patience=3)


class Minima(NamedTuple):
    """The subproblem's solution, set by set."""

    multipliers: Floats
    least: Floats
    """For each set, min_T h(T) − y(T)."""
    taken: Mask
    """For each entry of the incidence matrix, whether it is in that T."""


class _Batch:
    """Concave sets of one curve and of similar size, padded to one array and sorted together."""

    def __init__(
        self, problem: SubmodularCover, curve: Callable[..., Any], sets: list[int]
    ) -> None:
        self.curve, self.sets = curve, sets
        functions: list[Any] = [problem.functions[i] for i in sets]
        sizes = np.array([len(h) for h in functions])
        self.rank = np.arange(sizes.max())
        self.real = self.rank < sizes[:, None]
        self.entries = np.where(self.real, problem.incidence.indptr[sets, None] + self.rank, 0)
        self.weights = np.zeros(self.real.shape)
        self.weights[self.real] = np.concatenate([h.weights for h in functions])
        self.scales = np.array([[getattr(h, "scale", 1.0)] for h in functions])

    def solve(self, entry_y: Floats, least: Floats, taken: Mask) -> None:
        y = entry_y[self.entries] * self.real
        density = np.divide(self.weights, y, np.full(y.shape, np.inf), where=y > 0)
        order = np.argsort(density, axis=1) + len(self.rank) * np.arange(len(y))[:, None]
        costs = self.curve(self.weights.take(order).cumsum(axis=1).ravel()).reshape(order.shape)
        values = self.scales * costs - y.take(order).cumsum(axis=1)
        least[self.sets] = best = values.min(axis=1, initial=0.0)
        inside = order[(self.rank <= values.argmin(axis=1)[:, None]) & (best < 0)[:, None]]
        taken[self.entries.take(inside[self.real.take(inside)])] = True


class Lagrangian:
    def __init__(self, problem: SubmodularCover) -> None:
        self.problem = problem
        self._sizes = np.diff(problem.incidence.indptr)
        groups: dict[tuple[Any, int], list[int]] = {}
        self._others = []
        for i in np.flatnonzero(np.isnan(problem.fixed_costs)).tolist():
            if isinstance(h := problem.functions[i], IndexedConcave | IndexedAdditive):
                curve = getattr(h, "curve", np.asarray)
                groups.setdefault((curve, len(h).bit_length()), []).append(i)
            else:
                self._others.append(i)
        self._batches = [_Batch(problem, curve, sets) for (curve, _), sets in groups.items()]
        self.is_slow = bool(self._others)
        """Whether some sets must be asked one by one."""

    def solve(self, y: Floats) -> Subproblem:
        """Solve the subproblem at the multipliers `y`."""
        problem, incidence = self.problem, self.problem.incidence
        least = np.fmin(problem.fixed_costs - incidence @ y, 0.0)
        taken = np.repeat(least < 0, self._sizes)
        if self._batches:
            entry_y = y[incidence.indices]
            for batch in self._batches:
                batch.solve(entry_y, least, taken)
        for i in self._others:
            found = minimise(problem.functions[i], y[problem.members[i]])
            least[i] = found.bound
            taken[incidence.indptr[i] : incidence.indptr[i + 1]] = found.members
        covers = np.bincount(incidence.indices[taken], minlength=len(y))
        bound = float(y.sum() + least.sum())
        return Subproblem(bound, 1 - covers.astype(np.float64), extra=Minima(y, least, taken))

    def ascent(self, multipliers: Floats) -> SubgradientAscent:
        return SubgradientAscent(self.solve, multipliers, _SLOW_RULE if self.is_slow else _RULE)

    def reduced_costs(self, minima: Minima, i: int) -> Floats:
        """Return by how much the bound rises if set `i` must cover each of its members."""
        h, y = self.problem.functions[i], minima.multipliers[self.problem.members[i]]
        checkpoint()
        if not np.isnan(cost := self.problem.fixed_costs[i]):
            return np.full(len(h), cost - y.sum() - minima.least[i])
        rises = np.zeros(len(h))
        for k, alone in enumerate(h.singletons().tolist()):
            # A member whose multiplier is all that it can cost belongs to some best subset.
            raised = y.copy()
            raised[k] = max(alone, y[k])
            rises[k] = minimise(h, raised).bound + raised[k] - y[k] - minima.least[i]
        return rises
