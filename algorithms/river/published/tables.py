"""Tables of plans for a catchment, and the two ways to join them.

A row is (cost, ν, μ, z): the habitat reached from the catchment's foot, the habitat that arrives
there, and the value earned inside. The upstream objective needs only z. Rows are sorted by cost.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.river.published.sweep import (
    MOST_PAIRS,
    MOST_ROWS,
    NOTHING,
    Sweep,
    check_size,
)
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel

COST, NU, MU, Z = range(4)

_SOURCES = 4
"""Inside the kernels, a row is followed by the numbers of the two rows that it joins."""


class Table(NamedTuple):
    rows: Floats
    entry: int


EMPTY = Table(np.zeros((1, 4)), NOTHING)


def best_by_cost(
    sweep: Sweep, left: Table, right: Table, factor: Floats | None = None, step: float = 0.0
) -> Table:
    """Join all affordable pairs of rows, and keep those whose z beats that of every cheaper one.

    Each z is first multiplied by the right row's `factor`, and rounded down to whole `step`s.
    """
    _check_pairs(sweep, left, right)
    factor = np.ones(len(right.rows)) if factor is None else factor
    kept = _merge(left.rows, right.rows, factor, step, sweep.budget, MOST_ROWS, sweep.run.stop)
    sweep.run.check()
    check_size(len(kept), MOST_ROWS)
    return _table(sweep, left, right, kept)


def added_up(sweep: Sweep, parts: list[Table], error: float = 0.0) -> Table:
    """Join parts whose values simply add, rounding away at most `error` of any plan's value.

    Pairing them off keeps most joins small. Each round gets an equal share of `error`.
    """
    rounds = (len(parts) - 1).bit_length()
    while len(parts) > 1:
        pairs = list(zip(parts[::2], parts[1::2], strict=False))
        step = error / rounds / len(pairs) if len(parts) > 2 else 0.0
        joined = [best_by_cost(sweep, *longer_first(*pair), step=step) for pair in pairs]
        parts = joined + parts[2 * len(joined) :]
    return parts[0] if parts else EMPTY


def at_the_sea(sweep: Sweep, rivers: list[Table], loss: float) -> Table:
    """Add up separate rivers, rounding away at most the fraction `loss` of the optimum."""
    # Spending everything on one river is a plan, so the optimum is worth at least as much.
    unrepaired = sum(river.rows[0, Z] for river in rivers)
    most_gain = max(river.rows[-1, Z] - river.rows[0, Z] for river in rivers)
    return added_up(sweep, rivers, loss * float(unrepaired + most_gain))


def longer_first(one: Table, other: Table) -> tuple[Table, Table]:
    return (one, other) if len(one.rows) >= len(other.rows) else (other, one)


def cheapest_by_tuple(sweep: Sweep, left: Table, right: Table, steps: Floats) -> Table:
    """Join all affordable pairs of rows, and keep the cheapest for each rounded (ν, μ, z).

    A step of 0 rounds nothing. A row goes if another is no dearer and no worse in all three.
    """
    _check_pairs(sweep, left, right)
    room, run = 4 * (len(left.rows) + len(right.rows)), sweep.run
    while True:
        room = min(room, MOST_ROWS)
        kept, slots = np.empty((room, _SOURCES + 2)), np.zeros(2 << room.bit_length(), np.int32)
        size = _file(kept, slots, left.rows, right.rows, steps, sweep.budget, run.stop)
        run.check()
        if size < room:
            break
        check_size(room + 1, MOST_ROWS)
        room *= 8
    kept = kept[:size]
    kept = kept[np.lexsort((-kept[:, MU], -kept[:, NU], -kept[:, Z], kept[:, COST]))]
    kept = kept[_undominated(kept, run.stop)]
    run.check()
    return _table(sweep, left, right, kept)


def spread(left: Table, right: Table) -> Floats:
    """Return how far apart two joined rows can lie in ν, μ and z."""
    ends = [(end(left.rows, axis=0), end(right.rows, axis=0)) for end in (np.min, np.max)]
    low, high = (
        np.array([a[NU] + b[NU], a[MU] + b[MU], _joined_value(a[None], 0, b[None], 0)])
        for a, b in ends
    )
    return high - low


def _check_pairs(sweep: Sweep, left: Table, right: Table) -> None:
    if len(left.rows) * len(right.rows) > MOST_PAIRS:
        partners = left.rows[:, COST].searchsorted(sweep.budget - right.rows[:, COST], "right")
        check_size(int(partners.sum()), MOST_PAIRS, "pairs of rows")


def _table(sweep: Sweep, left: Table, right: Table, kept: Floats) -> Table:
    entry = sweep.record(left.entry, right.entry, kept[:, _SOURCES:])
    return Table(kept[:, :_SOURCES].copy(), entry)


@kernel
def _joined_value(left: Floats, i: int, right: Floats, j: int) -> float:
    across = left[i, NU] * right[j, MU] + left[i, MU] * right[j, NU]
    return left[i, Z] + right[j, Z] + across


@kernel
def _rounded(x: float, step: float) -> float:
    return min(x, step * np.floor(x / step)) if step > 0 else x


@kernel
def _merge(
    left: Floats, right: Floats, factor: Floats, step: float, budget: float, most: int, stop: Mask
) -> Floats:
    """Merge the joins of `left` with each right row in turn, until more than `most` are kept."""
    kept = np.empty((0, _SOURCES + 2))
    for j in range(len(right)):
        merged = np.empty((len(kept) + len(left), _SOURCES + 2))
        i = k = size = 0
        best = -1.0
        while True:
            cost = left[i, COST] + right[j, COST] if i < len(left) else np.inf
            if k < len(kept) and kept[k, COST] <= cost:
                cost, z = kept[k, COST], kept[k, Z]
                from_left, from_right = kept[k, _SOURCES], kept[k, _SOURCES + 1]
                k += 1
            elif cost <= budget:
                z = _rounded(factor[j] * _joined_value(left, i, right, j), step)
                from_left, from_right = float(i), float(j)
                i += 1
            else:
                break
            if z > best:
                best = z
                if size == 0 or merged[size - 1, COST] < cost:
                    size += 1
                _store(merged, size - 1, cost, 0.0, 0.0, z, from_left, from_right)
        kept = merged[:size]
        if size > most or stop[0]:
            break
    return kept


@kernel
def _file(
    kept: Floats,
    slots: np.ndarray,
    left: Floats,
    right: Floats,
    steps: Floats,
    budget: float,
    stop: Mask,
) -> int:
    """File the cheapest join for each rounded tuple in a hash table, and return how many there are.

    A slot holds a row's number plus one, or 0 while it is free.
    """
    size, mask = 0, len(slots) - 1
    for j in range(len(right)):
        for i in range(len(left)):
            cost = left[i, COST] + right[j, COST]
            if cost > budget or size == len(kept):
                break
            nu = _rounded(left[i, NU] + right[j, NU], steps[0])
            mu = _rounded(left[i, MU] + right[j, MU], steps[1])
            z = _rounded(_joined_value(left, i, right, j), steps[2])
            slot = (_mixed(nu) + 3 * _mixed(mu) + 7 * _mixed(z)) >> 24 & mask
            row = slots[slot] - 1
            while row >= 0 and (kept[row, Z] != z or kept[row, NU] != nu or kept[row, MU] != mu):
                slot = (slot + 1) & mask
                row = slots[slot] - 1
            if row < 0:
                row, size = size, size + 1
                slots[slot] = size
            elif kept[row, COST] <= cost:
                continue
            _store(kept, row, cost, nu, mu, z, float(i), float(j))
        if stop[0]:
            break
    return size


@kernel
def _mixed(x: float) -> int:
    bits = np.float64(x).view(np.int64)
    return int((bits ^ bits >> 29) * 0x2545F4914F6CDD1D)


@kernel
def _store(
    rows: Floats, at: int, cost: float, nu: float, mu: float, z: float, i: float, j: float
) -> None:
    rows[at, COST], rows[at, NU], rows[at, MU], rows[at, Z] = cost, nu, mu, z
    rows[at, _SOURCES], rows[at, _SOURCES + 1] = i, j


@kernel
def _undominated(rows: Floats, stop: Mask) -> Mask:
    """Mark the rows that no earlier one dominates.

    Costs only rise, so `best` can forget a row as soon as a later one is no worse in ν, μ and z.
    """
    best, keep, size = np.empty((len(rows), _SOURCES)), np.zeros(len(rows), np.bool_), 0
    for i in range(len(rows)):
        nu, mu, z = rows[i, NU], rows[i, MU], rows[i, Z]
        k = size - 1
        while k >= 0 and (best[k, Z] < z or best[k, NU] < nu or best[k, MU] < mu):
            if best[k, Z] <= z and best[k, NU] <= nu and best[k, MU] <= mu:
                size -= 1
                best[k, NU], best[k, MU], best[k, Z] = best[size, NU], best[size, MU], best[size, Z]
            k -= 1
        if k < 0:
            keep[i], best[size, NU], best[size, MU], best[size, Z] = True, nu, mu, z
            size += 1
        if stop[0]:
            break
    return keep
