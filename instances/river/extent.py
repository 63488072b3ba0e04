"""Which habitat counts: that up to the next barriers, and that inside the study area."""

from collections.abc import Collection, Hashable, Sequence

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, listing
from stochnet.instances.tables import warn
from stochnet.problems.river import Barrier

_ROUNDING = 1e-3
_FEWEST_COMPARISONS = 3
_COINCIDENCE = 2e-4
_SHARE = 0.9


def warn_if_cumulative(barriers: Sequence[Barrier], headers: Sequence[str]) -> None:
    """A cumulative habitat is never less than those of the next barriers up, taken together."""
    habitat, above = _habitats(barriers)
    for header, own, upper in zip(headers, habitat.T, above.T, strict=True):
        own, upper = own[upper > 0], upper[upper > 0]
        enough, more = own >= upper * (1 - _ROUNDING), own > upper * (1 + _ROUNDING)
        if more.sum() < max(_FEWEST_COMPARISONS, len(own) / 2) or enough.mean() < _SHARE:
            continue
        # If the two were unrelated, the lower one's share of their sum would be about uniform.
        # A few barriers are evidence only where each exceeds a half by little.
        excess = own[more] / (own[more] + upper[more]) - 0.5
        if np.log(excess).sum() < np.log(_COINCIDENCE):
            warn(
                f"the habitat in column {header!r} looks cumulative: at {enough.sum()} of "
                f"{len(own)} barriers it covers that of the next ones upstream. It should reach "
                "only up to the next barriers; --cumulative-habitat subtracts the rest"
            )


def without_cumulation(barriers: Sequence[Barrier]) -> list[Barrier]:
    habitat, above = _habitats(barriers)
    if len(short := np.flatnonzero((habitat < above * (1 - _ROUNDING)).any(axis=1))):
        raise InputError(
            "--cumulative-habitat is given, but the habitat is less than that of the next "
            f"barriers upstream at {listing((barriers[v].id for v in short.tolist()), 200)}"
        )
    own = np.maximum(habitat - above, 0).tolist()
    return [barrier._replace(habitat=x) for barrier, x in zip(barriers, own, strict=True)]


def within(barriers: Sequence[Barrier], inside: Collection[Hashable]) -> list[Barrier]:
    """Keep the barriers `inside`, and those below them as obstacles without habitat or repairs."""
    below = {barrier.id: barrier.downstream for barrier in barriers}
    kept = set(inside)
    for label in inside:
        while (label := below[label]) is not None and label not in kept:
            kept.add(label)
    if outside := [b.id for b in barriers if b.id in kept and b.id not in inside]:
        warn(
            f"fish must also pass barriers outside the region: {listing(outside, 5)}; "
            "these are not repaired, and their habitat does not count"
        )
    return [
        barrier if barrier.id in inside else barrier._replace(habitat=0.0, actions=())
        for barrier in barriers
        if barrier.id in kept
    ]


def _habitats(barriers: Sequence[Barrier]) -> tuple[Floats, Floats]:
    """Return each barrier's habitat and the sum over the next ones up, barriers × species."""
    numbers = {barrier.id: v for v, barrier in enumerate(barriers)}
    habitat = np.array([barrier.habitat for barrier in barriers])
    above = np.zeros((len(barriers) + 1, habitat.shape[1]))
    np.add.at(above, [numbers.get(barrier.downstream, -1) for barrier in barriers], habitat)
    return habitat, above[:-1]
