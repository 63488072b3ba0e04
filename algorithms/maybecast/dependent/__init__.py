"""Algorithms for dependent maybecast. Importing them registers their methods."""

from stochnet.algorithms.maybecast.dependent import auto, published

__all__ = ["auto", "published"]
