"""Algorithms for Steiner network predesign. Importing them registers their methods."""

from stochnet.algorithms.steiner.predesign import auto, published, second_stage

__all__ = ["auto", "published", "second_stage"]
