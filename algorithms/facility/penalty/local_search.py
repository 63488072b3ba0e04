"""Local search over the open facilities. Whom to serve from them is decided exactly."""

import numpy as np

from stochnet.algorithms.facility.choices import list_choices, restricted
from stochnet.algorithms.facility.interchange import descend
from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.facility.penalty import PenaltyFacilityLocation


class LocalSearch:
    """Offers plans to `run`."""

    def __init__(self, problem: PenaltyFacilityLocation, run: Run) -> None:
        self._problem, self._run, self._penalty = problem, run, problem.indexed_penalty
        alone = self._penalty.singletons()
        self._ceiling: Floats = 2 * alone + (alone.max(initial=0.0) or 1.0)
        """At this cost, a client is never worth serving."""
        self._choices = list_choices(problem.sites.opening, problem.sites.cost, alone)[0]
        self._known: dict[bytes, tuple[float, Mask]] = {}

    def offer(self, is_open: Mask) -> tuple[float, Mask]:
        """Offer the best plan that opens no other facilities; return its value and whom it serves.

        Leaving S unserved changes the cost by h(S) − travel(S), which is submodular.
        """
        if (key := is_open.tobytes()) not in self._known:
            served = ~minimise(self._penalty, self._travel(is_open)).members
            self._known[key] = self._run.offer(self._problem.plan(is_open, served)), served
        return self._known[key]

    def descend(self, is_open: Mask) -> None:
        """Search as if the penalty were additive, with its marginals in the present plan."""
        last, everything = np.inf, np.ones_like(is_open)
        while not self._run.finished:
            value, served = self.offer(is_open)
            if value >= last * (1 - 1e-9):
                return
            marginal = self._penalty.subgradient(
                self._travel(is_open) / self._ceiling + 2 * ~served
            )
            choices = self._choices._replace(
                fallback=np.where(served, self._choices.fallback, marginal)
            )
            last, is_open = value, is_open.copy()
            descend(restricted(choices, everything, ~everything), is_open, self._run.stop)

    def _travel(self, is_open: Mask) -> Floats:
        nearest = self._problem.sites.cost[is_open].min(axis=0, initial=np.inf)
        return np.minimum(nearest, self._ceiling)
