"""Presolve for rows whose coefficients span more orders of magnitude than a solver can tell apart.

The steps are those of Savelsbergh's preprocessing: bounds from activities, and coefficient
tightening. None of them cuts off a feasible point, so a bound on the result bounds the model.
"""

import dataclasses

import numpy as np
from scipy import sparse

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.models.solver.program import Program

WIDE = 1e6
"""The ratio within a row from which a solver's tolerances start to matter."""

_PASSES = 20
_NEGLIGIBLE, _PROHIBITIVE = 1e-9, 1e4
"""Terms under and over these multiples of a row's size are dropped and capped."""


def entry_range(rows: sparse.csr_array) -> tuple[Floats, Floats]:
    """Each row's least and largest absolute entry; 1 for an empty row."""
    least, most = np.ones((2, rows.shape[0]))
    if (filled := np.flatnonzero(np.diff(rows.indptr))).size:
        sizes = np.abs(rows.data)
        least[filled] = np.minimum.reduceat(sizes, rows.indptr[filled])
        most[filled] = np.maximum.reduceat(sizes, rows.indptr[filled])
    return least, most


def has_faint_entries(rows: sparse.csr_array) -> bool:
    """Whether some row has entries that a solver's presolve may take for noise, and so go wrong."""
    least, most = entry_range(rows)
    return bool(np.any(least < 1e-4 * most))


def wide_rows(program: Program, ranges: tuple[Floats, Floats] | None = None) -> Mask:
    least, most = ranges or entry_range(program.entries)
    for side in (program.row_lower, program.row_upper):
        least = np.where(side == 0, least, np.minimum(least, np.abs(side)))
    return most > WIDE * least


def medians(groups: Ints, values: Floats, count: int) -> Floats:
    """The lower median of the values in each group; 1 for an empty group."""
    sizes = np.bincount(groups, minlength=count)
    middle = np.cumsum(sizes) - sizes + (sizes - 1) // 2
    return np.append(values[np.lexsort((values, groups))], 1.0)[np.where(sizes > 0, middle, -1)]


class Terms:
    """A program's entries one by one, with the least and the most that each adds to its row."""

    def __init__(self, program: Program) -> None:
        self.program, entries = program, program.entries
        self.row = np.repeat(np.arange(entries.shape[0]), np.diff(entries.indptr))
        self.column, self.entry = entries.indices, entries.data
        ends = self.entry * program.lower[self.column], self.entry * program.upper[self.column]
        self.least, self.most = np.minimum(*ends), np.maximum(*ends)

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.row, values, len(self.program.row_lower)).astype(float, copy=False)

    def room(self, side: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """How far each row's sum of `ends` lies below `side`, and the error in that."""
        error = 1e-15 * (self.total(np.abs(ends)) + np.abs(side))
        known = np.isfinite(error)
        room = np.subtract(side, self.total(ends), out=np.full(len(side), np.inf), where=known)
        return room, np.where(known, error, 0.0)

    def rooms(self) -> tuple[Floats, Floats]:
        """How far each row's terms may rise from their least, and fall from their most."""
        up, up_error = self.room(self.program.row_upper, self.least)
        down, down_error = self.room(-self.program.row_lower, -self.most)
        return up + up_error, down + down_error

    def changed(self, entry: Floats, row_lower: Floats, row_upper: Floats) -> Program:
        old = self.program.entries
        entries = sparse.csr_array((entry, old.indices.copy(), old.indptr.copy()), shape=old.shape)
        entries.eliminate_zeros()
        return dataclasses.replace(
            self.program, entries=entries, row_lower=row_lower, row_upper=row_upper
        )

    def without(self, dropped: Mask) -> Program:
        """Drop terms, and move each side by as much as they could have helped to meet it."""
        program = self.program
        return self.changed(
            np.where(dropped, 0.0, self.entry),
            program.row_lower - self.total(np.where(dropped, self.most, 0.0)),
            program.row_upper - self.total(np.where(dropped, self.least, 0.0)),
        )


def within_reach(program: Program, column: Ints, rises: Mask, reach: Floats) -> Program:
    """Limit how far columns may rise from their lower bounds, or else fall from their upper ones.

    A continuous column keeps twice its reach, so that the new bound takes no row's dual.
    """
    reach = np.maximum(reach, 0.0)
    reach = np.where(program.is_integer[column], np.floor(reach + 1e-6), 2 * reach)
    useful = reach < 1e-2 * np.minimum((program.upper - program.lower)[column], 1.0)
    if not useful.any():
        return program
    lower, upper = program.lower.copy(), program.upper.copy()
    up, down = useful & rises, useful & ~rises
    np.minimum.at(upper, column[up], program.lower[column[up]] + reach[up])
    np.maximum.at(lower, column[down], program.upper[column[down]] - reach[down])
    crossed = lower > upper  # the rows will tell the solver that nothing is feasible
    lower[crossed], upper[crossed] = program.lower[crossed], program.upper[crossed]
    return dataclasses.replace(program, lower=lower, upper=upper)


def propagate(program: Program) -> Program:
    """Tighten the bounds of columns that cannot go far, such as an edge dearer than the budget."""
    for _ in range(_PASSES):
        terms = Terms(program)
        up, down = terms.rooms()
        tighter = within_reach(
            program,
            np.tile(terms.column, 2),
            np.append(terms.entry > 0, terms.entry < 0),
            np.append(up[terms.row], down[terms.row]) / np.tile(np.abs(terms.entry), 2),
        )
        if tighter is program:
            break
        program = tighter
    terms = Terms(program)
    return terms.without(terms.least == terms.most)


def tighten_coefficients(program: Program, wide: Mask) -> Program:
    """Drop the wide rows that always hold, and lower each big M to what its row needs."""
    terms = Terms(program)
    entry, sides = terms.entry, [-program.row_lower, program.row_upper]
    for k, worst in enumerate((-terms.least, terms.most)):
        room, error = terms.room(sides[k], worst)
        chosen = wide & np.isinf([program.row_upper, program.row_lower][k]) & np.isfinite(room)
        excess = np.where(chosen & (-room > 1e7 * error), -room, np.inf)[terms.row]
        big = program.is_integer[terms.column] & (np.abs(entry) > excess)
        factor = np.where(big, excess / np.abs(terms.entry), 1.0)
        lowered = terms.total(np.where(big, worst * factor, np.where(chosen[terms.row], worst, 0)))
        sides[k] = np.where(terms.total(big * 1.0) > 0, lowered + room, sides[k])
        idle = chosen & (room >= 0)
        sides[k] = np.where(idle, np.inf, sides[k])
        entry = np.where(idle[terms.row], 0.0, entry * factor)
    return terms.changed(entry, -sides[0], sides[1])


def typical_sizes(program: Program) -> tuple[Floats, Mask]:
    """Return the amounts that matter in each row, and for which rows that is only a guess."""
    terms = Terms(program)
    needs = [
        -terms.room(program.row_upper, terms.most)[0],
        -terms.room(-program.row_lower, -terms.least)[0],
    ]
    up, down = terms.rooms()
    amounts = np.array([up, down, *needs])
    size = np.where(amounts > 0, amounts, np.inf).min(axis=0)
    guessed = (np.isinf(up) & (program.row_upper < np.inf)) | np.isinf(size)
    guessed |= np.isinf(down) & (program.row_lower > -np.inf)
    guess = medians(terms.row, np.abs(terms.entry), len(size))
    return np.where(guessed, np.minimum(size, guess), size), guessed


def units_of_endless_columns(program: Program, size: Floats, rows: Mask) -> tuple[Floats, Floats]:
    """Measure a column without limits, such as a worst case, by the largest of its `rows`.

    Returns the units, and the rows' sizes, which are no less than a unit of such a column.
    """
    terms = Terms(program)
    own = rows[terms.row] & np.isinf(terms.most - terms.least) & ~program.is_integer[terms.column]
    row, column, entry = terms.row[own], terms.column[own], np.abs(terms.entry[own])
    unit, size = np.zeros(len(program.cost)), size.copy()
    np.maximum.at(unit, column, size[row] / entry)
    np.maximum.at(size, row, unit[column] * entry)
    return np.where((unit > 1e3) | ((unit > 0) & (unit < 1e-3)), unit, 1.0), size


def cap(program: Program, size: Floats, capped: Mask) -> Program:
    """Relax the `capped` rows, by lowering entries that dwarf the row's `size`.

    An equation gives up the side that such entries help to meet.
    """
    terms = Terms(program)
    factor = np.minimum(1.0, _PROHIBITIVE * size[terms.row] / np.abs(terms.entry))
    large = capped[terms.row] & (factor < 1)
    rising, falling = large & (terms.least == 0), large & (terms.most == 0)
    keeps_upper = (terms.total(rising * 1.0) > 0) & (program.row_upper < np.inf)
    keeps_lower = (terms.total(falling * 1.0) > 0) & (program.row_lower > -np.inf) & ~keeps_upper
    lowered = (rising & keeps_upper[terms.row]) | (falling & keeps_lower[terms.row])
    return terms.changed(
        terms.entry * np.where(lowered, factor, 1.0),
        np.where(keeps_upper, -np.inf, program.row_lower),
        np.where(keeps_lower, np.inf, program.row_upper),
    )


def drop_negligible(program: Program, size: Floats, wide: Mask) -> Program:
    terms = Terms(program)
    largest = entry_range(program.entries)[1]
    floor = np.where(wide, np.maximum(_NEGLIGIBLE * size, 1e-16 * largest), -1.0)
    return terms.without(terms.most - terms.least <= floor[terms.row])
