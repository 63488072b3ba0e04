"""The best cover and bound within the limit."""

import math
from contextlib import suppress

import numpy as np

from stochnet.algorithms.submodular.cover import annealing, published
from stochnet.algorithms.submodular.cover.branching import branch
from stochnet.algorithms.submodular.cover.lagrangian import Lagrangian, Response
from stochnet.algorithms.submodular.cover.moves import Moves
from stochnet.algorithms.submodular.cover.pool import Pool
from stochnet.core.arrays import Floats, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core
from stochnet.models.submodular.cover import owners_in
from stochnet.problems.submodular.cover import SubmodularCover

_ROUNDS = 4
_WIDE_GAP, _FEW_ELEMENTS = 0.05, 50
"""Beyond both the MIP is unlikely to end, so local search gets more time first."""
_MOST_CORE_ENTRIES = 400_000
_DENSE = 4


@method(SubmodularCover, "auto")
def auto(problem: SubmodularCover, run: Run) -> None:
    """Lagrangian bounds and local search, then an exact search of what the bound leaves."""
    run.offer(problem.plan(owners_in(problem, list(enumerate(problem.members)))))
    run.prove(0.0)
    if run.finished:
        return
    with watchdog(run):
        owners, prices = published.greedy_cover(problem)
    run.offer(problem.plan(owners))
    run.guarantee = published.greedy_factor(problem)
    run.prove(prices.sum() / run.guarantee)
    if (factor := published.primal_dual_factor(problem)) < run.guarantee:
        with suppress(OutOfTime):  # it is slow on large sets
            with watchdog(run.subrun(problem, run.remaining / 3)):
                owners, paid = published.primal_dual_cover(problem)
            run.offer(problem.plan(owners))
            run.prove(math.fsum(paid))
            run.guarantee = factor

    with watchdog(run):
        lagrangian, pool = Lagrangian(problem), Pool(problem)
    if lagrangian.is_slow:
        _search(pool, run, prices, effort=1)
    for _ in range(_ROUNDS):
        before = run.value
        with watchdog(run):
            response = lagrangian.ascend(run, prices, pool.collect)
        prices = response.prices
        _prove(problem, run, response.bound)
        if run.finished:
            return
        _search(pool, run, prices, effort=1)
        if run.value == before:
            break
    is_wide = response.bound < (1 - _WIDE_GAP) * (run.value or 0.0)
    if is_wide and len(problem.elements) > _FEW_ELEMENTS:
        for _ in range(_ROUNDS):
            _search(pool, run, prices, effort=5)
    if run.finished:
        return

    with watchdog(run):
        allowed = _core(lagrangian, run, response)
    entries = sum(int(kept.sum()) for kept in allowed)
    if _suits_branching(problem, entries):
        sets = np.flatnonzero([kept.any() for kept in allowed])
        branch(problem, run, sets, prices, is_whole=_has_whole_values(problem))
    if run.finished:
        return
    if entries <= _MOST_CORE_ENTRIES:
        solve_core(problem, run, "assignment", allowed=allowed)
        _prove(problem, run, run.bound or 0.0)
        return
    run.note("too many choices are left for the MIP, so the bound is the Lagrangian one")
    while not run.finished:
        _search(pool, run, prices, effort=50)


def _search(pool: Pool, run: Run, prices: Floats, effort: int) -> None:
    problem = pool.problem
    if not run.finished:
        pool.improve(run, prices, patience=3 * effort)
    if run.finished or not np.isnan(problem.fixed_costs).any():
        return
    if annealing.applies(problem):
        owners = annealing.anneal(problem, run, 5e7 * effort)
        run.offer(problem.plan(owners))
        Moves(problem, run, owners).descend()
    else:
        Moves(problem, run, problem.owners(run.plan)).shake()


def _suits_branching(problem: SubmodularCover, entries: int) -> bool:
    """Ordinary and dense. Where elements have few sets, the MIP's cuts do more."""
    return not np.isnan(problem.fixed_costs).any() and entries >= _DENSE * len(problem.elements)


def _has_whole_values(problem: SubmodularCover) -> bool:
    return bool(np.all(problem.fixed_costs % 1 == 0))


def _prove(problem: SubmodularCover, run: Run, bound: float) -> None:
    run.prove(bound)
    if _has_whole_values(problem):
        run.prove(math.ceil(bound * (1 - 1e-7)))


def _core(lagrangian: Lagrangian, run: Run, response: Response) -> list[Mask]:
    """Return the members of each set that the best plan uses, or that a better one could."""
    problem, value = lagrangian.problem, run.value or 0.0
    room = value * (1 + 1e-9) - _has_whole_values(problem) - response.bound
    owners = problem.owners(run.plan)
    return [
        (lagrangian.penalties(response, i) <= room) | (owners[members] == i)
        for i, members in enumerate(problem.members)
    ]
