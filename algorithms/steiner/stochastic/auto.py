"""The best plan and bound for a stochastic Steiner problem."""

from typing import cast

import numpy as np

from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import attempt
from stochnet.algorithms.steiner.rerouting import ReroutingStages
from stochnet.algorithms.steiner.stochastic.branching import FirstStageBranching, Node
from stochnet.algorithms.steiner.stochastic.local_search import ThresholdSearch
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteiner

_FIRST_EFFORT = 100
_LARGE = 500_000
"""Scenarios × edges beyond which the first effort falls."""


@method(StochasticSteiner, "auto")
def auto(problem: StochasticSteiner, run: Run) -> None:
    """Threshold local search inside a branch and bound on Lagrangian bounds.

    The bound is from scenario decomposition and subgradient ascent (Held, Wolfe and Crowder, 1974),
    with reduced-cost fixing. It usually meets the plan without any branching.
    """
    if problem.budgets:
        _WithinBudgets(StochasticNetworkDesign.from_steiner(problem, unit_cost=0.0), run).solve()
    else:
        _WithoutBudgets(problem, run).solve()


def solve_part(problem: StochasticSteiner, run: Run, seconds: float, gap: float = 0.0) -> Run:
    """Return a subrun in which `auto` has had `seconds` for a related problem."""
    own = run.subrun(problem, seconds)
    own.gap = gap
    with attempt(own):
        auto(problem, own)
    return own


class _WithoutBudgets(Stages[StochasticSteiner]):
    rounds_without_limit = 1

    def construct(self) -> None:
        """Solve each scenario alone: at its later costs for a plan, with foresight for a bound."""
        problem, run = self.problem, self.run
        solver = ScenarioTrees(problem, run)
        search = self._search = ThresholdSearch(problem, run, solver)
        trees = solver.first_trees(problem.recourse_costs)
        search.consider(trees)
        foresight = problem.foresight_costs()
        if trees.size > _LARGE:  # some bound, in case time runs out below
            run.prove(float(problem.probabilities @ solver.solve(foresight, trees, 1)[1]))

        effort = min(1 + _FIRST_EFFORT * _LARGE // max(trees.size, 1), _FIRST_EFFORT)
        trees, _ = solver.solve(problem.recourse_costs, trees, effort)
        search.consider(trees)
        waiting = float(search.later_cost(trees).sum())
        self._trees, bounds = solver.solve(foresight, trees, effort)
        run.prove(bound := float(problem.probabilities @ bounds))
        if not run.expired:
            run.details |= {"perfect_information": bound, "wait_and_see": waiting}
        root = Node(np.full(len(problem.edges), -1), foresight, self._trees)
        self._tree = FirstStageBranching(problem, run, solver, search, root, bound).tree

    def improve(self) -> None:
        if self._tree.done:  # with a gap, since some scenario was too hard to solve exactly
            use = np.where(self._trees, self.run.rng.exponential(size=self._trees.shape[1]), 0.0)
            self._search.descend(self._search.random_first_stage(use), self._trees)

    def finish(self) -> None:
        self._tree.search(self.run)

    def solve(self) -> None:
        try:
            super().solve()
        finally:
            if (waiting := self.run.details.get("wait_and_see")) is not None:
                self.run.details["planning_saves"] = max(waiting - self._search.value, 0.0)


class _WithinBudgets(ReroutingStages):
    def construct(self) -> None:
        """Solve without the budgets, for a bound. If that plan breaks them, reroute from it."""
        problem, run = cast(StochasticSteiner, self.run.problem), self.run
        self.model_size = load("stochnet.models.steiner.stochastic").flow_size(problem)
        own = solve_part(problem.without_budgets(), run, run.remaining / 4, run.gap)
        run.prove(own.bound or 0.0)
        if own.plan is not None and not problem.assess(own.plan).overruns:
            run.offer(own.plan)
        if not run.finished:
            self.search.begin([problem.network.edge_mask(own.plan.first_stage if own.plan else ())])
