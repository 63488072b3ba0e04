"""Algorithms for set cover and vertex cover with submodular costs."""

from stochnet.algorithms.submodular.cover import auto, published

__all__ = ["auto", "published"]
