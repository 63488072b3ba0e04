"""A first stage for independent edges, on graphs of any size."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from stochnet.algorithms.engine.annealing import Schedule, temperature
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.run import Run
from stochnet.core.sampling import Independent
from stochnet.problems.preplanning.vertex_cover import IndependentCover

_DISCOUNTS = (0.8, 1.0, 0.65, 0.5, 0.35)
_ANNEALING_WORK = 100_000_000
_MOST_SWEEPS = 4000
_TEMPERATURES = [*(temperature(Schedule(0.35, 0.02), level / 19) for level in range(20)), 0.0]
_NEARBY_EDGES = 40
_NEARBY_SAMPLES, _NEARBY_CELLS = 1000, 500_000


def annealed(problem: IndependentCover, run: Run) -> Iterator[Mask]:
    """Anneal to first stages that are good if each edge left over costs a fixed amount.

    That is λ·p times its cheaper end, at several discounts, since edges share their cover.
    """
    ends, n = problem.ends, len(problem.nodes)
    penalties = problem.inflation * problem.probabilities * problem.cost[ends].min(axis=1)
    pairs = sparse.csr_array((penalties, tuple(ends.T)), shape=(n, n))
    pairs = (pairs + pairs.T).tocsr()
    start, head = pairs.indptr.astype(np.int64), pairs.indices.astype(np.int64)
    sweeps = max(1, min(_ANNEALING_WORK // (10 * n + len(head)), _MOST_SWEEPS) // 20)
    cost = np.array(problem.cost)
    for discount in _DISCOUNTS:
        now, penalty = np.zeros(n, np.bool_), discount * pairs.data
        saving = discount * np.asarray(pairs.sum(axis=1))
        for level in _TEMPERATURES:
            if run.expired:
                return
            # Metropolis's rule, as in `tolerated_loss`, for all moves at once
            tolerated = level * run.rng.standard_exponential((sweeps, n))
            _sweep(start, head, penalty, cost, tolerated, now, saving)
        yield now


@kernel
def _sweep(
    start: Ints,
    head: Ints,
    penalty: Floats,
    cost: Floats,
    tolerated: Floats,
    now: Mask,
    saving: Floats,
) -> None:
    for sweep in range(len(tolerated)):
        for v in range(len(now)):
            sign = -1.0 if now[v] else 1.0
            if sign * (cost[v] - saving[v]) < tolerated[sweep, v] * cost[v]:
                now[v] = not now[v]
                for arc in range(start[v], start[v + 1]):
                    if head[arc] != v:
                        saving[head[arc]] -= sign * penalty[arc]


def improved(problem: IndependentCover, run: Run, now: Mask, rounds: int = 3) -> Mask:
    """Buy or drop single nodes, judged by the recourse on samples of the edges near them."""
    if run.expired:
        return now
    now = now.copy()
    near: list[list[tuple[int, int]]] = [[] for _ in problem.nodes]
    for e, (u, v) in enumerate(problem.ends.tolist()):
        near[u].append((e, v))
        near[v].append((e, u))
    for _ in range(rounds):
        before = now.copy()
        for v in run.rng.permutation(len(now)).tolist():
            if run.expired:
                return now
            was, now[v] = now[v], False
            edges = _nearby(near, now, v)
            own = (problem.ends[edges] == v).any(axis=1)
            if problem.inflation * (1 - np.prod(1 - problem.probabilities[edges[own]])) <= 1:
                continue  # the threshold property
            samples = min(_NEARBY_SAMPLES, 4 + _NEARBY_CELLS // len(edges))
            active = Independent(problem.probabilities[edges]).draw(run.rng, samples)
            saved = problem.later_costs(edges, active) - problem.later_costs(edges, active & ~own)
            gain, stderr = saved.mean() - problem.cost[v], saved.std() / np.sqrt(len(saved))
            now[v] = was if abs(gain) <= stderr else gain > 0
        if (now == before).all():
            break
    return now


def _nearby(near: list[list[tuple[int, int]]], now: Mask, start: int) -> Ints:
    """Return edges left over, breadth first from `start`."""
    edges: set[int] = set()
    queue, seen = [start], {start}
    for u in queue:
        for e, v in near[u] if u == start else near[u][:_NEARBY_EDGES]:
            if not now[v]:
                edges.add(e)
                if v not in seen:
                    seen.add(v)
                    queue.append(v)
        if len(edges) >= _NEARBY_EDGES:
            break
    return np.array(sorted(edges), dtype=np.int64)
