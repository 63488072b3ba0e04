"""The cheapest cover of edges that have just turned up."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.subruns import attempt
from stochnet.core.arrays import Ints, Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.preplanning.vertex_cover import IndependentCover, PreplanVertexCover
from stochnet.problems.preplanning.vertex_cover.covers import cover
from stochnet.problems.preplanning.vertex_cover.nodes import PricedNodes


@recourse_rule(PreplanVertexCover)
@recourse_rule(IndependentCover)
def recourse(
    problem: Any, run: Run, plan: Any, scenario: Any, inflation: float | None = None
) -> Recourse:
    """`scenario` is a list of edges."""
    if inflation is None:
        is_listed = isinstance(problem, PreplanVertexCover)
        inflation = problem.common_inflation() if is_listed else problem.inflation
    inflation = checks.non_negative(inflation, "the inflation")
    ends = problem.edge_numbers(scenario)
    now = problem.node_mask(plan.first_stage, "first_stage")
    later, optimal = least_cover(problem, run, ends[~now[ends].any(axis=1)])
    return Recourse(problem.labels(later), inflation * math.fsum(problem.cost[later]), optimal)


def least_cover(problem: PricedNodes, run: Run, ends: Ints) -> tuple[Mask, bool]:
    """Return the best cover found in time, and whether it is proved; the MIP runs if needed."""
    chosen, optimal = cover(ends, problem.cost)
    if optimal or run.expired:
        return chosen, optimal
    certain = PreplanVertexCover(problem.weights, [(1.0, problem.labelled(ends))], 2.0)
    own = run.subrun(certain)
    own.offer(certain.plan(chosen, np.zeros((1, len(chosen)), np.bool_)))
    with attempt(own), suppress(TooLargeError):
        solve_mip(certain, own)
    now, later = certain.masks(own.plan)
    return now | later[0], own.proved
