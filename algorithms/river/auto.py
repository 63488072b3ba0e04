"""`auto` for barrier removal: the exact search, and a way on where its states do not fit."""

from contextlib import suppress

import numpy as np

from stochnet.algorithms.river.search import Search
from stochnet.core.errors import TooLargeError, UnsuitedError
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.river import BarrierRemoval


@method(BarrierRemoval, "auto")
def auto(problem: BarrierRemoval, run: Run) -> None:
    """The optimum by dynamic programming over envelopes, or a plan and its certified gap."""
    value = run.offer(problem.plan(problem.cheapest_choice()))
    if np.count_nonzero(problem.allowed & (problem.price <= problem.spendable)) == len(
        problem.river
    ):
        run.prove(value)  # one option at each barrier, as when the river is only scored
        return
    try:
        Search(problem, run).solve()
    except TooLargeError as error:
        if np.count_nonzero(problem.weights) > 1:
            _species_apart(problem, run)
        if not run.finished:
            load("stochnet.models.river")
            with suppress(UnsuitedError):
                load("stochnet.models.methods").mip(problem, run, warm_start=run.plan)
            run.note(f"{error}, so the MIP took over")


def _species_apart(problem: BarrierRemoval, run: Run) -> None:
    """Offer each species' own best plan. No one plan does better than all of those together."""
    weights = [row for row in np.diag(problem.weights) if row.any()]
    bound = 0.0
    for done, weight in enumerate(weights):
        alone = problem.replace(weights=weight)
        own = run.subrun(alone, run.remaining / (len(weights) - done + 1))
        own.offer(run.plan)
        with suppress(TooLargeError, OutOfTime):
            Search(alone, own).solve()
        run.offer(own.plan)
        bound += np.inf if own.bound is None else own.bound
    run.prove(bound)
