"""Algorithms for the Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.tree import auto, published

__all__ = ["auto", "published"]
