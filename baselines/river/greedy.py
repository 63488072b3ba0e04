"""One repair at a time. Neither rule sees that two barriers in a row are worth opening together."""

import math
from collections.abc import Callable

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.gains import gains

_NOISE = 1e-14


@method(BarrierRemoval, "greedy")
def greedy(problem: BarrierRemoval, run: Run) -> None:
    """Take the affordable repair with the largest gain, until none gains. Linear time a step."""
    _climb(problem, run, lambda gain, price: gain)


@method(BarrierRemoval, "greedy-ratio")
def greedy_ratio(problem: BarrierRemoval, run: Run) -> None:
    """Take the affordable repair with the largest gain per cost, free ones first."""

    def ratio(gain: Floats, price: Floats) -> Floats:
        return gain / price if (price > 0).all() else np.where(price > 0, 0.0, gain)

    _climb(problem, run, ratio)


def _climb(problem: BarrierRemoval, run: Run, merit: Callable[[Floats, Floats], Floats]) -> None:
    """A step may also swap a barrier's action for another, and pays the difference."""
    choice, barrier_of = problem.cheapest_choice(), problem.river.barrier_of
    value, left = problem.value(choice), problem.spendable - math.fsum(problem.price[choice])
    try:
        while not run.expired:
            gain, price = gains(problem, choice), problem.price - problem.price[choice][barrier_of]
            useful = np.flatnonzero(problem.allowed & (price <= left) & (gain > _NOISE * value))
            if not len(useful):
                return
            best = useful[merit(gain[useful], price[useful]).argmax()]
            choice[barrier_of[best]] = best
            value, left = value + gain[best], left - price[best]
    finally:
        run.offer(problem.plan(choice))
