"""Dependent maybecast (Hayrapetyan, Swamy and Tardos): clients that are active together."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InputError, located
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.maybecast.client_paths import ClientPaths, PathsPlan
from stochnet.problems.maybecast.crowds import chances_of_use
from stochnet.problems.network import Network

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_LEVELS = 100
MOST_MODEL_CLIENTS = 14
"""The model lists every set of clients."""
_ENTRIES_AT_ONCE = 1 << 18


class DistributionTree:
    """Branches numbered depth first, so that those below ``b`` are ``b + 1 … end[b] − 1``.

    Number 0 is the top, which is always on. Clients are numbered in the same order.
    """

    def __init__(self, branches: Any) -> None:
        self.children: list[list[int]] = [[]]
        self.client_at: dict[int, Hashable] = {}
        """The node of the client at each branch that ends in one."""
        rows = [[-1, 0, 0]]
        chances = [1.0]
        self._add(branches, 0, (), rows, chances)
        self.parent, self.depth, self.end = (frozen(x.copy()) for x in np.array(rows).T)
        self.chance: Floats = frozen(np.array(chances))
        self.leaves: Ints = frozen(np.array(list(self.client_at), dtype=np.int64))
        self.levels = int(self.depth[self.leaves].max(initial=0))

    def to_json(self, branch: int = 0) -> list[dict[str, Any]]:
        return [
            {"probability": float(self.chance[b])}
            | (
                {"client": self.client_at[b]}
                if b in self.client_at
                else {"branches": self.to_json(b)}
            )
            for b in self.children[branch]
        ]

    def _add(
        self, given: Any, above: int, place: tuple[int, ...], rows: list[Any], chances: list[float]
    ) -> None:
        if len(place) > MOST_LEVELS:
            raise InputError(f"the distribution tree has more than {MOST_LEVELS} levels")
        for position, branch in enumerate(checks.items(given, "branches"), 1):
            here, number = (*place, position), len(rows)
            with located("branch " + ".".join(map(str, here))):
                chance, client, below = _read_branch(branch)
            rows.append([above, len(here), number + 1])
            chances.append(chance)
            self.children.append([])
            self.children[above].append(number)
            if below is None:
                self.client_at[number] = client
            else:
                self._add(below, number, here, rows, chances)
        rows[above][2] = len(rows)


def _read_branch(branch: Any) -> tuple[float, Any, tuple[Any, ...] | None]:
    if isinstance(branch, tuple | list) and len(branch) == 2:
        second = "branches" if isinstance(branch[1], list) else "client"  # no label is a list
        branch = {"probability": branch[0], second: branch[1]}
    if not isinstance(branch, Mapping):
        raise InputError(
            f"expected (probability, client) or (probability, [branches]), not {branch!r}"
        )
    chance, client, below = checks.record(branch, ["probability"], ["client", "branches"]).values()
    if checks.non_negative(chance, "the probability") > 1:
        raise InputError(f"the probability must be at most 1, but is {chance}")
    if (client is None) == (below is None):
        raise InputError("give either a client or further branches, and not both")
    return float(chance), client, None if below is None else checks.items(below, "branches")


class DependentMaybecast(ClientPaths):
    """Give each client a path to the root, at the least expected cost of the edges in use.

    Each of `branches` is ``(probability, client)`` or ``(probability, [further branches])``, and
    is on with its probability, independently. A client is active if every branch down to it is on.
    `graph` is a networkx graph with costs in the attribute `weight`.
    """

    kind = "dependent-maybecast"

    def __init__(
        self, graph: Any, root: Hashable, branches: Iterable[Any], *, weight: str | None = "weight"
    ) -> None:
        self.distribution = DistributionTree(branches)
        super().__init__(graph, root, self.distribution.client_at.values(), weight)
        homes = np.full(len(self.distribution.chance), -1)
        homes[self.distribution.leaves] = self.client_numbers
        self.homes: Ints = frozen(homes)
        """The number of the client's node at each branch that ends in one, and otherwise −1."""

    def shares(self, sets: csr_array) -> Floats:
        """Return the exact probability that each set holds an active client."""
        sets = sets if sets.has_sorted_indices else sets.sorted_indices()
        shares, starts = np.zeros(sets.shape[0]), sets.indptr
        cuts = np.searchsorted(starts, np.arange(0, starts[-1], _ENTRIES_AT_ONCE)).tolist()
        for first, last in zip(cuts, [*cuts[1:], len(shares)], strict=False):
            rows = np.repeat(np.arange(first, last), np.diff(starts[first : last + 1]))
            if len(rows):
                rows, chances = self._fold(rows, sets.indices[starts[first] : starts[last]])
                shares[rows] = chances
        return shares

    def evaluate(self, plan: PathsPlan | Mapping[str, Any]) -> float:
        """Walk no route, since the routes together are far longer than the plan."""
        tree = self.distribution
        chances = chances_of_use(
            self.numbered(plan), len(self.edges), tree.parent, tree.chance, tree.leaves, tree.levels
        )
        return math.fsum((self.network.cost * chances)[chances > 0].tolist())

    def to_json(self) -> dict[str, Any]:
        return self.network.to_json() | {"root": self.root, "branches": self.distribution.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "branches"], ["nodes"])
        return cls(Network.from_json(data), data["root"], data["branches"])

    def _fold(self, rows: Ints, clients: Ints) -> tuple[Ints, Floats]:
        """Merge each set's deepest branches into their parents, until only the top is left.

        Depth-first numbers keep siblings next to each other. `reach` is the chance that a branch,
        if on, leads to an active client of the set.
        """
        tree = self.distribution
        at, reach = tree.leaves[clients], np.ones(len(rows))
        for level in range(tree.levels, 0, -1):
            deepest = tree.depth[at] == level
            with np.errstate(divide="ignore"):
                log_silent = np.log1p(-np.where(deepest, tree.chance[at], 1.0) * reach)
            at = np.where(deepest, tree.parent[at], at)
            firsts = np.flatnonzero(np.append(True, (at[1:] != at[:-1]) | (rows[1:] != rows[:-1])))
            reach = 0.0 - np.expm1(np.add.reduceat(log_silent, firsts))
            at, rows = at[firsts], rows[firsts]
        return rows, reach
