"""`auto` for barrier removal: the exact search, and a way on where its states do not fit."""

from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.river.search import ExactStages
from stochnet.core.errors import TooLargeError, UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.river import BarrierRemoval


@method(BarrierRemoval, "auto")
def auto(problem: BarrierRemoval, run: Run) -> None:
    """The optimum by dynamic programming over envelopes, or a plan and its certified gap.

    The states are fathomed by the Lagrangian relaxation of the budget (Morin and Marsten, 1976).
    """
    value = run.offer(problem.plan(problem.cheapest_choice()))
    affordable = problem.allowed & (problem.price <= problem.spendable)
    if np.count_nonzero(affordable) == len(problem.river):
        run.prove(value)  # one option at each barrier, as when the river is only scored
        return
    try:
        ExactStages(problem, run).solve()
    except TooLargeError as error:
        _SpeciesStages(problem, run, str(error)).solve()


class _SpeciesStages(Stages[BarrierRemoval]):
    """The species one by one, and then the MIP. If that is too large too, ever larger groups."""

    rounds_without_limit = 1

    def __init__(self, problem: BarrierRemoval, run: Run, reason: str) -> None:
        super().__init__(problem, run)
        self._reason = reason

    def bound(self) -> None:
        """Offer each group's own best plan. No one plan does better than all of those together."""
        problem, run, size = self.problem, self.run, self.round + 1
        species = np.diag(problem.weights)[problem.weights != 0]
        if size >= len(species):  # the one group would be the whole problem
            self.is_settled = self.round > 0
            return
        species = run.rng.permutation(species) if self.round else species
        bound, starts = 0.0, range(0, len(species), size)
        for done, start in enumerate(starts):
            group = problem.replace(weights=species[start : start + size].sum(axis=0))
            own = run.subrun(group, run.remaining / (len(starts) - done + 1))
            own.offer(run.plan)
            with suppress(TooLargeError, OutOfTime):
                ExactStages(group, own).solve()
            run.offer(own.plan)
            bound += np.inf if own.bound is None else own.bound
        run.prove(bound)

    def is_ready(self) -> bool:
        return self.round == 1

    def finish(self) -> None:
        outcome = "so the MIP took over"
        try:
            solve_mip(self.problem, self.run)
        except UnsuitedError:
            outcome = "and the MIP is too large"
        finally:
            self.run.note(f"{self._reason}, {outcome}")
