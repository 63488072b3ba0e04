"""Algorithms for vertex cover with preplanning, over listed scenarios."""

import numpy as np

from stochnet.algorithms.preplanning.vertex_cover.bounds import matching_bound
from stochnet.core.arrays import Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.result import Relaxation
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.formulation import array_of
from stochnet.models.methods import mip, solve_relaxation
from stochnet.models.preplanning.vertex_cover import covers_used
from stochnet.problems.preplanning.vertex_cover import PreplanVertexCover, PreplanVertexCoverPlan

QUARTER = 0.25 - 1e-6
FACTOR = 4.0

_QUICK_LP = 20_000


@method(PreplanVertexCover, "lp-rounding")
def lp_rounding(
    problem: PreplanVertexCover, run: Run, relaxation: Relaxation | None = None
) -> PreplanVertexCoverPlan:
    """Buy whatever the LP buys a quarter of: at most 4 times the LP (Minkoff, §3.5.1).

    An edge's four variables sum to 1 or more, so one of them is at least ¼. Linear time.
    """
    now, later = _rounded(problem, relaxation or solve_relaxation(problem, run))
    run.guarantee = FACTOR
    return problem.plan(now, later & ~now)


@method(PreplanVertexCover, "auto")
def auto(problem: PreplanVertexCover, run: Run) -> None:
    """LP rounding, improved by the threshold property, as a start for the MIP."""
    try:
        round_and_improve(problem, run)
    except TooLargeError:
        run.note("the model is too large, so the bound is from a matching in each scenario")
        return
    if not run.finished:
        mip(problem, run, warm_start=run.plan)


def round_and_improve(problem: PreplanVertexCover, run: Run) -> None:
    everything = np.ones(problem.recourse_costs.shape, dtype=np.bool_)
    improve(problem, run, ~everything[0], everything)
    if everything.size > _QUICK_LP:
        with watchdog(run):
            run.prove(matching_bound(problem))
    improve(problem, run, *_rounded(problem, solve_relaxation(problem, run)))
    run.guarantee = FACTOR


def improve(problem: PreplanVertexCover, run: Run, now: Mask, later: Mask) -> None:
    """Drop needless nodes, and buy now those that cost more later, until neither helps."""
    value = np.inf
    while True:
        used = covers_used(problem, now, later)
        now = problem.probabilities @ (problem.recourse_costs * used) > problem.cost
        later = used & ~now
        value, before = run.offer(problem.plan(now, later)), value
        if value >= before or run.expired:
            return


def _rounded(problem: PreplanVertexCover, relaxation: Relaxation) -> tuple[Mask, Mask]:
    now = array_of(relaxation["first_stage"], len(problem.nodes))
    later = array_of(relaxation["recourse"], problem.recourse_costs.shape)
    return now >= QUARTER, later >= QUARTER
