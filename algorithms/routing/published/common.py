"""What the published routing methods share: their limits, and when their factors hold."""

from contextlib import suppress

import numpy as np

from stochnet.core.arrays import Ints, Mask
from stochnet.core.errors import TooLargeError, UnsuitedError
from stochnet.core.run import Run
from stochnet.core.stopping import GRACE_SECONDS, OutOfTime
from stochnet.problems.routing import BudgetTree, RoutingProblem
from stochnet.problems.routing.reach import depots, stops_in_reach

MOST_FOR_EXCESS = 22
MOST_FOR_TREES = 80


def few_stops(problem: RoutingProblem | BudgetTree, wanted: Mask, most: int) -> Ints:
    """Return the stops that are worth making, if the published methods can take the problem."""
    if isinstance(problem, RoutingProblem) and problem.is_compulsory.any():
        raise UnsuitedError("the published algorithms know no compulsory stops; use auto")
    if len(stops := np.flatnonzero(wanted & (problem.prize > 0))) > most:
        raise TooLargeError(
            f"{len(stops)} prizes are within reach, and this method takes at most {most}; use auto"
        )
    return stops


def is_as_published(problem: RoutingProblem | BudgetTree, run: Run) -> bool:
    """Say whether the proofs apply to this input, and note why if they do not.

    They need a metric on depots and prizes only, and that no way by other nodes is shorter.
    """
    fault: str | None = "there was no time to check the distances"
    with suppress(OutOfTime), run.enforced(GRACE_SECONDS):
        stops = stops_in_reach(problem)
        fault = problem.places.metric_fault([*depots(problem), *stops[problem.prize[stops] > 0]])
    if isinstance(problem, RoutingProblem) and problem.visit_time.any():
        fault = "the proofs know no visit times"
    if fault:
        run.note(f"no guarantee: {fault}")
    return not fault
