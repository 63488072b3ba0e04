"""The sampled threshold (Minkoff, §3.4)."""

import math

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError, unknown_name
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.preplanning.bin_packing import RULES, BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.packing import bin_counts
from stochnet.problems.preplanning.bin_packing.problem import samples_to_value

MOST_SAMPLES = 100_000_000

_PACKING_FACTOR = 1.5
"""Of first- and best-fit decreasing (Simchi-Levi, 1994)."""


def best_purchase(counts: Ints, weights: Floats, inflation: float) -> tuple[int, float]:
    """Return the most bins that are needed with a chance above 1/λ, and the cost (Lemma 3.3)."""
    at_least = np.bincount(counts, weights)[::-1].cumsum()[::-1][1:] / weights.sum()
    bins = int((inflation * at_least > 1).sum())
    return bins, bins + inflation * float(at_least[bins:].sum())


def sample_size(inflation: float, epsilon: float, delta: float) -> int:
    """Return Theorem 3.6's (1 + ε)·λ·(4/ε²)·ln(2/δ)."""
    epsilon = checks.proper_fraction(epsilon, "epsilon")
    delta = checks.proper_fraction(delta, "delta")
    count = (1 + epsilon) * inflation * 4 / epsilon / epsilon * math.log(2 / delta)
    if count > MOST_SAMPLES:
        raise TooLargeError(
            f"that takes {count:.3g} samples, and the limit is {MOST_SAMPLES:,}; "
            "raise epsilon, or use the method auto"
        )
    return max(1, math.ceil(count))


@method(PreplanBinPacking, "sampled-threshold")
def sampled_threshold(
    problem: PreplanBinPacking,
    run: Run,
    epsilon: float = 0.05,
    delta: float = 0.05,
    rule: str = "first-fit-decreasing",
) -> BinPackingPlan:
    """Buy each bin that over 1/λ of the sampled packings use (Minkoff, Theorem 3.6).

    With probability 1 − δ that is within (1 + ε)/(1 − ε) of the best purchase for the `rule`.
    """
    if rule not in RULES:
        raise unknown_name("rule", rule, RULES)
    wanted = sample_size(problem.inflation, epsilon, delta)
    tally = sampled_counts(problem, run, rule, wanted, np.zeros(1))
    bins, drawn = (
        best_purchase(np.arange(len(tally)), tally, problem.inflation)[0],
        int(tally.sum()),
    )
    run.details["samples"], run.randomized = drawn, True
    if drawn < wanted:
        run.note(f"no guarantee: there was time for {drawn:,} of the {wanted:,} samples")
    elif rule == "minimum-slack":
        run.note("no guarantee: none is proved for this rule")
    else:
        run.guarantee = _PACKING_FACTOR * (1 + epsilon) / (1 - epsilon)
        run.note(f"the guarantee holds with probability {1 - delta:g}")
    return BinPackingPlan(bins, rule)


def sampled_counts(
    problem: PreplanBinPacking,
    run: Run,
    rule: str,
    wanted: int,
    tally: Floats,
    most_cells: float = math.inf,
) -> Floats:
    """Add samples to `tally`, which counts outcomes by bins used. Leave time to value a plan."""
    started, cells, earlier = run.elapsed, 0, tally.sum()
    try:
        for rows in problem.batches(run.rng, wanted):
            counts = bin_counts(rule, rows, problem.scale.room)
            found = np.bincount(counts, minlength=len(tally))
            tally = np.pad(tally, (0, len(found) - len(tally))) + found
            cells += rows.size
            spent = run.elapsed - started
            to_value = spent * samples_to_value(rows.shape[1]) / (tally.sum() - earlier)
            if cells > most_cells or run.remaining <= min(to_value, spent):
                break
    except KeyboardInterrupt:
        if not tally.any():
            raise
        run.interrupt()
    return tally
