"""Algorithms for vertex cover with preplanning."""

from stochnet.algorithms.preplanning.vertex_cover import independent, k_matching, listed, recourse

__all__ = ["independent", "k_matching", "listed", "recourse"]
