"""Algorithms for the multi-stage Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.multistage import auto, published, recourse

__all__ = ["auto", "published", "recourse"]
