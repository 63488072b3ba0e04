"""Algorithms for prize-collecting Steiner trees. Importing them registers their methods."""

from stochnet.algorithms.submodular.prize_steiner import auto, published

__all__ = ["auto", "published"]
