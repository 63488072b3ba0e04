"""Names for the array types used throughout."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

A = TypeVar("A", bound=np.ndarray)


def frozen(array: A) -> A:
    """Make `array` read-only, and return it."""
    array.setflags(write=False)
    return array


def array_of(values: Mapping[Any, float], shape: int | tuple[int, ...]) -> Floats:
    """Return values that are indexed by position as an array."""
    array = np.zeros(shape)
    for index, value in values.items():
        array[index] = value
    return array
