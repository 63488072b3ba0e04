"""The one rule for rounding a lower bound, and for ruling out a subproblem by it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochnet.core.compiled import in_place

SOLVER_ERROR = 1e-7
"""The `error` of a bound that comes from an LP or MIP solver."""


class Rounding(NamedTuple):
    """What is known of a minimised objective's values, and of the bounds computed on it."""

    step: float = 0.0
    """Every plan's value is a multiple of this; 0 if no such number is known."""
    error: float = 1e-10
    """How far, relative to its size, a computed bound may lie above the true one."""

    @classmethod
    def of(cls, *amounts: ArrayLike, error: float = 1e-10) -> "Rounding":
        """For an objective that adds up some of `amounts`, and never an infinite one."""
        finite = [(x := np.asarray(part, dtype=float))[~np.isinf(x)] for part in amounts]
        is_whole = all(np.array_equal(x, np.round(x)) for x in finite)
        return cls(float(is_whole), error)

    def up(self, bound: float) -> float:
        """Return the least value that a plan can have, if none is below `bound`."""
        if not self.step or not math.isfinite(bound):
            return bound
        slack = _slack(self, bound)
        return max(bound - slack, self.step * math.ceil((bound - slack) / self.step))

    def cutoff(self, incumbent: float) -> float:
        """A subproblem whose bound reaches this holds no plan that beats `incumbent`."""
        return cutoff(self, incumbent)


@in_place
def cutoff(rounding: Rounding, incumbent: float) -> float:
    """`Rounding.cutoff`, for kernels."""
    if incumbent == np.inf:
        return incumbent
    margin = rounding.step - 2 * _slack(rounding, incumbent)
    return incumbent - max(margin, rounding.error * abs(incumbent))


@in_place
def _slack(rounding: Rounding, size: float) -> float:
    return rounding.error * abs(size) + 1e-6 * rounding.step
