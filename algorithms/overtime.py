"""Keeping to the time limit where one step takes seconds, as valuing a large plan does."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar

import numpy as np

from stochnet.core.arrays import Mask
from stochnet.core.background import stoppable
from stochnet.core.graphs.arrays import Graph
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog

T = TypeVar("T")

_GRACE_SECONDS = 0.6
_EDGES_WORTH_A_THREAD = 20_000


def overtime(run: Run, seconds: float = _GRACE_SECONDS) -> AbstractContextManager[None]:
    """A watchdog that lets the block go on a little past the limit, to hand in what it has.

    A solver needs longer than that to stop, so the block must call none.
    """
    left = 0.0 if run.interrupted else run.time_limit - run.elapsed
    return watchdog(Run(run.problem, left + seconds))


def punctual(method: Callable[..., Any]) -> Callable[..., None]:
    """Run a method in `overtime`, and value there the plan that it returns."""

    @functools.wraps(method)
    def limited(problem: Any, run: Run, **options: Any) -> None:
        with overtime(run):
            if (plan := method(problem, run, **options)) is not None:
                run.offer(plan)

    return limited


def cut_short(run: Run, graph: Graph, work: Callable[[Mask], T]) -> T:
    """As `stoppable`, for a kernel on `graph` whose answer is of use even if it was stopped."""
    if graph.n_edges < _EDGES_WORTH_A_THREAD:
        return work(np.zeros(1, dtype=np.bool_))
    answers: list[T] = []
    with suppress(OutOfTime):
        stoppable(run, lambda stop: answers.append(work(stop)))
    if not answers:
        raise OutOfTime
    return answers[0]
