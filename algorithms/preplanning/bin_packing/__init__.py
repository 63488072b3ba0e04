"""Algorithms for bin packing with preplanning."""

from stochnet.algorithms.preplanning.bin_packing import auto, published

__all__ = ["auto", "published"]
