"""The best plan and bound for Steiner predesign, and sample average approximation."""

from contextlib import suppress
from typing import Any

import numpy as np

from stochnet.algorithms.engine.sample_average import (
    Sampler,
    report_statistical_bound,
    sample_average,
)
from stochnet.algorithms.overtime import overtime
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.algorithms.steiner.predesign import bound
from stochnet.algorithms.steiner.predesign.published import tree_exact
from stochnet.algorithms.steiner.predesign.search import Search
from stochnet.algorithms.steiner.predesign.second_stage import state_policy
from stochnet.algorithms.steiner.stochastic.auto import auto as solve_scenarios
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.sampling import merged
from stochnet.core.stopping import OutOfTime
from stochnet.problems import checks
from stochnet.problems.network_problem import check_table
from stochnet.problems.steiner.predesign import PredesignPlan, SteinerPredesign
from stochnet.problems.steiner.stochastic import StochasticSteiner, StochasticSteinerPlan

_MOST_LISTED = 1_000_000
"""Outcomes × edges up to which `auto` solves the problem over all outcomes."""
_SEARCH_SHARE = 0.5
_SECONDS_TO_VALUE = 0.3
"""Past the limit. If they do not suffice, another plan has yet to be valued."""
_NODES_IN_CACHE, _SECONDS_TO_RENUMBER = 20_000, 15.0
"""A larger graph repays the time that it takes to renumber it, unless the run is short."""


@method(SteinerPredesign, "auto")
def auto(problem: SteinerPredesign, run: Run) -> None:
    """Threshold search from clustered trees, with packed cuts as the bound.

    Where the outcomes can be listed, branch and bound follows. Otherwise the effort is fixed.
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
    search = Search(problem, run.subrun(problem, _SEARCH_SHARE * run.remaining))
    try:
        search.explore()
    except BaseException:
        run.interrupt()  # which limits the time for valuing
        raise
    finally:
        _offer_best(problem, run, search)
    run.prove(0.0)
    bound.prove_by_ascent(problem, run)
    activity = problem.activity
    if activity.are_few() and len(problem.edges) << len(activity.uncertain) <= _MOST_LISTED:
        if not run.finished:
            _solve_listed(problem, run)
    elif not run.finished:
        bound.prove_by_balls(problem, run)
        report_statistical_bound(run, bound.sampled_bounds(problem, run))


def _offer_best(problem: SteinerPredesign, run: Run, search: Search) -> None:
    """Offer the best plan or, with no time to value its recourse, the one that needs none."""
    if search.best is not search.everything:
        with suppress(OutOfTime), overtime(run, _SECONDS_TO_VALUE):
            run.offer(problem.plan(search.best))
        if run.plan is not None:
            return
        run.note("there was no time to value the best plan found, so this one joins every client")
    run.offer(problem.plan(search.everything))


def _solve_listed(problem: SteinerPredesign, run: Run) -> None:
    listed = problem.over(*problem.activity.outcomes())
    own = run.subrun(listed)
    try:
        with suppress(OutOfTime):
            solve_scenarios(listed, own)
    finally:
        run.prove(own.bound or 0.0)
        if own.plan is not None:
            run.offer(PredesignPlan(own.plan.first_stage))


@method(SteinerPredesign, "saa")
def saa(
    problem: SteinerPredesign,
    run: Run,
    samples: int = 50,
    replications: int = 5,
    confidence: float = 0.95,
    executor: Any = None,
) -> None:
    """Solve stochastic Steiner problems over sampled outcomes, for a statistical bound as well."""
    count = checks.count(samples, "samples")
    check_table(count, "samples", problem.network, "draw fewer, or use the method auto")
    run.randomized = True
    state_policy(problem, run)
    sampler = Sampler(_draw, solve_scenarios, _lift)
    with overtime(run):
        sample_average(problem, run, sampler, samples, replications, confidence, executor=executor)


def _draw(problem: SteinerPredesign, rng: np.random.Generator, count: int) -> StochasticSteiner:
    return problem.over(*merged(problem.activity.draw(rng, count)))


def _lift(
    problem: SteinerPredesign, sampled: StochasticSteiner, plan: StochasticSteinerPlan
) -> PredesignPlan:
    return PredesignPlan(plan.first_stage)
