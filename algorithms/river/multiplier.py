"""The line search for the budget's Lagrange multiplier, at which the best plan just spends it."""

import math

from stochnet.algorithms.river.program import Found


class Bracket:
    """The nearest plans either side of the budget, among those best at some multiplier."""

    def __init__(self, cheapest: Found, budget: float) -> None:
        self.budget = budget
        self._within = math.inf, cheapest
        self._beyond: tuple[float, Found] | None = None
        self._is_smooth = True

    @property
    def chord(self) -> float:
        """The value of the two plans' mix that spends the budget. No multiplier proves less."""
        low = self._within[1]
        return low.value + self._slope() * (self.budget - low.cost)

    def next_multiplier(self) -> float:
        """On a large river, spending falls as a power of the multiplier; else take the chord."""
        large, low = self._within
        small, high = self._beyond or (0.0, low)
        if not (self._is_smooth and 0 < small < large < math.inf and low.cost > 0):
            return self._slope()
        along = math.log(self.budget / low.cost) / math.log(high.cost / low.cost)
        return large * math.exp(along * math.log(small / large))

    def narrow(self, multiplier: float, found: Found) -> None:
        """Take in the best plan at `multiplier`, if it lies above the chord."""
        low = self._within[1]
        if found.value - low.value <= self._slope() * (found.cost - low.cost):
            self._is_smooth = False
        elif found.cost <= self.budget:
            self._within = multiplier, found
        else:
            self._beyond = multiplier, found

    def _slope(self) -> float:
        if self._beyond is None:
            return 0.0
        low, high = self._within[1], self._beyond[1]
        return max(0.0, (high.value - low.value) / (high.cost - low.cost))
