"""Sample average approximation and `auto` for independent edges."""

from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import (
    SampledStages,
    Sampler,
    best_of,
    sample_average,
)
from stochnet.algorithms.engine.subruns import attempt
from stochnet.algorithms.preplanning.vertex_cover import listed
from stochnet.algorithms.preplanning.vertex_cover.bounds import dual_bound
from stochnet.algorithms.preplanning.vertex_cover.local_search import annealed, improved
from stochnet.algorithms.preplanning.vertex_cover.subset_dp import all_pieces, subset_dp
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.sampling import Independent, merged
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
    """Sample average approximation: the MIP on several samples, and a statistical bound.

    The scheme is that of Kleywegt, Shapiro and Homem-de-Mello (2002).
    """
    if (size := checks.count(samples, "samples") * _scenario_size(problem)) > _LARGEST_SAMPLE:
        raise TooLargeError(
            f"a sample would hold about {size:,.0f} nodes and edges, and the limit is "
            f"{_LARGEST_SAMPLE:,}; take fewer samples, or use the method auto"
        )
    sampler = Sampler(_draw, listed.auto, _lift)
    sample_average(problem, run, sampler, samples, replications, confidence, executor=executor)


@method(IndependentCover, "auto")
def auto(problem: IndependentCover, run: Run) -> None:
    """The exact program if the pieces are small; otherwise annealing, local search and sampling.

    These are simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) and sample average
    approximation (Kleywegt, Shapiro and Homem-de-Mello, 2002).
    """
    _Stages(problem, run).solve()


class _Stages(SampledStages[IndependentCover]):
    def construct(self) -> None:
        problem, run, started = self.problem, self.run, self.run.elapsed
        run.offer(IndependentCoverPlan(()))
        self._reserve = 2 * (run.elapsed - started)
        run.prove(dual_bound(problem))
        if max(map(len, all_pieces(problem)), default=0) <= MOST_LISTED_EDGES:
            run.offer(subset_dp(problem, run))
            self.is_settled = True

    def improve(self) -> None:
        problem, run = self.problem, self.run
        plan = run.plan
        with attempt(run):
            plans = [plan := problem.plan(now) for now in annealed(problem, self._part(0.4))]
            plan = self._best([*plans, run.plan])
            now = improved(problem, self._part(0.4), problem.bought(plan))
            plan = self._best([plan, problem.plan(now)])
        is_small = len(problem.nodes) <= _MOST_NODES_FOR_MIP
        sampler = Sampler(_draw, listed.auto if is_small else listed.round_and_improve, _lift)
        self.challenge(plan, sampler, min(100, int(_SAMPLE_SIZE / _scenario_size(problem))))

    def _part(self, share: float) -> Run:
        return self.run.subrun(self.problem, share * max(0.0, self.run.remaining - self._reserve))

    def _best(self, plans: list[Any]) -> Any:
        return best_of(self.problem, self._part(0.7), plans, int(self.run.rng.integers(2**63)))
