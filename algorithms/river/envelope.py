"""The upper envelope of planes z + y·x over a box of y, in any dimension d.

The envelope is kept as its vertices: a plane lies below it everywhere exactly if it does at each
of them. Every vertex lists, in rising order, the d + 1 planes and sides of the box that meet there;
sides have negative numbers. Two vertices share an edge when they share d of these.
"""

import numpy as np

from stochnet.algorithms.river.steps import COST, X, Z
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import subroutine

MOST_VERTICES = 1 << 15
_NOISE = 1e-14


def new_envelope(d: int) -> tuple[Floats, Ints]:
    """Return room for vertices: their y, height and excess; and their planes and sides."""
    return np.zeros((d + 2, MOST_VERTICES)), np.zeros((MOST_VERTICES, d + 1), dtype=np.int64)


@subroutine
def reset(points: Floats, faces: Ints, box: Floats) -> int:
    """Start an empty envelope over `box`, and return its number of vertices."""
    d = box.shape[1]
    for corner in range(1 << d):
        for i in range(d):
            end = corner >> i & 1
            points[i, corner] = box[end, i]
            faces[corner, i] = 2 * (i - d) + end
        points[d, corner], faces[corner, d] = -np.inf, 0
    return 1 << d


@subroutine
def rises_above(points: Floats, count: int, z: float, row: Floats) -> bool:
    """Whether the plane with the slopes of `row` and the height z anywhere tops the envelope."""
    d = len(points) - 2
    for v in range(count):
        height = z
        for i in range(d):
            height += row[X + i] * points[i, v]
        if height > points[d, v]:
            return True
    return False


@subroutine
def screen(points: Floats, count: int, batch: Floats, size: int, multiplier: float) -> None:
    """Put into the last line of `batch` how far each of its columns tops the envelope.

    Most rows get no further, so the loops run over the batch, where they can be vectorised.
    """
    d = len(points) - 2
    base, excess, first, last = batch[-2], batch[-1], batch[X], batch[X + d - 1]
    for v in range(count):
        if v == 0 or d > 2:
            for b in range(size):
                base[b] = batch[Z, b] - multiplier * batch[COST, b]
                excess[b] = excess[b] if v else -np.inf
            for i in range(1, d - 1):
                for b in range(size):
                    base[b] += batch[X + i, b] * points[i, v]
        y_first, y_last, height = points[0, v], points[d - 1, v] if d > 1 else 0.0, points[d, v]
        for b in range(size):
            above = base[b] + first[b] * y_first + last[b] * y_last - height
            excess[b] = above if above > excess[b] else excess[b]


@subroutine
def insert(points: Floats, faces: Ints, count: int, z: float, row: Floats, number: int) -> int:
    """Add a plane, numbered above all before it. Returns the vertices' number, or 0 if too many."""
    d = len(points) - 2
    excess = points[d + 1]
    kept = count
    for v in range(count - 1, -1, -1):  # move the vertices that it cuts off to the end
        rise = 0.0
        for i in range(d):
            rise += row[X + i] * points[i, v]
        excess[v] = z + rise - points[d, v]
        # Ties go to the new plane, or planes through one point would pile up there.
        if excess[v] >= -_NOISE * (abs(z) + rise):
            kept -= 1
            _swap(points, faces, v, kept)

    new = count
    for cut in range(kept, count):
        edges, top, second = d + 1, faces[cut, d], faces[cut, d - 1]
        if second < 0:  # a corner of the box, where the envelope just moves up
            _cross(points, faces, cut, cut, d, new, z, row, number)
            new, edges = new + 1, d
        for v in range(kept):
            last, before = faces[v, d], faces[v, d - 1]
            if not ((last == top) | (last == second) | (before == top) | (before == second)):
                continue  # neighbours share one of their last two faces
            dropped = _unshared(faces, cut, v)
            if dropped >= 0:
                _cross(points, faces, cut, v, dropped, new, z, row, number)
                new, edges = new + 1, edges - 1
            if edges == 0:
                break
        if new + d + 2 > len(faces):
            return 0
    for v in range(new - count):
        _swap(points, faces, kept + v, count + v)
    return kept + new - count


@subroutine
def _unshared(faces: Ints, u: int, v: int) -> int:
    """Return the position of the one face of `u` that `v` lacks, or −1 if there is not just one."""
    size, j, position = faces.shape[1], 0, -1
    for i in range(size):
        while j < size - 1 and faces[v, j] < faces[u, i]:
            j += 1
        if faces[v, j] != faces[u, i]:
            if position >= 0:
                return -1
            position = i
    return position


@subroutine
def _cross(
    points: Floats,
    faces: Ints,
    cut: int,
    kept: int,
    dropped: int,
    new: int,
    z: float,
    row: Floats,
    number: int,
) -> None:
    """Make the vertex where the new plane crosses the edge from `cut` to `kept`."""
    d = len(points) - 2
    excess = points[d + 1]
    above, below = (0.0, 1.0) if cut == kept else (max(excess[cut], 0.0), -excess[kept])
    near, far = below / (above + below), above / (above + below)
    for i in range(d):
        points[i, new] = near * points[i, cut] + far * points[i, kept]
        z += row[X + i] * points[i, new]
        faces[new, i] = faces[cut, i + (i >= dropped)]
    points[d, new], faces[new, d] = z, number


@subroutine
def _swap(points: Floats, faces: Ints, u: int, v: int) -> None:
    for i in range(len(points)):
        points[i, u], points[i, v] = points[i, v], points[i, u]
    for i in range(faces.shape[1]):
        faces[u, i], faces[v, i] = faces[v, i], faces[u, i]
