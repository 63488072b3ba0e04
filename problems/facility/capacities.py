"""Capacities that a file gives, and that the uncapacitated kinds only check a plan against."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints

_ROUNDING = 1e-9


class IgnoredCapacities(NamedTuple):
    capacity: Floats
    demand: Floats
    """As in the file, where the problem may have 1 for a 0."""

    @property
    def can_bind(self) -> bool:
        return bool(self.capacity.min() * (1 + _ROUNDING) < self.demand.sum())

    def verdict(self, facilities: Sequence[Hashable], server: Ints) -> str:
        """Say whether they hold, given each client's facility, which is negative for none."""
        served = server >= 0
        load = np.bincount(server[served], self.demand[served], len(self.capacity))
        broken = np.flatnonzero(load > self.capacity * (1 + _ROUNDING))
        if not len(broken):
            return "the plan keeps within the capacities that were dropped"
        worst = broken[(load - self.capacity)[broken].argmax()]
        more = f", and at {len(broken) - 1:,} more" if len(broken) > 1 else ""
        return (
            f"the plan breaks the capacities that were dropped: at facility "
            f"{facilities[worst]!r}, which serves {load[worst]:.12g} with a capacity of "
            f"{self.capacity[worst]:.12g}{more}"
        )
