"""Rounding a fractional solution of facility location."""

import numpy as np

from stochnet.algorithms.facility.location.published.primal_dual import reach_everyone
from stochnet.core.arrays import Floats, Mask

ROUNDING_FACTOR = 4.0

_RADIUS = 4 / 3 * (1 + 1e-12)
_TRACE = 1e-9


def round_fractional(opening: Floats, distance: Floats, demand: Floats, x: Floats) -> Mask:
    """Return open facilities for a fractional assignment `x`, facilities × clients.

    For metric distances and any y ≥ x, optimal or not, they cost at most 4 Σ opening_i y_i, and
    each client has one within 4 times its mean distance under `x`. So y itself is not needed. Each
    column of `x` must sum to 1 or more.

    By Markov's inequality a quarter of a client's assignment lies within 4/3 of its mean distance.
    Disjoint balls of that radius, smallest first, each open their cheapest facility.
    Shmoys, Tardos and Aardal, STOC 1997.
    """
    is_used = (x > _TRACE) & np.isfinite(distance)
    fraction = np.where(is_used, x, 0.0)
    mean = (fraction * np.where(is_used, distance, 0.0)).sum(axis=0) / fraction.sum(axis=0)
    in_ball = (is_used & (distance <= _RADIUS * mean)).T
    is_open = np.zeros(len(opening), dtype=np.bool_)
    is_taken = is_open.copy()
    for j in np.argsort(mean, kind="stable").tolist():
        ball = np.flatnonzero(in_ball[j])
        if not is_taken[ball].any():
            is_taken[ball] = True
            is_open[ball[np.argmin(opening[ball])]] = True
    return reach_everyone(opening, distance, demand, is_open)
