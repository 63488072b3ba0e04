"""The least entries of an array that is seen a block at a time."""

import numpy as np

from stochnet.core.arrays import Floats, Ints


class Cheapest:
    """Keeps the `most` least finite entries. Among equal ones, the first count."""

    def __init__(self, most: int) -> None:
        self._most, self._threshold = most, np.inf
        self._indices: Ints = np.empty(0, dtype=np.int64)
        self._values: Floats = np.empty(0)

    def add(self, start: int, block: Floats) -> None:
        found = np.flatnonzero(block < self._threshold)
        self._indices = np.append(self._indices, start + found)
        self._values = np.append(self._values, block[found])
        if len(self._values) > 2 * self._most:
            self._indices, self._values = self.in_order()
            self._threshold = self._values[-1]

    def in_order(self) -> tuple[Ints, Floats]:
        order = np.argsort(self._values, kind="stable")[: self._most]
        return self._indices[order], self._values[order]
