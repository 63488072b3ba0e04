"""Bounds from prices on the elements.

For any prices y ≥ 0, no cover costs less than Σ_e y_e + Σ_i min_T (h_i(T) − y(T)). The best prices
give the LP's value.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.submodular.cover import SubmodularCover
from stochnet.problems.submodular.set_functions import IndexedAdditive, IndexedConcave

_STEPS, _SLOW_STEPS = 1500, 60
_LEAST_STEP = 2e-3
_DEFLECTION = 0.7


class Response(NamedTuple):
    """What the sets would do at some prices."""

    prices: Floats
    bound: float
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

    def respond(self, entry_prices: Floats, least: Floats, taken: Mask) -> None:
        prices = entry_prices[self.entries] * self.real
        density = np.divide(self.weights, prices, np.full(prices.shape, np.inf), where=prices > 0)
        order = np.argsort(density, axis=1) + len(self.rank) * np.arange(len(prices))[:, None]
        costs = self.curve(self.weights.take(order).cumsum(axis=1).ravel()).reshape(order.shape)
        values = self.scales * costs - prices.take(order).cumsum(axis=1)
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

    def respond(self, prices: Floats) -> Response:
        problem, incidence = self.problem, self.problem.incidence
        least = np.fmin(problem.fixed_costs - incidence @ prices, 0.0)
        taken = np.repeat(least < 0, self._sizes)
        if self._batches:
            entry_prices = prices[incidence.indices]
            for batch in self._batches:
                batch.respond(entry_prices, least, taken)
        for i in self._others:
            found = minimise(problem.functions[i], prices[problem.members[i]])
            least[i] = found.bound
            taken[incidence.indptr[i] : incidence.indptr[i + 1]] = found.members
        return Response(prices, float(prices.sum() + least.sum()), least, taken)

    def ascend(
        self, run: Run, prices: Floats, visit: Callable[[Response], None] | None = None
    ) -> Response:
        """Improve the prices by deflected subgradient steps towards the value of the best plan."""
        steps = _SLOW_STEPS if self.is_slow else _STEPS
        best = now = self.respond(prices)
        direction, length, stalls = np.zeros(len(prices)), 1.0, 0
        for _ in range(steps):
            run.prove(best.bound)
            if run.finished or run.value is None or length < _LEAST_STEP:
                break
            covers = np.bincount(self.problem.incidence.indices[now.taken], minlength=len(prices))
            direction = _DEFLECTION * direction + (1 - _DEFLECTION) * (1 - covers)
            direction[(now.prices == 0) & (direction < 0)] = 0.0
            if (norm := float(direction @ direction)) < 1e-9:
                break
            step = length * (1 - _DEFLECTION) * (run.value - now.bound) / norm
            now = self.respond(np.maximum(now.prices + step * direction, 0.0))
            if visit:
                visit(now)
            if now.bound > best.bound:
                best, stalls = now, 0
            elif (stalls := stalls + 1) > 2 + steps // 100:
                length, stalls = length / 2, 0
        return best

    def penalties(self, response: Response, i: int) -> Floats:
        """Return by how much the bound rises if set `i` must cover each of its members."""
        h, prices = self.problem.functions[i], response.prices[self.problem.members[i]]
        if not np.isnan(cost := self.problem.fixed_costs[i]):
            return np.full(len(h), cost - prices.sum() - response.least[i])
        rises = np.zeros(len(h))
        for k, alone in enumerate(h.singletons().tolist()):
            # A member that is paid all that it can cost belongs to some best subset.
            bribed = prices.copy()
            bribed[k] = max(alone, prices[k])
            rises[k] = minimise(h, bribed).bound + bribed[k] - prices[k] - response.least[i]
        return rises
