"""Covering with submodular costs (Hayrapetyan, Swamy and Tardos, §5)."""

from stochnet.problems.submodular.cover.cover import CoverPlan, SubmodularCover
from stochnet.problems.submodular.cover.set_cover import SubmodularSetCover
from stochnet.problems.submodular.cover.vertex_cover import SubmodularVertexCover

__all__ = ["CoverPlan", "SubmodularCover", "SubmodularSetCover", "SubmodularVertexCover"]
