"""Handing a part of the work to another search."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime


@contextmanager
def delegated(
    run: Run, same: Problem, lift: Callable[[Any], Any] | None = None, seconds: float = math.inf
) -> Iterator[Run]:
    """Give a subrun on the run's problem in another form, and take over what it finds.

    However the block ends, `run` gets the bound, the notes and the plan, which `lift` translates.
    """
    own = run.subrun(same, seconds)
    own.gap = run.gap
    try:
        yield own
    finally:
        if own.bound is not None:
            run.prove(own.bound)
        if own.plan is not None:
            run.offer(lift(own.plan) if lift else own.plan)
        for note in own.notes:
            run.note(note)


@contextmanager
def attempt(own: Run) -> Iterator[None]:
    """End the block at the limit of the subrun `own` or at Ctrl-C, and go on after it."""
    try:
        with suppress(OutOfTime), own.enforced():
            yield
    except KeyboardInterrupt:
        own.interrupt()
