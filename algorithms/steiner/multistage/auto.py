"""The best plan and bound for a multi-stage Steiner problem."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count, islice

import numpy as np

from stochnet.algorithms.engine.sample_average import SampledStages, Sampler, best_of
from stochnet.algorithms.engine.stages import Stages, Steps
from stochnet.algorithms.engine.subruns import delegated
from stochnet.algorithms.steiner.multistage.lagrangian import ExponentiatedAscent
from stochnet.algorithms.steiner.multistage.local_search import descend, guided_costs
from stochnet.algorithms.steiner.published import Policy, most_draws
from stochnet.algorithms.steiner.stochastic.auto import auto as two_stage_auto
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.methods import solve_core
from stochnet.models.steiner.multistage import model_size, timed_plan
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
    """Local search on Lagrangian trees, then the MIP; for a sampling function, sample averages.

    The bound is from scenario decomposition. The sample average approximation is that of Kleywegt,
    Shapiro and Homem-de-Mello (2002).
    """
    if not problem.is_listed:
        _choose_policy(problem, run)
    elif problem.stages == 2:
        _solve_two_stages(problem, run)
    else:
        _Listed(problem, run).solve()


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
    same = leaves_as_scenarios(problem)
    run.prove(0.0)
    with delegated(run, same, lambda plan: MultistagePlan(plan.first_stage, plan.recourse)) as own:
        two_stage_auto(same, own)


class _Listed(Stages[MultistageSteiner]):
    rounds_without_limit = 1

    def construct(self) -> None:
        problem, cost = self.problem, self.problem.network.cost
        self._solver = ScenarioTrees(leaves_as_scenarios(problem), self.run)
        self._trees = self._solver.first_trees(np.tile(cost, (len(problem.tree.leaves), 1)))
        self.run.offer(timed_plan(problem, self._trees))
        self._size, self._ascent = model_size(problem), self._ascend()

    def bound(self) -> Steps:
        steps = _SOME_STEPS if self.is_ready() else _MANY_STEPS
        return islice(self._ascent, _FEW_STEPS if self._size <= _SMALL_MODEL_VARIABLES else steps)

    def is_ready(self) -> bool:
        return self._size <= _MOST_MODEL_VARIABLES

    def finish(self) -> None:
        solve_core(self.problem, self.run, "flow")

    def _ascend(self) -> Iterator[None]:
        """Raise the bound, and every few steps search on from the subproblems' trees."""
        problem, run, solver, trees = self.problem, self.run, self._solver, self._trees
        cost, ascent = problem.network.cost, ExponentiatedAscent(problem.tree, len(problem.edges))
        mean_use, mean_multipliers = trees.astype(float), ascent.project()
        for step in count():
            multipliers = ascent.project()
            trees, bounds = solver.solve(multipliers * cost, trees, 1)
            run.prove(float(bounds.sum()))
            forgetting = max(0.02, 4 / (step + 4))
            mean_use += forgetting * (trees - mean_use)
            mean_multipliers += forgetting * (multipliers - mean_multipliers)
            if (step + 1) % _SEARCH_EVERY == 0 and not run.finished:
                guide = cost * guided_costs(problem.tree, mean_use * run.rng.uniform(0.9, 1.5))
                descend(problem, run, solver, solver.solve(guide, trees, 1)[0])
                if (step + 1) % (4 * _SEARCH_EVERY) == 0:  # the mean zigzags less
                    run.prove(float(solver.solve(mean_multipliers * cost, trees, _EFFORT)[1].sum()))
            yield
            ascent.step(trees, 2.0 / (1 + step / 5) ** 0.7)


def solve_roughly(problem: MultistageSteiner, run: Run) -> None:
    """A plan and a bound from a few steps of the ascent."""
    (stages := _Listed(problem, run)).construct()
    for _ in islice(stages.bound() or (), _FEW_STEPS):
        if run.finished:
            break


def _choose_policy(problem: MultistageSteiner, run: Run) -> None:
    run.offer(Policy(problem, run.seed, 0.0).plan())  # in case time runs out
    chosen = run.subrun(problem)
    chosen.plan = run.plan  # without its value, since the better of two would be biased
    try:
        _Sampled(problem, chosen).solve()
    finally:
        if chosen.value is not None:
            run.plan, run.value, run.stderr = chosen.plan, chosen.value, chosen.stderr
        run.policy = run.plan.recourse
        run.details |= chosen.details
        run.notes += chosen.notes


class _Sampled(SampledStages[MultistageSteiner]):
    """Take first stages from sampled trees, and later ones from the boost that does best."""

    def construct(self) -> None:
        problem, run = self.problem, self.run
        boosts = [1.0, 0.5] if most_draws(problem) <= _MOST_POLICY_DRAWS else []
        plans = [Policy(problem, run.seed, boost).plan() for boost in (0.0, *boosts)]
        choosing = run.subrun(problem, run.remaining / 4)
        self._boosted = best_of(problem, choosing, plans, int(run.rng.integers(2**63)))

    def improve(self) -> None:
        rival = self.run.plan if self.round else self._boosted
        sampler = Sampler(_draw, solve_roughly, partial(_lift, rival.recourse))
        try:
            self.challenge(rival, sampler, _SAMPLED_LEAVES)
        except TooLargeError:
            self.is_settled = True
            if not self.round:
                self.run.note("the graph is too large to solve sampled trees")
                self.run.offer(rival)


def _draw(problem: MultistageSteiner, rng: np.random.Generator, leaves: int) -> MultistageSteiner:
    return problem.sampled(int(leaves ** (1 / (problem.stages - 1)) + 1e-9), rng)


def _lift(
    later: Policy, problem: MultistageSteiner, _: MultistageSteiner, plan: MultistagePlan
) -> MultistagePlan:
    first_stage = problem.network.edge_mask(plan.first_stage)
    return Policy(problem, later.seed, later.boost, first_stage).plan()
