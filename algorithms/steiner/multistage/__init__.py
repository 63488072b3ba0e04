"""Algorithms for the multi-stage Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.multistage import auto, boosted_sampling, recourse, reduction

__all__ = ["auto", "boosted_sampling", "recourse", "reduction"]
