"""`auto`, sample average approximation, and the packing of items that have just turned up."""

import math
from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import Sampler, sample_average
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.preplanning.bin_packing.bounds import convolution_bound, fewest_bins
from stochnet.algorithms.preplanning.bin_packing.listed import RULE, ListedStages, exact_packing
from stochnet.algorithms.preplanning.bin_packing.published import best_purchase, sampled_counts
from stochnet.core.errors import TooLargeError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.items import IndependentItems
from stochnet.problems.preplanning.bin_packing.packing import bin_counts, bins_of
from stochnet.problems.preplanning.bin_packing.sizes import as_rows

_SAMPLES = 20_000
_MOST_CELLS = 5_000_000
_CELLS_PER_REPLICATION = 200_000


@method(PreplanBinPacking, "auto")
def auto(problem: PreplanBinPacking, run: Run) -> None:
    """The threshold, on exact packings if the outcomes can be listed, and else on a sample.

    The threshold is Minkoff's (Lemma 3.3), and the bounds are from dual feasible functions.
    """
    (_Sampled if problem.listed is None else ListedStages)(problem, run).solve()


class _Sampled(Stages[PreplanBinPacking]):
    rounds_without_limit = 1

    def construct(self) -> None:
        self._tally = np.zeros(1)
        if isinstance(self.problem.items, IndependentItems):
            self.run.prove(convolution_bound(self.problem.items, self.problem.inflation))
        self._sample_more()
        width = max(1, self.problem.items.draw(self.run.rng, 1).size)
        samples = min(1000, math.ceil(_CELLS_PER_REPLICATION / width))
        sample_average(self.problem, self.run, Sampler(_draw, _bound, _lift), samples=samples)

    def improve(self) -> None:
        if self.run.time_limit < math.inf:
            self._sample_more()

    def _sample_more(self) -> None:
        """It is settled once three standard errors in the tally would not move the threshold."""
        problem, run, inflation = self.problem, self.run, self.problem.inflation
        own, cells = run.subrun(problem, 0.7 * run.remaining), _MOST_CELLS << self.round
        tally = self._tally = sampled_counts(problem, own, RULE, _SAMPLES, self._tally, cells)
        error = 3 * math.sqrt(inflation / tally.sum())
        fewest, bins, most = (
            best_purchase(np.arange(len(tally)), tally, inflation * factor)[0]
            for factor in (1 - error, 1, 1 + error)
        )
        self.is_settled = fewest == most or tally.sum() >= _SAMPLES
        if run.plan is None or not fewest <= run.plan.bins <= most or self.is_settled:
            run.offer(BinPackingPlan(bins, RULE))


@method(PreplanBinPacking, "saa")
def saa(
    problem: PreplanBinPacking,
    run: Run,
    samples: int = 200,
    replications: int = 5,
    confidence: float = 0.95,
    executor: Any = None,
) -> None:
    """Sample average approximation: the threshold on several samples, and a statistical bound.

    The scheme is that of Kleywegt, Shapiro and Homem-de-Mello (2002).
    """
    width = problem.items.draw(np.random.default_rng(run.seed), 1).size
    if (size := checks.count(samples, "samples") * max(width, 10)) > _MOST_CELLS:
        raise TooLargeError(
            f"a sample would hold about {size:,} items, and the limit is {_MOST_CELLS:,}; "
            "take fewer samples, or use the method sampled-threshold or auto"
        )
    sampler = Sampler(_draw, _bound_and_pack, _lift)
    sample_average(problem, run, sampler, samples, replications, confidence, executor=executor)


@recourse_rule(PreplanBinPacking)
def recourse(problem: PreplanBinPacking, run: Run, plan: BinPackingPlan, scenario: Any) -> Recourse:
    """`scenario` is a list of sizes."""
    certain = PreplanBinPacking(None, 2, capacity=problem.capacity, scenarios=[(1, scenario)])
    [row], room = certain.outcomes()[1], certain.scale.room
    bins, least = bins_of(RULE, row, room), int(fewest_bins(row[None], room)[0])
    if len(bins) > max(least, plan.bins):
        bins, least = exact_packing(certain, run.subrun(certain), row, least)
    extra = max(0, len(bins) - int(plan.bins))
    optimal = len(bins) <= max(least, plan.bins)
    return Recourse(extra, problem.inflation * extra, optimal, certain.spell(bins))


def _draw(problem: PreplanBinPacking, rng: np.random.Generator, count: int) -> PreplanBinPacking:
    return problem.over(as_rows([row for rows in problem.batches(rng, count) for row in rows]))


def _lift(problem: PreplanBinPacking, sampled: PreplanBinPacking, plan: Any) -> BinPackingPlan:
    return BinPackingPlan(plan.bins, plan.rule)


def _bound(problem: PreplanBinPacking, run: Run) -> None:
    probabilities, rows = problem.outcomes()
    least = fewest_bins(rows, problem.scale.room)
    run.prove(best_purchase(least, probabilities, problem.inflation)[1])


def _bound_and_pack(problem: PreplanBinPacking, run: Run) -> BinPackingPlan:
    _bound(problem, run)
    probabilities, rows = problem.outcomes()
    counts = bin_counts(RULE, rows, problem.scale.room)
    return BinPackingPlan(best_purchase(counts, probabilities, problem.inflation)[0], RULE)
