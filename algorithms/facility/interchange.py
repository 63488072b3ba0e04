"""Local search by opening, closing and swapping facilities."""

import numpy as np

from stochnet.algorithms.facility.choices import Choices
from stochnet.core.arrays import Mask
from stochnet.core.compiled import in_place, kernel


def perturbed(is_open: Mask, rng: np.random.Generator) -> Mask:
    """Return a set with a few facilities closed and others opened, for iterated local search."""
    is_open, count = is_open.copy(), rng.integers(1, 5)
    if is_open.any():
        is_open[rng.choice(np.flatnonzero(is_open), count)] = False
    is_open[rng.integers(len(is_open), size=count)] = True
    return is_open


@kernel
def descend(choices: Choices, is_open: Mask, stop: Mask) -> float:
    """Make the best move in `is_open` until none helps, and return the value.

    One pass over each client's choices, as far as its second open one, values every move: the fast
    interchange of Resende and Werneck (2007).
    """
    opening, start, facility, cost, fallback = choices
    m, n = len(opening), len(fallback)
    gain, refund = np.empty(m), np.zeros(m)
    paid, first_client, next_client = np.empty(n), np.empty(m, np.int64), np.empty(n, np.int64)
    touched = np.empty(m, np.int64)
    last, enters, leaves = np.inf, -1, -1
    while True:
        value = 0.0
        for i in range(m):
            gain[i], first_client[i] = -opening[i], -1
            value += opening[i] * is_open[i]
        for j in range(n):
            k = start[j]
            while k < start[j + 1] and not is_open[facility[k]]:
                k += 1
            paid[j] = fallback[j]
            if k < start[j + 1]:
                paid[j], next_client[j] = cost[k], first_client[facility[k]]
                first_client[facility[k]] = j
            value += paid[j]
            for nearer in range(start[j], k):
                gain[facility[nearer]] += paid[j] - cost[nearer]

        if value >= last and max(enters, leaves) >= 0:  # huge costs cancelled, and hid a loss
            _exchange(is_open, leaves, enters)
            return last
        last, best, enters, leaves = value, 1e-12 * value, -1, -1
        for i in range(m):
            if gain[i] > best:
                best, enters = gain[i], i
        for r in range(m):
            if not is_open[r]:
                continue
            # Closing r sends its clients to their second choices; a newcomer refunds part of that.
            saving, count, j = opening[r], 0, first_client[r]
            while j >= 0:
                end = start[j]
                while end < start[j + 1] and (facility[end] == r or not is_open[facility[end]]):
                    end += 1
                second = cost[end] if end < start[j + 1] else fallback[j]
                saving -= second - paid[j]
                for k in range(start[j], end):
                    i, amount = facility[k], second - max(cost[k], paid[j])
                    if amount > 0 and i != r:
                        if refund[i] == 0:
                            touched[count] = i
                            count += 1
                        refund[i] += amount
                j = next_client[j]
            if saving > best:
                best, enters, leaves = saving, -1, r
            for t in range(count):
                i = touched[t]
                if saving + gain[i] + refund[i] > best:
                    best, enters, leaves = saving + gain[i] + refund[i], i, r
                refund[i] = 0.0

        if stop[0] or (enters < 0 and leaves < 0):
            return value
        _exchange(is_open, enters, leaves)


@in_place
def _exchange(is_open: Mask, enters: int, leaves: int) -> None:
    if enters >= 0:
        is_open[enters] = True
    if leaves >= 0:
        is_open[leaves] = False
