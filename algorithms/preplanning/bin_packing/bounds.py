"""Lower bounds, by dual feasible functions: weights of which no bin holds more than a full load."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.preplanning.bin_packing.published import best_purchase
from stochnet.core.arrays import Ints
from stochnet.problems.preplanning.bin_packing.items import IndependentItems

_CUTOFFS = 12
_PARTS = 5
_CONVOLUTION_WORK = 200_000_000
_FINEST_GRID = 10_000


def _weightings(sizes: Ints, room: int) -> Iterator[tuple[Ints, int]]:
    """Yield (weights, a full load): Martello and Toth's cut-offs, then Fekete and Schepers's."""
    yield sizes, room
    small = np.unique(np.minimum(sizes, room - sizes + 1)[sizes > 0])
    small = small[2 * small <= room]
    for cutoff in small[:: max(1, len(small) // _CUTOFFS)].tolist():
        yield np.where(sizes > room - cutoff, room, sizes * (sizes >= cutoff)), room
    for k in range(1, _PARTS + 1):
        whole, rest = np.divmod((k + 1) * sizes, room)
        yield whole * (k + (rest > 0)), k * (k + 1)


def fewest_bins(rows: Ints, room: int) -> Ints:
    """Return a number of bins that each outcome needs."""
    sizes, places = np.unique(rows.ravel(), return_inverse=True)
    loads = _weightings(sizes, room)
    return np.max([-(-w[places].reshape(rows.shape).sum(axis=1) // full) for w, full in loads], 0)


def convolution_bound(items: IndependentItems, inflation: float) -> float:
    """Return the optimum if the bins needed were the total weight, rounded up.

    That total's distribution is computed on a grid, to which the weights are rounded down.
    """
    sizes, chances = (np.concatenate(part) for part in zip(*items.choices, strict=True))
    weights, full = max(_weightings(sizes, items.scale.room), key=lambda x: chances @ x[0] / x[1])
    by_mean = min(1.0, inflation) * float(chances @ weights) / full
    grid = min(full, _FINEST_GRID, _CONVOLUTION_WORK // (len(sizes) * len(items.choices)))
    if grid < 1:
        return by_mean
    steps, law, done = weights * grid // full, np.ones(1), 0
    for _, own in items.choices:
        shifts, done = steps[done : done + len(own)], done + len(own)
        law, before = np.zeros(len(law) + shifts.max()), law
        for shift, chance in zip(shifts.tolist(), own.tolist(), strict=True):
            law[shift : shift + len(before)] += chance * before
    return max(by_mean, best_purchase(-(-np.arange(len(law)) // grid), law, inflation)[1])
