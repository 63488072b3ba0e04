"""What a plan is free to spend, once the forced repairs are paid for."""

import math

from stochnet.core.arrays import Floats, Mask
from stochnet.problems.river.barrier_removal import BarrierRemoval


def extra_prices(problem: BarrierRemoval) -> tuple[Floats, float]:
    """Return each option's price beyond what is forced, and the budget that is left for that."""
    least = problem.price[problem.cheapest_choice()]
    return problem.price - least[problem.river.barrier_of], problem.spendable - math.fsum(least)


def usable_options(problem: BarrierRemoval) -> Mask:
    """Return the options that some plan within the budget takes."""
    extra, left = extra_prices(problem)
    return problem.allowed & (extra <= max(left, 0.0))
