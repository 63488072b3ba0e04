"""Algorithms for information networks."""

from stochnet.algorithms.maybecast.information_network import auto, embedding

__all__ = ["auto", "embedding"]
