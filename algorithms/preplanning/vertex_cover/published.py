"""LP rounding, and the k-matching algorithm for independent edges (Minkoff, §3.5)."""

import math

import numpy as np

from stochnet.algorithms.engine.exact import solve_relaxation
from stochnet.core.arrays import Ints, Mask, array_of
from stochnet.core.errors import UnsuitedError
from stochnet.core.registry import method
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.problems.preplanning.vertex_cover import (
    IndependentCover,
    IndependentCoverPlan,
    PreplanVertexCover,
    PreplanVertexCoverPlan,
)
from stochnet.problems.preplanning.vertex_cover.covers import MOST_EXACT_NODES

FACTOR = 4.0

_QUARTER = 0.25 - 1e-6
_WORTH_PLANNING = 3.0
_TIGHT_FACTOR = 3.0


@method(PreplanVertexCover, "lp-rounding")
def lp_rounding(
    problem: PreplanVertexCover, run: Run, relaxation: Relaxation | None = None
) -> PreplanVertexCoverPlan:
    """Buy whatever the LP buys a quarter of: at most 4 times the LP (Minkoff, §3.5.1).

    An edge's four variables sum to 1 or more, so one of them is at least ¼. Linear time.
    """
    now, later = rounded(problem, run, relaxation)
    run.guarantee = FACTOR
    return problem.plan(now, later & ~now)


def rounded(
    problem: PreplanVertexCover, run: Run, relaxation: Relaxation | None = None
) -> tuple[Mask, Mask]:
    """Return what the LP buys a quarter of, now and in each scenario."""
    relaxation = relaxation or solve_relaxation(problem, run)
    now = array_of(relaxation["first_stage"], len(problem.nodes))
    later = array_of(relaxation["recourse"], problem.recourse_costs.shape)
    return now >= _QUARTER, later >= _QUARTER


@method(IndependentCover, "lp-rounding")
def lp_rounding_over_all_outcomes(
    problem: IndependentCover, run: Run, relaxation: Relaxation | None = None
) -> IndependentCoverPlan:
    """Buy now what the LP over all outcomes buys a quarter of (Minkoff, §3.5.1)."""
    relaxation = relaxation or solve_relaxation(problem, run)
    now = array_of(relaxation["first_stage"], len(problem.nodes)) >= _QUARTER
    run.guarantee = FACTOR * recourse_factor(problem, run, now)
    return problem.plan(now)


@method(IndependentCover, "k-matching")
def k_matching(problem: IndependentCover, run: Run) -> IndependentCoverPlan:
    """Buy the tight nodes of a maximal k-matching: a factor of 4 (Minkoff, Theorem 3.13).

    Below an inflation of 3 nothing is bought. Linear time.
    """
    if len(set(problem.probabilities.tolist())) > 1:
        raise UnsuitedError("k-matching needs one probability for all edges; auto does not")
    inflation, now = problem.inflation, np.zeros(len(problem.nodes), np.bool_)
    if inflation < _WORTH_PLANNING or not problem.probabilities.any():
        run.guarantee = max(1.0, inflation) * recourse_factor(problem, run, now)
        return problem.plan(now)
    k = run.details["k"] = degree_threshold(float(problem.probabilities[0]), inflation)
    now = tight_nodes(len(now), problem.ends, k)
    if np.ptp(problem.cost[problem.ends]) or not np.ptp(problem.ends, axis=1).all():
        run.note("no guarantee: it is proved for nodes of equal weight, and no loops")
    else:
        run.guarantee = _TIGHT_FACTOR + recourse_factor(problem, run, now)
    return problem.plan(now)


def degree_threshold(probability: float, inflation: float) -> int:
    """Return ⌈log_(1−p)(1 − 1/λ)⌉: the fewest edges of which one turns up with chance 1/λ."""
    if probability * inflation >= 1:
        return 1
    return math.ceil(min(math.log1p(-1 / inflation) / math.log1p(-probability), 1e18) - 1e-9)


def tight_nodes(n_nodes: int, ends: Ints, k: int) -> Mask:
    """Take each edge in turn unless an end has `k` already, and return the nodes that do."""
    degree = [0] * n_nodes
    for u, v in ends.tolist():
        if degree[u] < k and degree[v] < k:
            degree[u], degree[v] = degree[u] + 1, degree[v] + 1
    return np.array(degree) == k


def recourse_factor(problem: IndependentCover, run: Run, now: Mask) -> float:
    """Return 1 if the recourse after buying `now` is optimal in every outcome, and otherwise 2."""
    for edges in problem.pieces(problem.left_over(now)):
        n_nodes = len(np.unique(problem.ends[edges]))
        if MOST_EXACT_NODES < n_nodes <= len(edges):
            run.note("the guarantee allows for a factor of 2 in the recourse, on large pieces")
            return 2.0
    return 1.0
