"""The least of h(S) − w(S), and of h(S) / w(S).

Each call is a `checkpoint`, so a loop of them keeps its time limit.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.submodular.set_functions.min_norm import min_norm_point
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import build_graph
from stochnet.core.graphs.flows import augment
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.set_functions import (
    Indexed,
    IndexedAdditive,
    IndexedConcave,
    IndexedCoverage,
)

_FLOW_UNITS = 1e4
"""What the weights sum to in a flow, whose kernel works to an absolute tolerance."""


class Minimum(NamedTuple):
    members: Mask
    value: float
    """At most 0, which the empty set gives."""
    bound: float
    """No set is below this. It equals `value` but for rounding."""


class Ratio(NamedTuple):
    members: Mask
    ratio: float


def minimise(h: Indexed, weights: Floats) -> Minimum:
    """Return a set that minimises h(S) − weights(S). It holds only members of positive weight.

    Additive and concave functions take a sort, coverage a minimum cut, and any other the
    minimum-norm point.
    """
    checkpoint()
    members, bound = np.zeros(len(h), dtype=np.bool_), np.inf
    useful = np.flatnonzero(weights > 0)  # h is monotone, so the others can only add
    if not len(useful):
        return Minimum(members, 0.0, 0.0)
    if isinstance(h, IndexedAdditive):
        members[useful] = h.weights[useful] <= weights[useful]
    elif isinstance(h, IndexedConcave):
        order = _by_density(h, weights, useful)
        values = np.append(0.0, np.cumsum(h.marginals(order) - weights[order]))
        members[order[: _last_least(values)]] = True
    elif isinstance(h, IndexedCoverage):
        members[useful], bound = _by_minimum_cut(h.restricted(useful), weights[useful])
    else:
        members[useful], bound = min_norm_point(h.restricted(useful), weights[useful])
    value = min(h.value(members) - float(weights[members].sum()), 0.0)
    return Minimum(members, value, min(bound, value))


def least_ratio(h: Indexed, weights: Floats, paid: Floats | None = None) -> Ratio:
    """Return a set of positive weight that minimises (h(S) − paid(S)) / weights(S).

    `weights` are non-negative, and `paid(S)` ≤ h(S) for all S. So the ratio is how far `paid` can
    move along `weights` until a set is tight. It is infinite if nothing has weight. Newton's
    method (Dinkelbach) takes few calls of `minimise`.
    """
    checkpoint()
    members = weights > 0
    if not members.any():
        return Ratio(members, np.inf)
    if paid is None and isinstance(h, IndexedConcave):
        order = _by_density(h, weights, np.flatnonzero(members))
        ratios = np.cumsum(h.marginals(order)) / np.cumsum(weights[order])
        last = _last_least(ratios)
        members[order[last + 1 :]] = False
        return Ratio(members, float(ratios[last]))
    paid = np.zeros(len(h)) if paid is None else paid
    members, best = members | (paid > 0), Ratio(members, np.inf)
    while (weight := float(weights[members].sum())) > 0:
        ratio = max(h.value(members) - float(paid[members].sum()), 0.0) / weight
        if ratio >= best.ratio * (1 - 1e-12):
            break
        best = Ratio(members, ratio)
        members = minimise(h, paid + ratio * weights).members
    return best


def _by_density(h: IndexedConcave, weights: Floats, members: Ints) -> Ints:
    """A concave curve is the least of its tangents, and each tangent's best set is a prefix."""
    return members[np.argsort(h.weights[members] / weights[members], kind="stable")]


def _last_least(values: Floats) -> int:
    return len(values) - 1 - int(np.argmin(values[::-1]))


def _by_minimum_cut(h: IndexedCoverage, weights: Floats) -> tuple[Mask, float]:
    """Send each member's weight to its items; those who cannot reach the sink are the set."""
    n, n_items = h.covers.shape
    source, sink = n + n_items, n + n_items + 1
    members, items = h.pairs
    tails = np.concatenate([np.full(n, source), members, n + np.arange(n_items)])
    heads = np.concatenate([np.arange(n), n + items, np.full(n_items, sink)])
    total = float(weights.sum())
    capacity = np.concatenate([weights, np.full(len(items), np.inf), h.weights])
    residual = np.zeros(2 * len(tails))
    residual[::2] = np.minimum(capacity, 2 * total) / total * _FLOW_UNITS
    graph = build_graph(sink + 1, np.column_stack([tails, heads]))
    direct = _send_directly(residual, n, members, items)
    sent, with_sink = augment(graph, residual, source, sink, 2 * _FLOW_UNITS)
    return ~with_sink[:n], total * ((direct + sent) / _FLOW_UNITS - 1)


def _send_directly(residual: Floats, n: int, members: Ints, items: Ints) -> float:
    """Fill the paths of three arcs in one pass; `augment` would search the graph for each."""
    room, sent = residual[::2].tolist(), 0.0
    lasts = (n + len(items) + items).tolist()
    for middle, (first, last) in enumerate(zip(members.tolist(), lasts, strict=True), n):
        amount = min(room[first], room[last])
        sent += amount
        for arc in (first, middle, last):
            room[arc] -= amount
    residual[1::2], residual[::2] = residual[::2] - room, room
    return sent
