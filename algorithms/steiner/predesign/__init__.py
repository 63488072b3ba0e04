"""Algorithms for Steiner network predesign. Importing them registers their methods."""

from stochnet.algorithms.steiner.predesign import auto, published, recourse

__all__ = ["auto", "published", "recourse"]
