"""Vertex covers bought wholly in one stage. Each is optimal for its stage."""

from stochnet.algorithms.preplanning.vertex_cover.recourse import least_cover
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.methods import solve_with_fixed
from stochnet.problems.preplanning.vertex_cover import (
    IndependentCover,
    IndependentCoverPlan,
    PreplanVertexCover,
)


@method(PreplanVertexCover, "recourse-only")
def recourse_only(problem: PreplanVertexCover, run: Run) -> None:
    """Buy nothing now, and each scenario's best cover later."""
    solve_with_fixed(problem, run, {"first_stage": 0.0})


@method(PreplanVertexCover, "buy-everything")
def buy_everything(problem: PreplanVertexCover, run: Run) -> None:
    """Buy now the best cover of every edge of every scenario."""
    solve_with_fixed(problem, run, {"recourse": 0.0})


@method(IndependentCover, "recourse-only")
def wait_for_edges(problem: IndependentCover, run: Run) -> IndependentCoverPlan:
    """Buy nothing now."""
    return IndependentCoverPlan(())


@method(IndependentCover, "buy-everything")
def cover_all_edges(problem: IndependentCover, run: Run) -> IndependentCoverPlan:
    """Buy now the best cover of every edge that may turn up."""
    return problem.plan(least_cover(problem, run, problem.ends[problem.probabilities > 0])[0])
