"""Vertex cover with preplanning (Minkoff, §3.5): over listed scenarios, or independent edges."""

from stochnet.problems.preplanning.vertex_cover.independent import (
    IndependentCover,
    IndependentCoverPlan,
)
from stochnet.problems.preplanning.vertex_cover.listed import (
    PreplanVertexCover,
    PreplanVertexCoverPlan,
)

__all__ = [
    "IndependentCover",
    "IndependentCoverPlan",
    "PreplanVertexCover",
    "PreplanVertexCoverPlan",
]
