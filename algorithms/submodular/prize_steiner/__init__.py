"""Algorithms for prize-collecting Steiner trees. Importing them registers their methods."""

from stochnet.algorithms.submodular.prize_steiner import auto, primal_dual

__all__ = ["auto", "primal_dual"]
