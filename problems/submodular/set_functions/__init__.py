"""Monotone submodular set functions.

Users write them over their own labels (`SetFunction` and its forms). A problem binds one to its
labels, which gives an `Indexed` function over positions, for models and algorithms.
"""

from stochnet.problems.submodular.set_functions.base import SetFunction
from stochnet.problems.submodular.set_functions.forms import (
    Additive,
    AnyActive,
    ConcaveOfWeight,
    Coverage,
    PairwiseReward,
    as_set_function,
)
from stochnet.problems.submodular.set_functions.indexed import (
    Indexed,
    IndexedAdditive,
    IndexedAnyActive,
    IndexedConcave,
    IndexedCoverage,
)

__all__ = [
    "Additive",
    "AnyActive",
    "ConcaveOfWeight",
    "Coverage",
    "Indexed",
    "IndexedAdditive",
    "IndexedAnyActive",
    "IndexedConcave",
    "IndexedCoverage",
    "PairwiseReward",
    "SetFunction",
    "as_set_function",
]
