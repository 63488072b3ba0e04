"""Algorithms for the Steiner tree problem. Importing them registers their methods."""

from stochnet.algorithms.steiner.tree import auto, primal_dual

__all__ = ["auto", "primal_dual"]
