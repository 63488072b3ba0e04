"""Algorithms for information networks."""

from stochnet.algorithms.maybecast.information_network import auto, published

__all__ = ["auto", "published"]
