"""Algorithms for maybecast."""

from stochnet.algorithms.maybecast.independent import auto, gathering, subsets

__all__ = ["auto", "gathering", "subsets"]
