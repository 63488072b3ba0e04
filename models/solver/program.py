"""A linear or mixed-integer program as plain arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from stochnet.core.arrays import Floats, Mask

_FEASIBILITY = 1e-5
_DUAL_FEASIBILITY = 1e-6


@dataclass(frozen=True)
class Program:
    """min cost·x + offset subject to row_lower ≤ entries x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Floats
    offset: float
    entries: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    is_integer: Mask

    @property
    def best_bounds(self) -> Floats:
        """The bound at which each column costs least. It may be infinite."""
        return np.where(self.cost > 0, self.lower, self.upper)

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    def scaled(self, rows: Floats, units: Floats) -> "Program":
        """Multiply each row by its factor in `rows`, and count each column in its own unit."""
        entries = self.entries
        if np.any(rows != 1) or np.any(units != 1):
            data = entries.data * np.repeat(rows, np.diff(entries.indptr)) * units[entries.indices]
            entries = sparse.csr_array((data, entries.indices, entries.indptr), shape=entries.shape)
        sides = self.row_lower * rows, self.row_upper * rows
        limits = self.lower / units, self.upper / units
        return Program(self.cost * units, self.offset, entries, *sides, *limits, self.is_integer)

    def is_feasible(self, x: Floats) -> bool:
        """Check a point from a solver that was cut short, which may be any point at all."""
        sides, slack = self.entries @ x, _FEASIBILITY
        return bool(
            np.all((sides >= self.row_lower - slack) & (sides <= self.row_upper + slack))
            and np.all((x >= self.lower - slack) & (x <= self.upper + slack))
            and np.all(np.abs(x - np.round(x))[self.is_integer] <= slack)
        )

    def dual_bound(self, duals: Floats, x: Floats) -> float:
        """The Lagrangian bound of `duals`, which holds however inexact they are.

        A reduced cost that rounding alone gave the wrong sign is charged over the size of `x`.
        """
        side = np.where(duals > 0, self.row_lower, self.row_upper)
        duals, side = (np.where(np.isfinite(side), each, 0.0) for each in (duals, side))
        reduced = self.cost - duals @ self.entries
        end = np.where(reduced > 0, self.lower, self.upper)
        rounding = 1e-13 * np.abs(self.cost)
        end = np.where(np.abs(reduced) <= rounding, x, end)
        if (endless := np.isinf(end)).any():
            if np.any(np.abs(reduced[endless]) > _DUAL_FEASIBILITY + rounding[endless]):
                return -np.inf
            end[endless] = (x - np.sign(reduced) * np.abs(x).max())[endless]
        return float(duals @ side + reduced @ end) + self.offset

    def limits(self) -> list[tuple[float | None, float | None]]:
        """Each variable's bounds, with None for an infinite one."""
        pairs = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        return [(a if a > -np.inf else None, b if b < np.inf else None) for a, b in pairs]

    def rows(self) -> Iterator[tuple[int, list[tuple[int, float]], int, float]]:
        """Yield each row's number, terms, sense (−1 for ≥, 0 for =, 1 for ≤) and right side.

        A row with two different sides comes twice, and one with none not at all.
        """
        rows = self.entries
        terms = list(zip(rows.indices.tolist(), rows.data.tolist(), strict=True))
        sides = zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        for i, (lower, upper) in enumerate(sides):
            own = terms[rows.indptr[i] : rows.indptr[i + 1]]
            if lower == upper:
                yield i, own, 0, lower
                continue
            if lower > -np.inf:
                yield i, own, -1, lower
            if upper < np.inf:
                yield i, own, 1, upper


def power_of_two(near: Floats | float) -> Floats:
    """Scaling by a power of two loses no digits."""
    return np.exp2(np.round(np.log2(near)))
