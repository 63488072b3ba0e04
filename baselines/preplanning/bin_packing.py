"""Bins bought without regard to the spread of the items."""

import math

from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking

_SAMPLES = 200


@method(PreplanBinPacking, "recourse-only")
def recourse_only(problem: PreplanBinPacking, run: Run) -> BinPackingPlan:
    """Buy nothing now."""
    return BinPackingPlan(0)


@method(PreplanBinPacking, "expected-volume")
def expected_volume(problem: PreplanBinPacking, run: Run) -> BinPackingPlan:
    """Buy as many bins as the items fill on average, rounded up."""
    if problem.listed is None:
        volume = sum(rows.sum(dtype=float) for rows in problem.batches(run.rng, _SAMPLES))
        volume /= _SAMPLES
    else:
        volume = problem.listed[0] @ problem.listed[1].sum(axis=1)
    return BinPackingPlan(math.ceil(volume / problem.scale.room - 1e-9))
