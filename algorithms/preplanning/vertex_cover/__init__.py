"""Algorithms for vertex cover with preplanning."""

from stochnet.algorithms.preplanning.vertex_cover import independent, listed, published, recourse

__all__ = ["independent", "listed", "published", "recourse"]
