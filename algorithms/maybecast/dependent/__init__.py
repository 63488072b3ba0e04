"""Algorithms for dependent maybecast. Importing them registers their methods."""

from stochnet.algorithms.maybecast.dependent import auto, sampling

__all__ = ["auto", "sampling"]
