"""Algorithms for group facility location. Importing them registers their methods."""

from stochnet.algorithms.facility.group import auto, primal_dual

__all__ = ["auto", "primal_dual"]
