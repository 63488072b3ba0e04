"""Algorithms for the stochastic Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.stochastic import auto, published, recourse

__all__ = ["auto", "published", "recourse"]
