"""Submodular minimisation by the point of least norm in the base polytope (Fujishige, Wolfe)."""

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.set_functions import Indexed

_GAP = 1e-11
_NEGLIGIBLE = 1e-12
_MOST_STALLS = 20


def min_norm_point(h: Indexed, weights: Floats) -> tuple[Mask, float]:
    """Return a set that minimises h(S) − weights(S), and a lower bound on that minimum.

    Any point x of the base polytope proves the bound Σ min(x_i, 0). The search ends when a level
    set of x meets it, or when rounding leaves x no nearer to the origin.
    """
    n, unit = len(h), float(np.abs(weights).sum())
    best, least, bound = np.zeros(n, dtype=np.bool_), 0.0, -np.inf
    x, shortest, stalls = -weights / unit, np.inf, 0
    corral, lambdas = np.empty((0, n)), np.empty(0)
    while stalls < _MOST_STALLS:
        checkpoint()
        order = np.argsort(x, kind="stable")
        vertex = np.empty(n)
        vertex[order] = (h.marginals(order) - weights[order]) / unit
        values = np.cumsum(vertex[order])
        last = n - 1 - int(np.argmin(values[::-1]))
        if values[last] <= least:
            best, least = np.isin(np.arange(n), order[: last + 1]), float(values[last])
        corral, lambdas = _nearest(
            np.vstack([corral, vertex]), np.append(lambdas, not len(lambdas))
        )
        x = lambdas @ corral
        bound = max(bound, float(np.minimum(x, 0.0).sum()))
        if least - bound <= _GAP:
            break
        stalls = 0 if x @ x < shortest else stalls + 1
        shortest = min(shortest, float(x @ x))
    return best, bound * unit


def _nearest(corral: Floats, lambdas: Floats) -> tuple[Floats, Floats]:
    """Wolfe's minor cycle: move towards the affine hull's nearest point, dropping vertices."""
    while len(corral) > 1:
        x = lambdas @ corral  # solving for a step from x keeps the small digits
        step = np.linalg.lstsq((corral[1:] - corral[0]).T, -x, rcond=None)[0]
        step = np.append(-step.sum(), step)
        if not (blocked := lambdas + step < 0).any():
            return corral, lambdas + step
        lambdas = lambdas + step * np.min(lambdas[blocked] / -step[blocked])
        kept = lambdas > _NEGLIGIBLE
        corral, lambdas = corral[kept], lambdas[kept] / lambdas[kept].sum()
    return corral, lambdas
