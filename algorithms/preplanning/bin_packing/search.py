"""`auto`, sample average approximation, and the packing of items that have just turned up."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import Sampler, sample_average
from stochnet.algorithms.preplanning.bin_packing.bounds import convolution_bound, fewest_bins
from stochnet.algorithms.preplanning.bin_packing.threshold import best_purchase, sampled_purchase
from stochnet.core.arrays import Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.methods import mip
from stochnet.problems import checks
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.items import IndependentItems
from stochnet.problems.preplanning.bin_packing.packing import bin_counts, bins_of
from stochnet.problems.preplanning.bin_packing.problem import Bins
from stochnet.problems.preplanning.bin_packing.sizes import as_rows

_RULE = "best-of-three"
_SAMPLES = 20_000
_MOST_CELLS = 5_000_000
_CELLS_PER_REPLICATION = 200_000


@method(PreplanBinPacking, "auto")
def auto(problem: PreplanBinPacking, run: Run) -> None:
    """The threshold, on exact packings if the outcomes can be listed, and else on a sample."""
    if problem.listed is not None:
        _solve_listed(problem, run)
        return
    if isinstance(problem.items, IndependentItems):
        run.prove(convolution_bound(problem.items, problem.inflation))
    own = run.subrun(problem, 0.7 * run.remaining)
    plan = BinPackingPlan(sampled_purchase(problem, own, _RULE, _SAMPLES, _MOST_CELLS)[0], _RULE)
    run.offer(plan)
    width = max(1, problem.items.draw(run.rng, 1).size)
    samples = min(1000, math.ceil(_CELLS_PER_REPLICATION / width))
    sample_average(problem, run, Sampler(_draw, _bound, _lift), samples=samples)


@method(PreplanBinPacking, "saa")
def saa(
    problem: PreplanBinPacking,
    run: Run,
    samples: int = 200,
    replications: int = 5,
    confidence: float = 0.95,
    executor: Any = None,
) -> None:
    """Sample average approximation: the threshold on several samples, and a statistical bound."""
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
    bins, least = bins_of(_RULE, row, room), int(fewest_bins(row[None], room)[0])
    if len(bins) > max(least, plan.bins):
        bins, least = _exact_packing(certain, run.subrun(certain), row, least)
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
    counts = bin_counts(_RULE, rows, problem.scale.room)
    return BinPackingPlan(best_purchase(counts, probabilities, problem.inflation)[0], _RULE)


def _solve_listed(problem: PreplanBinPacking, run: Run) -> None:
    """Close the gap in each outcome that needs more bins than the bound would buy."""
    (probabilities, rows), room = problem.outcomes(), problem.scale.room
    least, counts = fewest_bins(rows, room), bin_counts(_RULE, rows, room)
    packings: list[Any] = []

    def hand_in() -> None:
        run.prove(best_purchase(least, probabilities, problem.inflation)[1])
        bins = best_purchase(counts, probabilities, problem.inflation)[0]
        run.offer(BinPackingPlan(bins, _RULE, tuple(packings)))

    hand_in()
    search = run.subrun(problem, run.remaining - run.elapsed)  # handing in takes as long again
    waiting = [k for k in np.argsort(-probabilities, kind="stable") if counts[k] > least[k]]
    for done, k in enumerate(waiting):
        if search.expired or run.proved:
            break
        if counts[k] > best_purchase(least, probabilities, problem.inflation)[0]:
            own = search.subrun(problem, search.remaining / min(len(waiting) - done, 4))
            bins, least[k] = _exact_packing(problem, own, rows[k], least[k])
            for note in own.notes:
                run.note(note)
            if len(bins) < counts[k]:
                counts[k] = len(bins)
                packings.append(problem.spell(bins))
    hand_in()


def _exact_packing(problem: PreplanBinPacking, run: Run, row: Ints, least: int) -> tuple[Bins, int]:
    """Return the best packing that the model finds in time, and a number of bins that is needed."""
    certain, bins = problem.over(row[None], 2.0), bins_of(_RULE, row, problem.scale.room)
    own = run.subrun(certain)
    try:
        with suppress(OutOfTime):
            mip(certain, own, warm_start=BinPackingPlan(len(bins), _RULE))
    except TooLargeError:
        run.note("some outcomes are too large for the exact packing model")
    except KeyboardInterrupt:
        run.interrupt()
    if own.plan is not None:
        bins = min([bins, *certain.given_packings(own.plan).values()], key=len)
    return bins, max(least, math.ceil((own.bound or 0.0) - 1e-4))
