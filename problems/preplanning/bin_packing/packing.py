"""The packing rules. Each takes sizes in decreasing order, then zeros, and numbers their bins."""

import numpy as np

from stochnet.core.arrays import Ints
from stochnet.core.compiled import kernel, subroutine

_STEPS_PER_BIN = 300


def bin_counts(rule: str, rows: Ints, room: int, enough: int = 0) -> Ints:
    """Return the bins used for each row. ``best-of-three`` stops trying once it has `enough`."""
    if rule != "best-of-three":
        return _KERNELS[rule](rows, room, np.zeros(rows.shape[1], np.int64))
    counts = bin_counts("first-fit-decreasing", rows, room)
    least = np.maximum(-(-rows.sum(axis=1) // room), enough)
    for other in ("minimum-slack", "best-fit-decreasing"):
        if (loose := counts > least).any():
            counts[loose] = np.minimum(counts[loose], bin_counts(other, rows[loose], room))
    return counts


def bins_of(rule: str, sizes: Ints, room: int) -> list[list[int]]:
    """Return the packing of one outcome, as the sizes in each bin."""
    if rule == "best-of-three":
        return min((bins_of(other, sizes, room) for other in _KERNELS), key=len)
    sizes = sizes[sizes > 0]
    where = np.zeros(len(sizes), np.int64)
    bins: list[list[int]] = [[] for _ in range(_KERNELS[rule](sizes[None], room, where)[0])]
    for size, number in zip(sizes.tolist(), where.tolist(), strict=True):
        bins[number].append(size)
    return bins


@subroutine
def _length(sizes: Ints) -> int:
    n = len(sizes)
    while n > 0 and sizes[n - 1] == 0:
        n -= 1
    return n


@kernel
def _first_fit(rows: Ints, room: int, where: Ints) -> Ints:
    """Each item goes to the first bin with room, found in a tree of maxima."""
    counts, tree = np.zeros(len(rows), np.int64), np.zeros(4 * rows.shape[1] + 2, np.int64)
    for k in range(len(rows)):
        n, leaves, total = _length(rows[k]), 1, 0
        for i in range(n):
            total += rows[k, i]
        while leaves < min(n, 2 * (total // room) + 2):  # at most one bin is half empty
            leaves *= 2
        for node in range(2 * leaves):
            tree[node] = room
        i = 0
        while i < n:
            size, node = rows[k, i], 1
            while node < leaves:
                node = 2 * node + (tree[2 * node] < size)
            while i < n and rows[k, i] == size and tree[node] >= size:
                tree[node] -= size
                where[i] = node - leaves
                i += 1
            counts[k] = max(counts[k], node - leaves + 1)
            most = tree[node]
            while node > 1:
                most = max(most, tree[node ^ 1])
                node >>= 1
                tree[node] = most
    return counts


@kernel
def _best_fit(rows: Ints, room: int, where: Ints) -> Ints:
    """Each item goes to the fullest bin with room.

    Bins too full for the current size wait in a heap, the emptiest on top. As sizes fall they move
    to a stack, which stays sorted: whatever fits, after waiting or after an item, fits best.
    """
    counts, width = np.zeros(len(rows), np.int64), rows.shape[1] + 2
    free, heap = np.zeros(width, np.int64), np.zeros(width, np.int64)
    stack = np.zeros(width, np.int64)
    for k in range(len(rows)):
        n, waiting, ready = _length(rows[k]), 0, 0
        for i in range(n):
            size = rows[k, i]
            while waiting > 0 and free[heap[1]] >= size:
                stack[ready], last, node = heap[1], heap[waiting], 1
                ready, waiting = ready + 1, waiting - 1
                while 2 * node <= waiting:
                    child = 2 * node
                    child += child < waiting and free[heap[child + 1]] > free[heap[child]]
                    if free[heap[child]] <= free[last]:
                        break
                    heap[node], node = heap[child], child
                heap[node] = last
            if ready == 0:
                stack[0], free[counts[k]], ready = counts[k], room, 1
                counts[k] += 1
            chosen = where[i] = stack[ready - 1]
            free[chosen] -= size
            if free[chosen] < size:
                ready -= 1
                if free[chosen] >= rows[k, n - 1]:
                    node = waiting = waiting + 1
                    while node > 1 and free[heap[node >> 1]] < free[chosen]:
                        heap[node], node = heap[node >> 1], node >> 1
                    heap[node] = chosen
    return counts


@kernel
def _minimum_slack(rows: Ints, room: int, where: Ints) -> Ints:
    """Fill one bin at a time round the largest item, as full as a short search finds.

    After Gupta and Ho, and Fleszar and Hindi. A slack that the last bin can absorb is good enough.
    """
    counts, work = np.zeros(len(rows), np.int64), np.zeros((3, rows.shape[1] + 1), np.int64)
    skip, path, best = work[0], work[1], work[2]
    for k in range(len(rows)):
        sizes, n, total = rows[k], _length(rows[k]), 0
        for i in range(n):
            skip[i] = i
            total += sizes[i]
        skip[n] = n
        harmless = (-total % room) // (total // room + 1)
        for largest in range(n):
            if skip[largest] != largest:
                continue
            path[0] = best[0] = largest
            depth, kept, start, steps = 1, 1, largest + 1, 0
            slack = least = room - sizes[largest]
            while least > harmless:
                i = _next_fitting(sizes, skip, start, n, slack)
                if i < n:
                    path[depth], start = i, i + 1
                    depth, slack = depth + 1, slack - sizes[i]
                    continue
                if slack < least:
                    least, kept = slack, depth
                    for d in range(depth):
                        best[d] = path[d]
                steps += 1
                if depth == 1 or steps == _STEPS_PER_BIN:
                    break
                depth -= 1
                slack += sizes[path[depth]]
                start = _next_fitting(sizes, skip, path[depth], n, sizes[path[depth]] - 1)
            for d in range(kept):
                where[best[d]], skip[best[d]] = counts[k], best[d] + 1
            counts[k] += 1
    return counts


@subroutine
def _next_fitting(sizes: Ints, skip: Ints, low: int, n: int, most: int) -> int:
    """Return the first unpacked item from `low` on whose size is at most `most`, or `n`."""
    high = n
    if most < sizes[n - 1]:
        return n
    while low < high:
        middle = (low + high) >> 1
        if sizes[middle] > most:
            low = middle + 1
        else:
            high = middle
    while skip[low] != low:
        skip[low] = skip[skip[low]]
        low = skip[low]
    return low


_KERNELS = {
    "first-fit-decreasing": _first_fit,
    "best-fit-decreasing": _best_fit,
    "minimum-slack": _minimum_slack,
}
