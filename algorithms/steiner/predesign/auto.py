"""The best plan and bound for Steiner predesign, and sample average approximation."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import (
    Sampler,
    report_statistical_bound,
    sample_average,
)
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import delegated
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.algorithms.steiner.predesign import bounds
from stochnet.algorithms.steiner.predesign.local_search import LocalSearch
from stochnet.algorithms.steiner.predesign.published import tree_exact
from stochnet.algorithms.steiner.predesign.recourse import state_policy
from stochnet.algorithms.steiner.stochastic.auto import auto as solve_scenarios
from stochnet.core.arrays import Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.sampling import merged
from stochnet.core.stopping import OutOfTime, enforcing
from stochnet.problems import checks
from stochnet.problems.network_problem import check_table
from stochnet.problems.steiner.predesign import PredesignPlan, SteinerPredesign
from stochnet.problems.steiner.stochastic import StochasticSteiner, StochasticSteinerPlan

_MOST_LISTED = 1_000_000
"""Outcomes × edges up to which `auto` solves the problem over all outcomes."""
_SEARCH_TIME = 0.5
"""The fraction of the time limit that the first search may take."""
_PATIENCE_IF_SMALL, _PATIENCE = 10, 2
"""After so many candidates in a row that sampling cannot tell from the best, the plan stands."""
_NODES_IN_CACHE, _SECONDS_TO_RENUMBER = 20_000, 15.0
"""A larger graph repays the time that it takes to renumber it, unless the run is short."""


@method(SteinerPredesign, "auto")
def auto(problem: SteinerPredesign, run: Run) -> None:
    """Threshold search from clustered trees, with packed cuts as the bound.

    The starts are Minkoff's clusters, and the search is iterated local search on sampled outcomes.
    Where the outcomes can be listed, branch and bound follows.
    """
    if problem.is_tree:
        run.offer(tree_exact(problem, run))
        return
    if not len(problem.probabilities):
        run.offer(PredesignPlan(()))
        run.prove(0.0)
        return
    state_policy(problem, run)
    if len(problem.network.nodes) > _NODES_IN_CACHE and run.remaining > _SECONDS_TO_RENUMBER:
        network = renumbered(problem.network)
        problem = SteinerPredesign(network, problem.root, dict(problem.clients), problem.inflation)
    _PredesignStages(problem, run).solve()


class _PredesignStages(Stages[SteinerPredesign]):
    rounds_without_limit = 1

    def construct(self) -> None:
        problem, run = self.problem, self.run
        own = run.subrun(problem, _SEARCH_TIME * run.remaining)
        self._search = search = LocalSearch(problem, own)
        self._offered: set[bytes] = set()
        try:
            with suppress(OutOfTime), own.enforced():
                search.start()
                for _ in range(_PATIENCE_IF_SMALL if search.is_small else 0):
                    search.perturb()
        except BaseException:
            run.interrupt()  # which limits the time for valuing
            raise
        finally:
            self._offer_first()
        search.run = run
        run.prove(0.0)
        bounds.prove_by_ascent(problem, run)

    def improve(self) -> None:
        if not self.round:  # the bound comes before more of the search
            return
        now = self._search.perturb()
        if not (self._is_sampled and self._search.failures):
            self._offer(now)

    def bound(self) -> Iterator[None]:
        problem, run, search = self.problem, self.run, self._search
        if self.is_ready() and not self.round:
            return
        if not (self.round and self._is_sampled):  # each time round other centres
            bounds.prove_by_balls(problem, run)
            yield
        if not self.round:
            report_statistical_bound(run, bounds.sampled_bounds(problem, run))
        patience = _PATIENCE_IF_SMALL if search.is_small else _PATIENCE
        self.is_settled = self._is_sampled and search.failures >= patience

    def is_ready(self) -> bool:
        activity, edges = self.problem.activity, len(self.problem.edges)
        return activity.are_few() and edges << len(activity.uncertain) <= _MOST_LISTED

    def finish(self) -> None:
        listed = self.problem.over(*self.problem.activity.outcomes())
        with delegated(self.run, listed, partial(_lift, self.problem, listed)) as own:
            solve_scenarios(listed, own)

    @property
    def _is_sampled(self) -> bool:
        problem = self.problem
        return not (problem.has_exact_recourse or problem.activity.are_few(problem.samples))

    def _offer(self, now: Mask) -> None:
        if (key := np.flatnonzero(now).tobytes()) not in self._offered:
            self.run.offer(self.problem.plan(now))
            self._offered.add(key)

    def _offer_first(self) -> None:
        """Offer the best plan or, with no time to value its recourse, the one that needs none."""
        search = self._search
        if search.best is not search.everything:
            with suppress(OutOfTime):
                self._offer(search.best)
                return
            self.run.note(
                "there was no time to value the best plan found, so this one joins every client"
            )
        with enforcing(None):
            self._offer(search.everything)


@method(SteinerPredesign, "saa")
def saa(
    problem: SteinerPredesign,
    run: Run,
    samples: int = 50,
    replications: int = 5,
    confidence: float = 0.95,
    executor: Any = None,
) -> None:
    """Solve stochastic Steiner problems over sampled outcomes, for a statistical bound as well.

    The scheme is that of Kleywegt, Shapiro and Homem-de-Mello (2002).
    """
    count = checks.count(samples, "samples")
    check_table(count, "samples", problem.network, "draw fewer, or use the method auto")
    run.randomized = True
    state_policy(problem, run)
    sampler = Sampler(_draw, solve_scenarios, _lift)
    sample_average(problem, run, sampler, samples, replications, confidence, executor=executor)


def _draw(problem: SteinerPredesign, rng: np.random.Generator, count: int) -> StochasticSteiner:
    return problem.over(*merged(problem.activity.draw(rng, count)))


def _lift(
    problem: SteinerPredesign, sampled: StochasticSteiner, plan: StochasticSteinerPlan
) -> PredesignPlan:
    return PredesignPlan(plan.first_stage)
