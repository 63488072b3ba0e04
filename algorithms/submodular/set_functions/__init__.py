"""Optimising over the subsets of a monotone submodular function's members."""

from stochnet.algorithms.submodular.set_functions.minimise import (
    Minimum,
    Ratio,
    least_ratio,
    minimise,
)

__all__ = ["Minimum", "Ratio", "least_ratio", "minimise"]
