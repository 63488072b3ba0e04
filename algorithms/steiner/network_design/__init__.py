"""Algorithms for stochastic network design. Importing them registers their methods."""

from stochnet.algorithms.steiner.network_design import auto, lp_rounding, recourse

__all__ = ["auto", "lp_rounding", "recourse"]
