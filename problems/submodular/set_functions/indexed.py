"""Set functions over the positions 0 … n − 1, in the shapes that algorithms can exploit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.problems.submodular.set_functions.spot_check import check_chain

if TYPE_CHECKING:
    from scipy.sparse import csr_array

CERTAIN = 40.0
"""The hazard −ln(1 − p) that stands for p = 1: in floating point, 1 − exp(−40) is 1."""


class Indexed(ABC):
    """A monotone submodular function h with h(∅) = 0."""

    @abstractmethod
    def __len__(self) -> int:
        """Return the number of members."""

    @abstractmethod
    def marginals(self, order: Ints) -> Floats:
        """Return what each of `order` adds to those before it. It need not list every member."""

    @abstractmethod
    def restricted(self, members: Ints) -> "Indexed":
        """Return the function on some distinct members, which are numbered anew as listed."""

    def value(self, chosen: Mask) -> float:
        return float(self.marginals(np.flatnonzero(chosen)).sum())

    def singletons(self) -> Floats:
        """Return h({i}) for each member i."""
        return np.array([self.marginals(np.array([i]))[0] for i in range(len(self))])

    def subgradient(self, x: Floats) -> Floats:
        """Return the greedy vertex g for `x`: g(S) ≤ h(S) for all S, and g·x is the largest such.

        For x ≥ 0, g·x is the Lovász extension of h at x.
        """
        order = np.argsort(-x, kind="stable")
        vertex = np.empty(len(self))
        vertex[order] = self.marginals(order)
        return vertex

    def __deepcopy__(self, _: Any) -> Self:
        return self  # a clone of a model shares its functions


@dataclass(frozen=True, eq=False)
class IndexedAdditive(Indexed):
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)

    def marginals(self, order: Ints) -> Floats:
        return self.weights[order]

    def restricted(self, members: Ints) -> Self:
        return replace(self, weights=self.weights[members])

    def singletons(self) -> Floats:
        return self.weights.copy()


@dataclass(frozen=True, eq=False)
class IndexedConcave(Indexed):
    """h(S) = scale × curve(Σ_(i in S) weights[i])"""

    weights: Floats
    curve: Callable[[Floats], Floats]
    scale: float

    def __len__(self) -> int:
        return len(self.weights)

    def marginals(self, order: Ints) -> Floats:
        values = self.scale * self.curve(np.cumsum(self.weights[order]))
        values[1:] -= values[:-1].copy()
        return np.maximum(values, 0.0)

    def restricted(self, members: Ints) -> Self:
        return replace(self, weights=self.weights[members])

    def singletons(self) -> Floats:
        return self.scale * self.curve(self.weights)

    @cached_property
    def fixed_charge(self) -> float | None:
        """The one value of all sets that weigh anything, if they have but one."""
        weights = self.weights[self.weights > 0]
        if not len(weights):
            return 0.0
        least, most = self.scale * self.curve(np.array([weights.min(), weights.sum()]))
        return float(most) if least == most else None


class IndexedAnyActive(IndexedConcave):
    """The weights are hazards −ln(1 − p), and the curve is `chance_of`."""

    @classmethod
    def of(cls, probabilities: Floats, scale: float) -> Self:
        with np.errstate(divide="ignore"):
            return cls(np.minimum(-np.log1p(-probabilities), CERTAIN), chance_of, scale)

    @property
    def probabilities(self) -> Floats:
        return chance_of(self.weights)


def chance_of(hazard: Floats) -> Floats:
    return -np.expm1(-hazard)


@dataclass(frozen=True, eq=False)
class IndexedCoverage(Indexed):
    """h(S) = the weight of the items that S covers."""

    covers: "csr_array"
    """Members × items, with entries of 1."""
    weights: Floats

    def __len__(self) -> int:
        return int(self.covers.shape[0])

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The member and the item of each entry of `covers`."""
        members = np.repeat(np.arange(len(self)), np.diff(self.covers.indptr))
        return members, self.covers.indices.astype(np.int64)

    def marginals(self, order: Ints) -> Floats:
        (members, items), never = self.pairs, len(order)
        turn = np.full(len(self), never)
        turn[order] = np.arange(never)
        first = np.full(len(self.weights), never)
        np.minimum.at(first, items, turn[members])
        return np.bincount(first, self.weights, never + 1)[:never].astype(np.float64)

    def restricted(self, members: Ints) -> Self:
        from scipy.sparse import csr_array

        rows = self.covers[members]
        items, columns = np.unique(rows.indices, return_inverse=True)
        covers = csr_array((rows.data, columns, rows.indptr), (len(members), len(items)))
        return replace(self, covers=covers, weights=self.weights[items])

    def singletons(self) -> Floats:
        return np.asarray(self.covers @ self.weights)


@dataclass(frozen=True, eq=False)
class IndexedOracle(Indexed):
    """A function of which only the values are known."""

    function: Callable[[frozenset[Hashable]], float]
    labels: tuple[Hashable, ...]

    def __len__(self) -> int:
        return len(self.labels)

    def value(self, chosen: Mask) -> float:
        return self.function(frozenset(self.labels[i] for i in np.flatnonzero(chosen).tolist()))

    def marginals(self, order: Ints) -> Floats:
        listed = [self.labels[i] for i in order.tolist()]
        values = [self.function(frozenset(listed[:k])) for k in range(len(listed) + 1)]
        check_chain(self.function, listed, values)
        return np.maximum(np.diff(values), 0.0)

    def restricted(self, members: Ints) -> Self:
        return replace(self, labels=tuple(self.labels[i] for i in members.tolist()))
