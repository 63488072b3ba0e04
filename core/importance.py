"""Importance sampling for independent things, so that a sample sees what is rare and costly.

Half of the outcomes are drawn with the true chances, and the rest with proposals under which the
rare is common. Each is weighted by its true chance over its chance under the whole mixture. This is
defensive mixture sampling (Hesterberg, 1995): no weight is above 2.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stochnet.core.arrays import Floats, Ints

Law = list[Floats]
"""Tables with a row for each thing, and in it the chance of each of its states."""

_OFTEN = 20
"""A state that a plain sample would hold fewer times than this is rare."""
_TINY = 1e-300
_MOST_TILTS = 12
_BISECTIONS = 16


def boosted(law: Law, effects: Law, samples: int, extra: float = 1.0) -> list[Law]:
    """Return a proposal with about `extra` more rare states in an outcome, or none if none is rare.

    `effects` says roughly what each state can do to the cost. Half of the boost goes by that times
    the chance, and half is spread evenly.
    """
    rare = [
        (p > 0) & (p * samples < _OFTEN) & (p < p.max(axis=1, keepdims=True)) & (effect > 0)
        for p, effect in zip(law, effects, strict=True)
    ]
    if not (count := sum(int(mask.sum()) for mask in rare)):
        return []
    stakes = [mask * p * effect for mask, p, effect in zip(rare, law, effects, strict=True)]
    total = max(sum(float(stake.sum()) for stake in stakes), _TINY)
    boosts = ((mask / count + stake / total) / 2 for mask, stake in zip(rare, stakes, strict=True))
    return [[_normalised(p + extra * boost) for p, boost in zip(law, boosts, strict=True)]]


def tilted(law: Law, loads: Law, rarest: float) -> list[Law]:
    """Return exponential tilts towards ever larger total loads, down to the chance `rarest`.

    A tilt with the divergence z²/2 centres on loads about z standard deviations above the mean.
    """
    largest = max((float(load.max()) for load in loads), default=0.0) or 1.0
    below = [(load - load.max(axis=1, keepdims=True)) / largest for load in loads]

    def tilt(log_rate: float) -> Law:
        factors = (np.exp(math.exp(log_rate) * load) for load in below)
        return [_normalised(p * factor + _TINY) for p, factor in zip(law, factors, strict=True)]

    def divergence(proposal: Law) -> float:
        return sum(float((q * _log_ratio(q, p)).sum()) for q, p in zip(proposal, law, strict=True))

    deepest, tilts = math.sqrt(-2 * math.log(rarest)), []
    for z in np.linspace(0, deepest, 1 + min(math.ceil(deepest / 1.5), _MOST_TILTS))[1:]:
        low, high = -10.0, 20.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if divergence(tilt(middle)) < z * z / 2 else (low, middle)
        tilts.append(tilt(high))
    return tilts


def weighted_batches(
    law: Law, proposals: Sequence[Law], rng: np.random.Generator, samples: int, batch: int
) -> Iterator[tuple[list[Ints], Floats]]:
    """Yield outcomes, as the state of each thing in each table, and their weights."""
    each = math.ceil(samples / (2 * len(proposals)))
    parts, counts = [law, *proposals], np.array([each * len(proposals)] + [each] * len(proposals))
    ratios = [
        np.stack([_log_ratio(part[t], p) for part in parts], axis=2) for t, p in enumerate(law)
    ]
    at_first_states = np.log(counts / counts.sum()) + sum(r[:, 0].sum(axis=0) for r in ratios)
    steps = [np.diff(ratio, axis=1) for ratio in ratios]
    for part, count in zip(parts, counts.tolist(), strict=True):
        limits = [table.cumsum(axis=1)[:, :-1] for table in part]
        for done in range(0, count, batch):
            rows, states = min(batch, count - done), []
            logs = np.tile(at_first_states, (rows, 1))
            for limit, step in zip(limits, steps, strict=True):
                drawn = rng.random((rows, len(limit)))
                states.append(np.zeros(drawn.shape, dtype=np.int64))
                for level in range(limit.shape[1]):
                    beyond = drawn >= limit[:, level]
                    states[-1] += beyond
                    logs += beyond @ step[:, level]
            yield states, np.exp(-np.logaddexp.reduce(logs, axis=1))


def _normalised(table: Floats) -> Floats:
    return table / table.sum(axis=1, keepdims=True)


def _log_ratio(above: Floats, below: Floats) -> Floats:
    return np.log(np.maximum(above, _TINY)) - np.log(np.maximum(below, _TINY))
