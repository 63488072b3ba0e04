"""Depth-first branch and bound for ordinary set cover, with Lagrangian bounds.

On dense instances a few subgradient steps per node are far cheaper than an LP.
"""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.run import Run
from stochnet.models.submodular.cover import owners_in
from stochnet.problems.submodular.cover import SubmodularCover

_STEPS = 50
_GAP = 1e-9
_MOST_WORK = 2e10


def branch(
    problem: SubmodularCover, run: Run, sets: Ints, prices: Floats, *, is_whole: bool
) -> None:
    """Look among `sets` for better covers, and prove it if none is left. It may give up.

    `is_whole` says that all costs are whole numbers, so that a better cover saves 1 or more.
    """
    start = problem.incidence.indptr.astype(np.int64)
    elements, cost = problem.incidence.indices.astype(np.int64), problem.fixed_costs.copy()
    stack = [(np.empty(0, dtype=np.int64), sets, prices)]
    work = 0
    while stack:
        if run.finished or work > _MOST_WORK:
            return
        taken, free, prices = stack.pop()
        value = run.value or 0.0
        room = (value * (1 + 1e-12) - 1 if is_whole else value * (1 - _GAP)) - cost[taken].sum()
        bare, prices = np.ones(len(prices), dtype=np.bool_), prices.copy()
        for i in taken.tolist():
            bare[problem.members[i]] = False
        if not bare.any():
            parts = [(i, problem.members[i]) for i in taken.tolist()]
            run.offer(problem.plan(owners_in(problem, parts)))
            continue
        slack, reduced, share, spent = _ascend(start, elements, cost, free, bare, prices, room)
        work += spent
        if slack < 0:
            continue
        useful, forced = reduced <= slack, reduced < -slack
        if forced.any():
            stack.append((np.append(taken, free[forced]), free[useful & ~forced], prices))
        elif useful.any():
            k = int(
                np.argmax(np.where(useful, cost[free] * (share * (1 - share) + 1e-3 * share), -1))
            )
            useful[k] = False
            stack += [
                (taken, free[useful], prices),
                (np.append(taken, free[k]), free[useful], prices),
            ]
    run.prove((run.value or 0.0) * (1 if is_whole else 1 - _GAP))


@kernel
def _ascend(
    start: Ints, elements: Ints, cost: Floats, free: Ints, bare: Mask, prices: Floats, room: float
) -> tuple[float, Floats, Floats, int]:
    """Improve `prices` in place, for covering the `bare` elements by the `free` sets.

    Returns `room` less the bound, each set's reduced cost (infinite if it covers nothing), how
    often it was wanted, and the work done.
    """
    m, n, size = len(free), len(bare), 0
    for i in free:
        size += start[i + 1] - start[i]
    first, inside, covers = np.zeros(m + 1, np.int64), np.zeros(size, np.uint32), np.zeros(n)
    size = 0
    for k in range(m):
        for a in range(start[free[k]], start[free[k] + 1]):
            if bare[elements[a]]:
                inside[size] = elements[a]
                covers[elements[a]] += 1.0
                size += 1
        first[k + 1] = size
    y, direction = np.zeros(n), np.zeros(n)
    reduced, kept, share = np.zeros(m), np.zeros(m), np.zeros(m)
    for e in range(n):
        if bare[e]:
            y[e] = prices[e]
            if covers[e] == 0:
                return -1.0, kept, share, size
    best, length, work = -np.inf, 1.5, 0
    for _ in range(_STEPS):
        bound, norm = 0.0, 1e-9
        work += size + 4 * n
        for e in range(n):
            bound += y[e]
            covers[e] = 0.0
        for k in range(m):
            left = cost[free[k]] if first[k] < first[k + 1] else np.inf
            for a in range(first[k], first[k + 1]):
                left -= y[inside[a]]
            reduced[k] = left
            if left < 0:
                bound += left
                share[k] += 1 / _STEPS
                for a in range(first[k], first[k + 1]):
                    covers[inside[a]] += 1.0
        if bound > best:
            best = bound
            for e in range(n):
                prices[e] = y[e]
            for k in range(m):
                kept[k] = reduced[k]
            if best > room:
                break
        else:
            length *= 0.95
        for e in range(n):
            slope = 0.7 * direction[e] + 0.3 * (1 - covers[e])
            direction[e] = slope if bare[e] and (slope > 0 or y[e] > 0) else 0.0
            norm += direction[e] * direction[e]
        step = 0.3 * length * (1.02 * room - bound) / max(norm, 0.09)
        for e in range(n):
            y[e] = max(y[e] + step * direction[e], 0.0)
    return room - best, kept, share, work
