"""The papers' algorithms for the stochastic Steiner tree problem."""

from stochnet.algorithms.steiner.stochastic.published import boosted_sampling, lp_rounding

__all__ = ["boosted_sampling", "lp_rounding"]
