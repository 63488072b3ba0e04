"""Algorithms for the cheap path problem."""

from stochnet.algorithms.steiner.cheap_path import auto, published, recourse

__all__ = ["auto", "published", "recourse"]
