"""Algorithms for stochastic network design. Importing them registers their methods."""

from stochnet.algorithms.steiner.network_design import auto, published, recourse

__all__ = ["auto", "published", "recourse"]
