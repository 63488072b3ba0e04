"""The best plan and bound for a multi-stage Steiner problem."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from stochnet.algorithms.engine.sample_average import Sampler, best_of, sample_average
from stochnet.algorithms.overtime import overtime
from stochnet.algorithms.steiner.multistage.boosted_sampling import Policy, most_draws
from stochnet.algorithms.steiner.multistage.shares import Margins, Shares, steered_prices
from stochnet.algorithms.steiner.stochastic.auto import auto as two_stage_auto
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.branching import TreeSearch
from stochnet.core.arrays import Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core
from stochnet.models.steiner.multistage import model_size, timed_plan, waiting_prices
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner
from stochnet.problems.steiner.stochastic import StochasticSteiner

_MOST_MODEL_VARIABLES = 300_000
_SMALL_MODEL_VARIABLES = 10_000
_FEW_STEPS, _SOME_STEPS, _MANY_STEPS = 40, 300, 5000
_SEARCH_EVERY = 5
_EFFORT = 100
_SAMPLED_LEAVES = 64
_MOST_POLICY_DRAWS = 1000


@method(MultistageSteiner, "auto")
def auto(problem: MultistageSteiner, run: Run) -> None:
    """Local search on Lagrangian trees, then the MIP; for a sampling function, sample averages."""
    if not problem.is_listed:
        _choose_policy(problem, run)
    elif problem.stages == 2:
        _solve_two_stages(problem, run)
    else:
        size = model_size(problem)
        steps = _SOME_STEPS if size <= _MOST_MODEL_VARIABLES else _MANY_STEPS
        with overtime(run):
            _ascend(problem, run, _FEW_STEPS if size <= _SMALL_MODEL_VARIABLES else steps)
        if size <= _MOST_MODEL_VARIABLES and not run.finished:
            solve_core(problem, run, "flow")


def leaves_as_scenarios(problem: MultistageSteiner) -> StochasticSteiner:
    """Return the two-stage problem in which nothing can be bought in between."""
    problem.check_tables()
    histories = [problem.tree.histories[leaf] for leaf in problem.tree.leaves]
    chances = [math.prod(o.probability for o in history) for history in histories]
    total = math.fsum(chances)
    scenarios = [
        (
            chance / total,
            [t for o in history for t in o.terminals],
            total * math.prod(o.inflation for o in history),
        )
        for chance, history in zip(chances, histories, strict=True)
    ]
    return StochasticSteiner(problem.network, problem.root, scenarios)


def _solve_two_stages(problem: MultistageSteiner, run: Run) -> None:
    own = run.subrun(same := leaves_as_scenarios(problem))
    try:
        two_stage_auto(same, own)
    finally:
        if own.plan is not None:
            run.offer(MultistagePlan(own.plan.first_stage, own.plan.recourse))
        run.prove(own.bound or 0.0)


def _ascend(problem: MultistageSteiner, run: Run, steps: int = _FEW_STEPS) -> None:
    """Raise the bound, and every few steps search on from the trees that it was reached with."""
    solver = ScenarioTrees(leaves_as_scenarios(problem), run)
    cost, shares = problem.network.cost, Shares(problem.tree, len(problem.edges))
    trees = solver.first_trees(np.tile(cost, (len(problem.tree.leaves), 1)))
    run.offer(timed_plan(problem, trees))
    mean_use, mean_shares = trees.astype(float), shares.feasible()
    for step in range(steps):
        present = shares.feasible()
        trees, bounds = solver.solve(present * cost, trees, 1)
        run.prove(float(bounds.sum()))
        forgetting = max(0.02, 4 / (step + 4))
        mean_use += forgetting * (trees - mean_use)
        mean_shares += forgetting * (present - mean_shares)
        if step % _SEARCH_EVERY == _SEARCH_EVERY - 1 and not run.finished:
            prices = cost * steered_prices(problem.tree, mean_use * run.rng.uniform(0.9, 1.5))
            _descend(problem, run, solver, solver.solve(prices, trees, 1)[0])
            if step % (4 * _SEARCH_EVERY) == 4 * _SEARCH_EVERY - 1:  # the mean zigzags less
                run.prove(float(solver.solve(mean_shares * cost, trees, _EFFORT)[1].sum()))
        if run.finished:
            return
        shares.raise_on(trees, 2.0 / (1 + step / 5) ** 0.7)


def _descend(problem: MultistageSteiner, run: Run, solver: ScenarioTrees, trees: Mask) -> None:
    """Give each leaf in turn the tree that adds least to the others' cost."""
    network, leaves = problem.network, problem.tree.leaves
    margins, before = Margins(problem.tree, waiting_prices(problem, trees)), math.inf
    while (value := margins.value(network.cost)) < before * (1 - 1e-9) and not run.expired:
        before = value
        for k in run.rng.permutation(len(leaves)):
            if run.expired:
                break
            margins.assign(leaves[k], np.zeros_like(trees[k]))
            price = network.cost * margins.of(leaves[k])
            search = TreeSearch(
                network.graph, price, problem.root_number, solver.needed[k], solver.usable[k]
            )
            search.advance(trees[k], 1, run)
            margins.assign(leaves[k], trees[k])
    if run.value is None or value < run.value:
        run.offer(timed_plan(problem, trees))


def _choose_policy(problem: MultistageSteiner, run: Run) -> None:
    """Take first stages from sampled trees, and later ones from the boost that does best."""
    chosen = run.subrun(problem)
    boosts = [1.0, 0.5] if most_draws(problem) <= _MOST_POLICY_DRAWS else []
    with watchdog(run):
        run.offer(Policy(problem, run.seed, 0.0).plan())  # in case time runs out
    try:
        with suppress(OutOfTime), watchdog(run):
            rivals = [Policy(problem, run.seed, boost).plan() for boost in (0.0, *boosts)]
            choosing = run.subrun(problem, run.remaining / 4)
            rival = best_of(problem, choosing, rivals, int(run.rng.integers(2**63)))
            sampler = Sampler(_draw, _ascend, partial(_lift, rival.recourse))
            try:
                sample_average(problem, chosen, sampler, samples=_SAMPLED_LEAVES, rivals=[rival])
            except TooLargeError:
                run.note("the graph is too large to solve sampled trees")
                chosen.offer(rival)
    finally:
        if chosen.plan is not None:  # not the better of the two: that would bias the value
            run.plan, run.value, run.stderr = chosen.plan, chosen.value, chosen.stderr
        run.policy = run.plan.recourse
        run.details |= chosen.details
        run.notes += chosen.notes


def _draw(problem: MultistageSteiner, rng: np.random.Generator, leaves: int) -> MultistageSteiner:
    return problem.sampled(int(leaves ** (1 / (problem.stages - 1)) + 1e-9), rng)


def _lift(
    later: Policy, problem: MultistageSteiner, _: MultistageSteiner, plan: MultistagePlan
) -> MultistagePlan:
    first_stage = problem.network.edge_mask(plan.first_stage)
    return Policy(problem, later.seed, later.boost, first_stage).plan()
