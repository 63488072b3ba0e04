"""Local search over the open facilities. Whom to serve from them is decided exactly."""

import numpy as np

from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.facility.penalty import PenaltyFacilityLocation

_MOVES_TRIED = 12


class LocalSearch:
    """Offers plans to `run`. It is plain Python, for a watchdog to stop."""

    def __init__(self, problem: PenaltyFacilityLocation, run: Run) -> None:
        self._problem, self._run = problem, run
        self._alone = alone = problem.indexed_penalty.singletons()
        self.ceiling: Floats = 2 * alone + (alone.max(initial=0.0) or 1.0)
        """At this cost, a client is never worth serving."""
        self._cost = np.minimum(problem.sites.cost, self.ceiling)
        self._known: dict[bytes, tuple[float, Mask]] = {}

    def offer(self, is_open: Mask) -> tuple[float, Mask]:
        """Offer the best plan that opens no other facilities; return its value and whom it serves.

        Leaving S unserved changes the cost by h(S) − travel(S), which is submodular.
        """
        if (key := is_open.tobytes()) not in self._known:
            travel = self._travel(is_open)
            served = ~minimise(self._problem.indexed_penalty, travel).members
            self._known[key] = self._run.offer(self._problem.plan(is_open, served)), served
        return self._known[key]

    def descend(self, is_open: Mask) -> None:
        """Open, close or swap a facility while that helps, trying the likeliest moves only."""
        value, served = self.offer(is_open)
        while not self._run.finished:
            for changed in self._moves(is_open, served):
                trial = is_open.copy()
                trial[changed] ^= True
                if self.offer(trial)[0] < value * (1 - 1e-9):
                    is_open, (value, served) = trial, self.offer(trial)
                    break
            else:
                return

    def _travel(self, is_open: Mask) -> Floats:
        return np.minimum(self._cost[is_open].min(axis=0, initial=np.inf), self.ceiling)

    def _moves(self, is_open: Mask, served: Mask) -> list[list[int]]:
        """Rank the moves as if the penalty were additive, with its gains along the present plan."""
        opening, travel = self._problem.sites.opening, self._travel(is_open)
        urgency = np.where(served, travel / self.ceiling, 2 + travel / self.ceiling)
        gain = self._problem.indexed_penalty.subgradient(urgency)
        fallback = np.where(served, self._alone, gain)
        cost, closed = np.minimum(self._cost, fallback), np.flatnonzero(~is_open)
        ranked = []
        for leaving in [[], *np.argwhere(is_open).tolist()]:
            stays = is_open.copy()
            stays[leaving] = False
            paid = np.minimum(cost[stays].min(axis=0, initial=np.inf), fallback)
            if leaving:
                ranked.append((opening[stays].sum() + paid.sum(), leaving))
            values = opening[stays].sum() + opening[closed] + np.minimum(cost[closed], paid).sum(1)
            ranked += [(values[k], [*leaving, int(closed[k])]) for k in np.argsort(values)[:2]]
        return [move for _, move in sorted(ranked)[:_MOVES_TRIED]]
