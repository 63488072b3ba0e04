"""Sampling, rounding and `auto` for independent edges."""

from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import Sampler, best_of, sample_average
from stochnet.algorithms.preplanning.vertex_cover import listed
from stochnet.algorithms.preplanning.vertex_cover.bounds import dual_bound
from stochnet.algorithms.preplanning.vertex_cover.k_matching import recourse_factor
from stochnet.algorithms.preplanning.vertex_cover.search import annealed, polished
from stochnet.algorithms.preplanning.vertex_cover.subsets import all_pieces, subset_dp
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.result import Relaxation
from stochnet.core.run import Run
from stochnet.core.sampling import Independent, merged
from stochnet.core.watchdog import watchdog
from stochnet.models.formulation import array_of
from stochnet.models.methods import solve_relaxation
from stochnet.problems import checks
from stochnet.problems.preplanning.vertex_cover import (
    IndependentCover,
    IndependentCoverPlan,
    PreplanVertexCover,
)
from stochnet.problems.preplanning.vertex_cover.independent import MOST_LISTED_EDGES

_SAMPLE_SIZE = 10_000
"""Nodes and active edges in all the scenarios of one of auto's replications."""
_LARGEST_SAMPLE = 200_000
_MOST_NODES_FOR_MIP = 30


def _scenario_size(problem: IndependentCover) -> float:
    return len(problem.nodes) + float(problem.probabilities.sum())


def _draw(problem: IndependentCover, rng: np.random.Generator, count: int) -> PreplanVertexCover:
    outcomes = Independent(problem.probabilities).draw(rng, count)
    return PreplanVertexCover.of_outcomes(problem, *merged(outcomes))


def _lift(problem: IndependentCover, sampled: PreplanVertexCover, plan: Any) -> Any:
    return IndependentCoverPlan(plan.first_stage)


@method(IndependentCover, "saa")
def saa(
    problem: IndependentCover,
    run: Run,
    samples: int = 50,
    replications: int = 5,
    confidence: float = 0.95,
    executor: Any = None,
) -> None:
    """Sample average approximation: the MIP on several samples, and a statistical bound."""
    if (size := checks.count(samples, "samples") * _scenario_size(problem)) > _LARGEST_SAMPLE:
        raise TooLargeError(
            f"a sample would hold about {size:,.0f} nodes and edges, and the limit is "
            f"{_LARGEST_SAMPLE:,}; take fewer samples, or use the method auto"
        )
    sampler = Sampler(_draw, listed.auto, _lift)
    sample_average(problem, run, sampler, samples, replications, confidence, executor=executor)


@method(IndependentCover, "lp-rounding")
def lp_rounding(
    problem: IndependentCover, run: Run, relaxation: Relaxation | None = None
) -> IndependentCoverPlan:
    """Buy now what the LP over all outcomes buys a quarter of (Minkoff, §3.5.1)."""
    relaxation = relaxation or solve_relaxation(problem, run)
    now = array_of(relaxation["first_stage"], len(problem.nodes)) >= listed.QUARTER
    run.guarantee = listed.FACTOR * recourse_factor(problem, run, now)
    return problem.plan(now)


@method(IndependentCover, "auto")
def auto(problem: IndependentCover, run: Run) -> None:
    """The exact program if the pieces are small; otherwise annealing, local search and sampling."""
    nothing = problem.plan(np.zeros(len(problem.nodes), np.bool_))
    started = run.elapsed
    run.offer(nothing)
    reserve = 2 * (run.elapsed - started)
    with watchdog(run):
        run.prove(dual_bound(problem))
        largest = max(map(len, all_pieces(problem)), default=0)
    if largest <= MOST_LISTED_EDGES:
        run.offer(subset_dp(problem, run))
        return

    def part(share: float) -> Run:
        return run.subrun(problem, share * max(0.0, run.remaining - reserve))

    def best(plans: list[Any]) -> Any:
        return best_of(problem, part(0.7), plans, int(run.rng.integers(2**63)))

    plan = nothing
    try:
        plans = [plan := problem.plan(now) for now in annealed(problem, part(0.4))]
        plan = best([*plans, nothing])
        plan = best([plan, problem.plan(polished(problem, part(0.4), problem.bought(plan)))])
    except KeyboardInterrupt:
        run.interrupt()
    samples = min(100, int(_SAMPLE_SIZE / _scenario_size(problem)))
    if samples < 2 or run.expired:
        if plan.first_stage:
            run.offer(plan)
        return
    solve = listed.auto if len(problem.nodes) <= _MOST_NODES_FOR_MIP else listed.round_and_improve
    sample_average(problem, run, Sampler(_draw, solve, _lift), samples=samples, rivals=[plan])
