"""Algorithms for the cheap path problem."""

from stochnet.algorithms.steiner.cheap_path import auto, recourse, sampling

__all__ = ["auto", "recourse", "sampling"]
