"""Separation of generalised subtour constraints, logical constraints x ≤ y, and blossoms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.routing.exact.network import Network
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.trees import components
from stochnet.models.routing.subtours import starved_sets

_VIOLATION = 1e-3


class Cut(NamedTuple):
    """x(links within S) + x(`links`) ≤ y(S) − y(`key`) + `slack`, where S is `inside`."""

    inside: Mask
    key: int | None = None
    links: tuple[int, ...] = ()
    slack: int = 0


def no_good(network: Network, links: list[int]) -> Cut:
    return Cut(np.zeros(len(network), dtype=np.bool_), None, tuple(links), len(links) - 1)


def separate(network: Network, links: Ints, x: Floats, y: Floats) -> list[Cut]:
    """Return cuts that the point violates. There is one for any whole point with a subtour."""
    used = x > 1e-7
    links, x = links[used], x[used]
    ends = np.column_stack(np.divmod(links, len(network)))
    both, distance = network.undirected, network.problem.distance
    sets = starved_sets(
        ends, x / (1 + both), y, network.is_source, distance, both_ways=both, violation=_VIOLATION
    )
    cuts = [Cut(inside, key) for inside, key in sets]
    cuts += _logical(network, links, ends, x, y)
    if both:
        cuts += _blossoms(network, links, ends, x)
    return cuts


def _logical(network: Network, links: Ints, ends: Ints, x: Floats, y: Floats) -> Iterator[Cut]:
    """The links between two nodes, both directions together, weigh no more than either."""
    nodes = np.arange(len(network))
    if not network.undirected:
        _, pair = np.unique(ends.min(axis=1) * len(nodes) + ends.max(axis=1), return_inverse=True)
        x = np.bincount(pair, x).astype(float)[pair]
    seen = set()
    for e, side in np.argwhere(x[:, None] > y[ends] + _VIOLATION).tolist():
        light, other = int(ends[e, side]), int(ends[e, 1 - side])
        if network.undirected or network.is_source[light] or network.is_source[other]:
            yield Cut(nodes == light, None, (int(links[e]),))
        elif (light, other) not in seen:
            seen.add((light, other))
            yield Cut((nodes == light) | (nodes == other), other)


def _blossoms(network: Network, links: Ints, ends: Ints, x: Floats) -> Iterator[Cut]:
    """A cycle cannot use an odd number of the links that leave a set, and no other.

    The sets tried are the components of the fractional links.
    """
    n, part = len(network), x < 1 - _VIOLATION
    if not part.any():
        return
    component = components(n, ends[part])
    sides = component[ends]
    crossing = sides[:, 0] != sides[:, 1]
    teeth = np.bincount(sides[crossing].ravel())
    for handle in np.flatnonzero((teeth % 2 == 1) & (teeth > 1)).tolist():
        own = links[crossing & (sides == handle).any(axis=1)]
        yield Cut(component == handle, None, tuple(own.tolist()), len(own) // 2)
