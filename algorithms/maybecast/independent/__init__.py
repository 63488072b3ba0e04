"""Algorithms for maybecast."""

from stochnet.algorithms.maybecast.independent import auto, published, subset_dp

__all__ = ["auto", "published", "subset_dp"]
