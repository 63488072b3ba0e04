"""Each client's worthwhile facilities, cheapest first: the search's view of a problem."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.stopping import checkpoint
from stochnet.problems.distances import BLOCK_PAIRS


class Choices(NamedTuple):
    """Client ``j`` pays ``cost[k]`` at ``facility[k]`` for k from ``start[j]`` to ``start[j + 1]``.

    It may instead pay ``fallback[j]``, which is more than all of those. So every set of facilities
    is feasible, and forbidden pairs need no special case.
    """

    opening: Floats
    start: Ints
    facility: Ints
    cost: Floats
    fallback: Floats


def list_choices(
    opening: Floats, cost: Floats, penalty: Floats | None = None
) -> tuple[Choices, Ints]:
    """Return the choices, and the facility that each client would open for itself alone.

    That is its fallback. Paying for it alone is never cheaper, so the optimum stays the same.
    If the clients have a `penalty`, that is their fallback instead.
    """
    parts, width = [], max(1, BLOCK_PAIRS // len(opening))
    for first in range(0, cost.shape[1], width):
        block = np.ascontiguousarray(cost[:, first : first + width].T)
        alone = block + opening
        fallback = alone.min(axis=1) if penalty is None else penalty[first : first + width]
        order = np.argsort(block, axis=1)
        block = np.take_along_axis(block, order, axis=1)
        kept = block < fallback[:, None]
        parts.append((kept.sum(axis=1), order[kept], block[kept], fallback, alone.argmin(axis=1)))
        checkpoint()
    counts, facility, costs, fallback, own = map(np.concatenate, zip(*parts, strict=True))
    start = np.concatenate([[0], np.cumsum(counts)])
    return Choices(opening.copy(), start, facility, costs, fallback), own


def restricted(choices: Choices, is_free: Mask, is_open: Mask) -> Choices:
    """Return the choices among the free facilities, once the `is_open` ones are paid for."""
    return Choices(choices.opening, *_restricted(*choices[1:], is_free, is_open))


@kernel
def _restricted(
    start: Ints, facility: Ints, cost: Floats, fallback: Floats, is_free: Mask, is_open: Mask
) -> tuple[Ints, Ints, Floats, Floats]:
    new_start, new_facility = np.empty_like(start), np.empty_like(facility)
    new_cost, new_fallback = np.empty_like(cost), np.empty_like(fallback)
    size = new_start[0] = 0
    for j in range(len(fallback)):
        new_fallback[j] = fallback[j]
        for k in range(start[j], start[j + 1]):
            if is_open[facility[k]]:
                new_fallback[j] = cost[k]
                break
            new_facility[size], new_cost[size] = facility[k], cost[k]
            size += is_free[facility[k]]
        while size > new_start[j] and new_cost[size - 1] >= new_fallback[j]:
            size -= 1
        new_start[j + 1] = size
    return new_start, new_facility[:size], new_cost[:size], new_fallback
