"""Algorithms for the stochastic Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.stochastic import auto, boosted_sampling, lp_rounding, recourse

__all__ = ["auto", "boosted_sampling", "lp_rounding", "recourse"]
