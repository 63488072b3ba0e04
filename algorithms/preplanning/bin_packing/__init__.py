"""Algorithms for bin packing with preplanning."""

from stochnet.algorithms.preplanning.bin_packing import search, threshold

__all__ = ["search", "threshold"]
