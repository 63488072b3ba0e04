"""One step of the dynamic program: apply every map to every row, and keep the rows that matter."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.river.envelope import insert, reset, rises_above, screen
from stochnet.algorithms.river.steps import COST, KEY, MAP, SOURCE, X, Z
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import subroutine

BATCH = 256
FULL = -1
"""What a step returns when it has no room."""


class Workspace(NamedTuple):
    points: Floats
    faces: Ints
    order: Ints
    batch: Floats
    """Rows to screen, one per column, with two more lines for scratch."""
    pairs: Ints
    stop: Mask
    is_crowded: Mask
    """Set when the envelope has no room."""


class Pruning(NamedTuple):
    budget: float
    multiplier: float
    """The Lagrange multiplier of the budget."""
    floor: float
    """A row is fathomed if no rest of the river lifts its Lagrangian value to this."""
    by_cost: bool


@subroutine
def frontier(
    rows: Floats,
    maps: Floats,
    box: Floats,
    slack: float,
    rests: Floats,
    rule: Pruning,
    work: Workspace,
    out: Floats,
) -> int:
    """Fill `out` with the images of `rows` that matter, and return their number.

    A row is dropped if, for every y in `box`, some kept row is worth as much to within `slack`.
    By cost, that row must cost no more, and rows come and stay sorted by cost. Otherwise rows are
    compared by their Lagrangian value. A row is also dropped if it stays below the rule's floor
    with every one of `rests`.
    """
    points, faces, order, batch, pairs, stop, is_crowded = work
    by_cost, d = rule.by_cost, box.shape[1]
    count = reset(points, faces, box)
    multiplier = 0.0 if by_cost else rule.multiplier
    next_row = np.zeros(len(maps), np.int64)
    dearest = 0.0
    for j in range(len(maps)):
        dearest = max(dearest, maps[j, COST])
    width = min(rule.budget, rows[-1, COST] + dearest) / len(rows)

    # New rows wait at the far end of `out` until a stretch of costs is complete.
    n_kept, stretch_from = 0, 0.0
    while stretch_from <= rule.budget:
        stretch_to = min(stretch_from + width, rule.budget) if by_cost else np.inf
        stretch_from, n_waiting, first_new, j = np.inf, 0, n_kept, 0
        while j < len(maps):
            size = 0
            while j < len(maps) and size < BATCH:
                i = next_row[j]
                while (
                    i < len(rows) and size < BATCH and rows[i, COST] + maps[j, COST] <= stretch_to
                ):
                    pairs[0, size], pairs[1, size] = i, j
                    i, size = i + 1, size + 1
                next_row[j] = i
                if size < BATCH:
                    if i < len(rows):
                        stretch_from = min(stretch_from, rows[i, COST] + maps[j, COST])
                    j += 1
            if stop[0] or n_kept + 2 * (n_waiting + size) >= len(out):
                return FULL

            _apply(rows, maps, pairs, size, batch)
            screen(points, count, batch, size, multiplier)
            for b in range(size):
                if batch[-1, b] > slack:
                    at = len(out) - 1 - n_waiting
                    for k in range(X + d):
                        out[at, k] = batch[k, b]
                    out[at, SOURCE], out[at, MAP] = pairs[0, b], pairs[1, b]
                    if not by_cost or _reaches_floor(out, at, rests, rule):
                        order[n_waiting] = at
                        n_waiting += 1
            if by_cost and j < len(maps):
                continue

            _sort(out, order, n_waiting, box, multiplier, by_cost)
            for w in range(n_waiting):
                new = out[order[w]]
                z = new[Z] - multiplier * new[COST]
                if rises_above(points, count, z - slack, new):
                    count = insert(points, faces, count, z, new, n_kept)
                    if count == 0 or stop[0]:
                        is_crowded[0] = count == 0
                        return FULL
                    copy_row(out, order[w], n_kept)
                    n_kept += 1
            n_waiting = 0
        if n_kept > first_new + 1 and (
            not by_cost or out[first_new, COST] == out[n_kept - 1, COST]
        ):
            n_kept = _drop_covered(out, order, first_new, n_kept, faces, count)
    if by_cost:
        return n_kept
    n_left = 0
    for i in range(n_kept):
        if _reaches_floor(out, i, rests, rule):
            copy_row(out, i, n_left)
            n_left += 1
    return n_left


@subroutine
def _apply(rows: Floats, maps: Floats, pairs: Ints, size: int, batch: Floats) -> None:
    d = (maps.shape[1] - X) // 3
    for b in range(size):
        i, j = np.uint64(pairs[0, b]), np.uint64(pairs[1, b])
        batch[COST, b], batch[Z, b] = rows[i, COST] + maps[j, COST], rows[i, Z] + maps[j, Z]
    for k in range(X, X + d):
        for b in range(size):
            i, j = np.uint64(pairs[0, b]), np.uint64(pairs[1, b])
            batch[Z, b] += rows[i, k] * maps[j, k + d]
            batch[k, b] = rows[i, k] * maps[j, k + 2 * d] + maps[j, k]


@subroutine
def _reaches_floor(rows: Floats, i: int, rests: Floats, rule: Pruning) -> bool:
    for r in range(len(rests)):
        total = rows[i, Z] + rests[r, Z] - rule.multiplier * (rows[i, COST] + rests[r, COST])
        for k in range(X, rests.shape[1] + SOURCE):
            total += rows[i, k] * rests[r, k]
        if total >= rule.floor:
            return True
    return rule.floor == -np.inf


@subroutine
def _sort(
    rows: Floats, order: Ints, size: int, box: Floats, multiplier: float, by_cost: bool
) -> None:
    """Shell-sort `order`, the most valuable first; if `by_cost`, only within each cost."""
    for w in range(size):
        rows[order[w], KEY] = rows[order[w], Z] - multiplier * rows[order[w], COST]
        for k in range(box.shape[1]):
            rows[order[w], KEY] += rows[order[w], X + k] * (box[0, k] + box[1, k]) / 2
    gap = size
    while gap > 1:
        gap = max(1, gap * 3 // 8)
        for w in range(gap, size):
            moving, at = order[w], w
            while at >= gap:
                other = order[at - gap]
                ahead = rows[other, COST] - rows[moving, COST] if by_cost else 0.0
                if ahead < 0 or (ahead == 0 and rows[other, KEY] >= rows[moving, KEY]):
                    break
                order[at] = other
                at -= gap
            order[at] = moving


@subroutine
def _drop_covered(
    rows: Floats, new_number: Ints, first: int, end: int, faces: Ints, count: int
) -> int:
    """Remove those of the equally dear rows from `first` on that later ones have covered."""
    for i in range(end - first):
        new_number[i] = -1
    for v in range(count):
        for k in range(faces.shape[1]):
            if faces[v, k] >= first:
                new_number[faces[v, k] - first] = 0
    size = first
    for i in range(end - first):
        if new_number[i] == 0:
            copy_row(rows, first + i, size)
            new_number[i] = size
            size += 1
    for v in range(count if size < end else 0):
        for k in range(faces.shape[1]):
            if faces[v, k] >= first:
                faces[v, k] = new_number[faces[v, k] - first]
    return size


@subroutine
def copy_row(rows: Floats, source: int, target: int) -> None:
    for k in range(rows.shape[1]):
        rows[target, k] = rows[source, k]
