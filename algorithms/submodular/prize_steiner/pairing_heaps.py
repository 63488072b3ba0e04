"""Pairing heaps that meld, and shift all their keys, in constant time. For use inside kernels.

The binary heap of `core.graphs` can do neither, and moat growth does both at each merge.
A heap is known by its top item, and is −1 when empty. An item's true key is its own `key` plus
the `shift` of every item above it.
"""

from typing import NamedTuple

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import subroutine


class Heaps(NamedTuple):
    key: Floats
    shift: Floats
    child: Ints
    after: Ints
    before: Ints
    """The previous sibling or, for a first child, the parent."""


@subroutine
def meld(heaps: Heaps, top: int, other: int) -> int:
    key, shift, child, after, before = heaps
    if top < 0 or other < 0:
        return max(top, other)
    if key[other] < key[top]:
        top, other = other, top
    key[other] -= shift[top]
    shift[other] -= shift[top]
    after[other], before[other] = child[top], top
    if child[top] >= 0:
        before[child[top]] = other
    child[top] = other
    return top


@subroutine
def delete_min(heaps: Heaps, top: int) -> int:
    """Return the heap of the other items, and leave `top` as a heap of its own."""
    key, shift, child, after, _ = heaps
    item = child[top]
    while item >= 0:
        key[item] += shift[top]
        shift[item] += shift[top]
        item = after[item]
    item, pairs = child[top], -1
    child[top], shift[top] = -1, 0.0
    while item >= 0:
        second = after[item]
        following = after[second] if second >= 0 else second
        pair = meld(heaps, item, second)
        after[pair] = pairs
        item, pairs = following, pair
    while pairs >= 0:
        following = after[pairs]
        item, pairs = meld(heaps, item, pairs), following
    return item


@subroutine
def decrease_key(heaps: Heaps, top: int, item: int, old_key: float, new_key: float) -> int:
    """Lower the true key of `item`, and return the heap's new top."""
    key, shift, child, after, before = heaps
    if item == top:
        key[item] = new_key
        return top
    shift[item] += old_key - key[item]
    key[item] = new_key
    if child[before[item]] == item:
        child[before[item]] = after[item]
    else:
        after[before[item]] = after[item]
    if after[item] >= 0:
        before[after[item]] = before[item]
    return meld(heaps, top, item)
