"""``auto`` for the four routing kinds: local search and the exact method, in turns."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

from stochnet.algorithms.routing.exact import close_gap
from stochnet.algorithms.routing.exact.quick_bounds import quick_bound
from stochnet.algorithms.routing.search import AnyRouting, search_for
from stochnet.algorithms.routing.search.hasty import hasty_plan
from stochnet.algorithms.routing.search.tournament import records
from stochnet.core.errors import PlanError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath

_FIRST_PROOF_SHARE = 0.15
_PROVABLE_NODES = 300
_QUICK_NODES = 1500
"""Up to here, setting up and every step of the search take a fraction of a second."""
_THOROUGH = 6
"""Tournaments before the second attempt at a proof."""
_WITHOUT_LIMIT = 20
"""Tournaments after which a search with no time limit and no proof gives up."""


@method(QuotaPath, "auto")
@method(Orienteering, "auto")
@method(DiscountedTSP, "auto")
@method(BudgetTree, "auto")
def auto(problem: AnyRouting, run: Run) -> None:
    """Iterated local search, in turns with an exact method that bounds and closes the gap."""
    if len(problem.labels) > _QUICK_NODES:
        with suppress(PlanError):
            run.offer(hasty_plan(problem))
    with _watched(problem, run):
        run.prove(quick_bound(problem))
        steps = records(search_for(problem), run.rng)
    short = _FIRST_PROOF_SHARE * run.time_limit
    _search(run, steps, 1, 1 - _FIRST_PROOF_SHARE)
    could_go_on = _prove(problem, run, short)
    if could_go_on:
        _search(run, steps, _THOROUGH, 0.7)
        share = 1.0 if len(problem.labels) <= _PROVABLE_NODES else 0.5
        if share * run.remaining > 2 * short:  # it starts afresh, so it needs more time than before
            _prove(problem, run, share * run.remaining)
    _search(run, steps, _WITHOUT_LIMIT if run.time_limit == math.inf else math.inf, 1.0)


def _watched(problem: Any, run: Run) -> AbstractContextManager[None]:
    """Break off a long step. That kills the search, so its `OutOfTime` must end the method."""
    return watchdog(run) if len(problem.labels) > _QUICK_NODES else nullcontext()


def _search(run: Run, steps: Iterator[tuple[int, Any]], tournaments: float, share: float) -> None:
    """Search until so many tournaments are finished in all, or a share of the time left is used."""
    until = run.elapsed + share * run.remaining
    while run.plan is None or not run.finished:
        with _watched(run.problem, run):
            finished, plan = next(steps)
        if plan is not None:
            run.offer(plan)
        if finished >= tournaments or run.expired or run.elapsed >= until:
            return


def _prove(problem: AnyRouting, run: Run, seconds: float) -> bool:
    """Give the exact method so long, and tell whether it ran out of time."""
    if run.finished:
        return False
    own = run.subrun(problem, seconds)
    own.plan, own.value, own.bound = run.plan, run.value, run.bound
    try:
        with suppress(OutOfTime):
            close_gap(problem, own)
    finally:
        if own.plan is not None:
            run.offer(own.plan)
        if own.bound is not None:
            run.prove(own.bound)
        for note in own.notes:
            run.note(note)
    return own.expired and not run.expired
