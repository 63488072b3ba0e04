"""A binary min-heap of the integers 0..n−1, for use inside kernels.

One array holds it all: the items in ``[0, n)``, their positions in ``[n, 2n)``, the size last.
Keys stay in the caller's array.
"""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import in_place, kernel


@kernel
def new_heap(n: int) -> Ints:
    heap = np.full(2 * n + 1, -1, np.int64)
    heap[-1] = 0
    return heap


@kernel
def push(heap: Ints, key: Floats, item: int) -> None:
    """Insert `item`, or move it up after its key was lowered."""
    n = len(heap) // 2
    at = heap[n + item]
    if at < 0:
        at = heap[-1]
        heap[-1] += 1
    while at > 0 and _key_at(heap, key, (at - 1) >> 1) > key[item]:
        heap[at] = heap[(at - 1) >> 1]
        heap[n + heap[at]] = at
        at = (at - 1) >> 1
    heap[at] = item
    heap[n + item] = at


@kernel
def pop(heap: Ints, key: Floats) -> int:
    """Remove and return the item with the least key."""
    n = len(heap) // 2
    least = heap[0]
    size = heap[-1] - 1
    heap[-1] = size
    item = heap[size]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        # No branch to mispredict. Just past the end stands `item` itself, which ends the descent.
        child += _key_at(heap, key, child + 1) < _key_at(heap, key, child)
        if _key_at(heap, key, child) >= key[item]:
            break
        heap[at] = heap[child]
        heap[n + heap[at]] = at
        at = child
    heap[at] = item
    heap[n + item] = at
    heap[n + least] = -1
    return least


@in_place
def _key_at(heap: Ints, key: Floats, at: int) -> float:
    """Unsigned indices spare numba its test for negative ones."""
    return key[np.uint64(heap[np.uint64(at)])]
