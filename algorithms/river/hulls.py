"""A step of the Lagrangian subproblem in linear time, for the upstream habitat of one species.

There each row is a line, z − multiplier × cost + y·x, and a table is an upper hull in order of x.
"""

import numpy as np

from stochnet.algorithms.river.frontier import FULL, copy_row
from stochnet.algorithms.river.steps import COST, MAP, SOURCE, X, Z
from stochnet.core.arrays import Floats
from stochnet.core.compiled import subroutine

_SCALE = X + 2


@subroutine
def hull(
    rows: Floats,
    maps: Floats,
    is_join: bool,
    box: Floats,
    slack: float,
    multiplier: float,
    out: Floats,
) -> int:
    """Do what `frontier` does by Lagrangian value. The maps of a join must be a hull themselves."""
    next_row = np.zeros(len(maps), np.int64)
    size = i = j = 0
    for _ in range(len(rows) + len(maps) - 1 if is_join else len(rows) * len(maps)):
        if not is_join:  # merge the maps' images, each of which is in order
            least = np.inf
            for k in range(len(maps)):
                if next_row[k] < len(rows):
                    x = rows[next_row[k], X] * maps[k, _SCALE] + maps[k, X]
                    if x < least:
                        least, i, j = x, next_row[k], k
            next_row[j] += 1
        if size == len(out):
            return FULL
        new = out[size]
        new[COST], new[Z] = rows[i, COST] + maps[j, COST], rows[i, Z] + maps[j, Z]
        new[X], new[SOURCE], new[MAP] = rows[i, X] * maps[j, _SCALE] + maps[j, X], i, j
        size = _settle(out, size, multiplier)
        if is_join:  # walk along both hulls, to whichever breakpoint comes first
            row_first = i + 1 < len(rows) and (
                j + 1 == len(maps)
                or _crossing(rows, i, i + 1, multiplier) < _crossing(maps, j, j + 1, multiplier)
            )
            i, j = (i + 1, j) if row_first else (i, j + 1)
    return _thin(out, size, box, slack, multiplier)


@subroutine
def _settle(rows: Floats, new: int, multiplier: float) -> int:
    """Add the row that follows a hull to it, and return the hull's size."""
    size = new
    while size:
        y = _crossing(rows, size - 1, new, multiplier)
        if y == np.inf:
            return size
        if y > (_crossing(rows, size - 2, size - 1, multiplier) if size > 1 else 0.0):
            break
        size -= 1
    copy_row(rows, new, size)
    return size + 1


@subroutine
def _thin(rows: Floats, end: int, box: Floats, slack: float, multiplier: float) -> int:
    """Keep the lines that top the hull inside `box`, but for those that add at most `slack`."""
    first = 0
    while first + 1 < end and _crossing(rows, first, first + 1, multiplier) <= box[0, 0]:
        first += 1
    while first + 1 < end and _crossing(rows, end - 2, end - 1, multiplier) >= box[1, 0]:
        end -= 1
    copy_row(rows, first, 0)
    size, top = 1, first + 1
    for last in range(first + 1, end):
        if last + 1 < end:  # skipping to the next line loses most where it meets the kept one
            y = _crossing(rows, size - 1, last + 1, multiplier)
            while top < last and _crossing(rows, top, top + 1, multiplier) < y:
                top += 1
            lead = rows[top, X] - rows[size - 1, X]
            if lead * (y - _crossing(rows, size - 1, top, multiplier)) <= slack:
                continue
        copy_row(rows, last, size)
        size, top = size + 1, last + 1
    return size


@subroutine
def _crossing(rows: Floats, flat: int, steep: int, multiplier: float) -> float:
    """Return the y from which the steeper line is the higher."""
    behind = rows[flat, Z] - rows[steep, Z] + multiplier * (rows[steep, COST] - rows[flat, COST])
    lead = rows[steep, X] - rows[flat, X]
    if lead > 0:
        return behind / lead
    return np.inf if behind >= 0 else -np.inf
