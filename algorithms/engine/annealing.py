"""Simulated annealing's schedule and acceptance rule (Kirkpatrick, Gelatt and Vecchi, 1983)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochnet.core.compiled import in_place


class Schedule(NamedTuple):
    """Geometric cooling, in units of what a typical move changes."""

    hot: float
    cold: float


class Batch(NamedTuple):
    """The iterations that a kernel makes in one call. Python looks at the clock in between."""

    iterations: int = 0
    temperature: float = 0.0
    """At the first iteration."""
    cooling: float = 1.0
    """The schedule's factor on the temperature from one iteration to the next."""
    seed: int = 0


def batches(
    schedule: Schedule, unit: float, iterations: int, size: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """Split one annealing run into batches of `size`. A typical move changes `unit`."""
    for done in range(0, iterations, size):
        yield Batch(
            min(size, iterations - done),
            float(unit * temperature(schedule, done / iterations)),
            (schedule.cold / schedule.hot) ** (1 / iterations),
            int(rng.integers(2**31)),
        )


@in_place
def temperature(schedule: Schedule, progress: float) -> float:
    """The temperature once the share `progress` of the moves has been made."""
    return schedule.hot * (schedule.cold / schedule.hot) ** progress


@in_place
def tolerated_loss(temperature: float, uniform: float) -> float:
    """Metropolis's rule: accept a move that loses no more than this. `uniform` is from [0, 1)."""
    return -temperature * math.log(1 - uniform)
