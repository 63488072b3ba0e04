"""Solutions of the cut LP's dual, and a check that knows nothing of how they were found."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InputError
from stochnet.core.stopping import checkpoint
from stochnet.problems.facility.group.problem import GroupFacilityLocation

ROUNDING = 1e-9


class Moat(NamedTuple):
    resource: Hashable
    width: float
    nodes: frozenset[Hashable]
    sites: frozenset[int]
    """The positions, in ``problem.sites``, of the sites inside."""


class Nest(NamedTuple):
    """Moats of one resource, any two of which are disjoint or nested."""

    resource: int
    width: Floats
    parent: Ints
    """The next larger moat, which comes later, or −1."""
    nodes: Ints
    innermost: Ints
    """The smallest moat round each of `nodes`."""


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """Moats round clients, whose widths overpay no edge and no facility: a lower bound."""

    problem: GroupFacilityLocation
    nests: tuple[Nest, ...]

    @property
    def value(self) -> float:
        return math.fsum(nest.width.sum() for nest in self.nests)

    def moats(self) -> Iterator[Moat]:
        """Spell out every moat of positive width."""
        labels, site_nodes = self.problem.network.nodes.labels, self.problem.sites.node.tolist()
        for nest in self.nests:
            inside: dict[int, set[int]] = {}
            for node, moat in zip(nest.nodes.tolist(), nest.innermost.tolist(), strict=True):
                inside.setdefault(moat, set()).add(node)
            for moat, width in enumerate(nest.width.tolist()):
                nodes = inside.pop(moat, set())
                if width > 0:
                    yield Moat(
                        self.problem.resources[nest.resource],
                        width,
                        frozenset(labels[v] for v in nodes if v < len(labels)),
                        frozenset(s for s, v in enumerate(site_nodes) if v in nodes),
                    )
                inside.setdefault(int(nest.parent[moat]), set()).update(nodes)

    def check(self) -> float:
        """Return the bound, or raise `InputError` naming a dual constraint that is broken."""
        problem, sites = self.problem, self.problem.sites
        by_resource: dict[int, list[Nest]] = {}
        for nest in self.nests:
            by_resource.setdefault(nest.resource, []).append(nest)
        paid = np.zeros(len(sites))
        for r, nests in by_resource.items():
            checkpoint()
            crossing, around = np.zeros(sites.first_gate), np.zeros(sites.root)
            for nest in nests:
                _add_loads(problem, nest, crossing, around)
            price = sites.prices(problem.resource_weights[r])[: sites.first_gate]
            for e in np.flatnonzero(crossing > price * (1 + ROUNDING)).tolist():
                if crossing[e] - price[e] > 1e-12 * around[sites.ends[e]].sum():
                    edge = repr(problem.edges[e]) if e < sites.first_stub else f"{e}, a stub,"
                    raise InputError(
                        f"the moats of resource {problem.resources[r]!r} that cross edge {edge} "
                        f"are {crossing[e]:g} wide, but it costs {price[e]:g}"
                    )
            paid += around[sites.node]
        for s in np.flatnonzero(paid > sites.fixed * (1 + ROUNDING) + 1e-12 * self.value).tolist():
            raise InputError(
                f"the moats round facility {problem.facilities[sites.facility[s]]!r} are "
                f"{paid[s]:g} wide, but it costs {sites.fixed[s]:g}"
            )
        return self.value

    def __repr__(self) -> str:
        count = sum(np.count_nonzero(nest.width) for nest in self.nests)
        return f"<Certificate: {count} moats, {self.value:.8g} wide in all>"


def _add_loads(
    problem: GroupFacilityLocation, nest: Nest, crossing: Floats, around: Floats
) -> None:
    """Add the width of the moats that each edge crosses, and of those round each node."""
    sites, outside = problem.sites, len(nest.width)  # one more moat, of no width, holds the rest
    parent = np.append(np.where(nest.parent < 0, outside, nest.parent), outside)
    if not (np.all(nest.width >= 0) and np.all(parent[:-1] > np.arange(outside))):
        raise InputError("a moat has a negative width, or comes after the one that holds it")
    moat = np.full(sites.root, outside)
    moat[nest.nodes] = nest.innermost

    holds_client = np.zeros(outside + 1, dtype=np.bool_)
    holds_client[moat[problem.client_numbers[nest.resource]]] = True
    total, jumps = np.append(nest.width, 0.0), [parent]
    while np.any(jumps[-1] < outside):  # pointer doubling: jumps[k] leads 2^k moats outward
        holds_client[jumps[-1][holds_client]] = True
        total = total + total[jumps[-1]]
        jumps.append(jumps[-1][jumps[-1]])
    if np.any(nest.width[~holds_client[:-1]]):
        raise InputError(f"a moat of resource {problem.resources[nest.resource]!r} has no client")

    first, second = (moat[sites.ends[: sites.first_gate, end]] for end in (0, 1))
    edges = np.flatnonzero(first != second)
    first, second = first[edges], second[edges]
    shared = _smallest_common(jumps, first, second)
    crossing[edges] += (total[first] - total[shared]) + (total[second] - total[shared])
    around += total[moat]


def _smallest_common(jumps: list[Ints], first: Ints, second: Ints) -> Ints:
    """Return the smallest moat that holds both, for each pair of moats."""
    depth = (np.arange(len(jumps[0])) < len(jumps[0]) - 1).astype(np.int64)
    for jump in jumps:
        depth = depth + depth[jump]
    gap = depth[first] - depth[second]
    deep, other = np.where(gap > 0, first, second), np.where(gap > 0, second, first)
    for level, jump in enumerate(jumps):
        deep = np.where(np.abs(gap) >> level & 1, jump[deep], deep)
    for jump in reversed(jumps):
        differ = jump[deep] != jump[other]
        deep, other = np.where(differ, jump[deep], deep), np.where(differ, jump[other], other)
    return np.where(deep == other, deep, jumps[0][deep])
