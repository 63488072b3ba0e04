"""Algorithms for group facility location. Importing them registers their methods."""

from stochnet.algorithms.facility.group import auto, published

__all__ = ["auto", "published"]
