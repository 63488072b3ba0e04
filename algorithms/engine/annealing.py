"""Simulated annealing's schedule and acceptance rule (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math
from typing import NamedTuple

from stochnet.core.compiled import in_place


class Schedule(NamedTuple):
    """Geometric cooling, in units of what a typical move changes."""

    hot: float
    cold: float


@in_place
def temperature(schedule: Schedule, progress: float) -> float:
    """The temperature once the share `progress` of the moves has been made."""
    return schedule.hot * (schedule.cold / schedule.hot) ** progress


@in_place
def tolerated_loss(temperature: float, uniform: float) -> float:
    """Metropolis's rule: accept a move that loses no more than this. `uniform` is from [0, 1)."""
    return -temperature * math.log(1 - uniform)
