"""``auto`` for the four routing kinds: local search and the exact method, in turns."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress

from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import delegated
from stochnet.algorithms.routing.exact import close_gap
from stochnet.algorithms.routing.exact.quick_bounds import quick_bound
from stochnet.algorithms.routing.local_search import AnyRouting, search_for
from stochnet.algorithms.routing.local_search.multistart import incumbents
from stochnet.algorithms.routing.local_search.nearest_neighbour import nearest_neighbour_plan
from stochnet.core.errors import PlanError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import enforcing
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath

_FIRST_PROOF_SHARE = 0.15
_PROVABLE_NODES = 300
_QUICK_NODES = 1500
"""Up to here, setting up the search takes a fraction of a second."""
_THOROUGH = 6
"""Tournaments before the second attempt at a proof."""


@method(QuotaPath, "auto")
@method(Orienteering, "auto")
@method(DiscountedTSP, "auto")
@method(BudgetTree, "auto")
def auto(problem: AnyRouting, run: Run) -> None:
    """Iterated local search, in turns with an exact method that bounds and closes the gap.

    The search accepts as simulated annealing does (Kirkpatrick, Gelatt and Vecchi, 1983). The exact
    method is a subset dynamic program, set packing over all routes, or branch-and-cut (Fischetti,
    Salazar González and Toth, 1998).
    """
    RoutingStages(problem, run).solve()


class RoutingStages(Stages[AnyRouting]):
    """Each round is a tournament of the local search. The exact method gets up to two turns."""

    _tournaments = 0
    _proof_timed_out = False

    def construct(self) -> None:
        problem, run = self.problem, self.run
        is_large = len(problem.labels) > _QUICK_NODES
        if is_large:
            with enforcing(None), suppress(PlanError):
                run.offer(nearest_neighbour_plan(problem))
        with nullcontext() if is_large else enforcing(None):  # a first plan, whatever the limit
            run.prove(quick_bound(problem))
            self._incumbents = incumbents(search_for(problem), run.rng)
            self._step()
            if run.plan is None:  # the greedy routes were not feasible
                self._step()

    def improve(self) -> Iterator[None]:
        run, goal, share = self.run, self._tournaments + 1, 1.0
        if self.round == 0:
            share = 1 - _FIRST_PROOF_SHARE
        elif self._proof_timed_out:
            goal, share = _THOROUGH, 0.7
        until = run.elapsed + share * run.remaining
        while self._tournaments < goal and run.elapsed < until:
            self._step()
            yield

    def bound(self) -> None:
        run, first = self.run, _FIRST_PROOF_SHARE * self.run.time_limit
        second = run.remaining * (1.0 if len(self.problem.labels) <= _PROVABLE_NODES else 0.5)
        if self.round == 0:
            self._proof_timed_out = self._times_out(first)
        elif self._proof_timed_out:
            self._proof_timed_out = False
            if second > 2 * first:  # it starts afresh, so it needs more time than before
                self._times_out(second)

    def _step(self) -> None:
        self._tournaments, plan = next(self._incumbents)
        if plan is not None:
            self.run.offer(plan)

    def _times_out(self, seconds: float) -> bool:
        """Give the exact method so long, and tell whether it ran out of time."""
        run = self.run
        with delegated(run, self.problem, seconds=seconds) as own:
            own.plan, own.value, own.bound = run.plan, run.value, run.bound
            close_gap(self.problem, own)
        return own.expired
