"""The best plan and bound for a stochastic Steiner problem."""

import heapq
import itertools
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.overtime import punctual
from stochnet.algorithms.steiner.rerouting import Rerouting, finish
from stochnet.algorithms.steiner.stochastic.lagrangian import Lagrangian
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.stochastic.threshold_search import ThresholdSearch
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.registry import method
from stochnet.core.result import OPTIMALITY_GAP
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.steiner.stochastic import flow_size
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteiner

_FIRST_EFFORT = 100
_LARGE = 500_000
"""Scenarios × edges beyond which the first effort falls."""
_SEARCH_EVERY = 4
_LEAST_THRESHOLD = 0.3
"""Edges pay off in bundles, so the search also starts from some that do not pay off alone."""
_CLOSED = 1 - OPTIMALITY_GAP / 2


@method(StochasticSteiner, "auto")
def auto(problem: StochasticSteiner, run: Run) -> None:
    """Threshold local search inside a branch and bound on Lagrangian bounds.

    The trees of each Lagrangian step seed the search, whose plans steer the steps and rule out
    arcs by reduced cost. The bound usually meets the plan without any branching.
    """
    if problem.budgets:
        _within_budgets(problem, run)
    else:
        _without_budgets(problem, run)


@punctual
def _without_budgets(problem: StochasticSteiner, run: Run) -> None:
    solver = ScenarioTrees(problem, run)
    search = ThresholdSearch(problem, run, solver)
    trees = solver.first_trees(problem.recourse_costs)
    search.consider(trees)
    foresight = problem.foresight_costs()
    if trees.size > _LARGE:  # some bound, in case time runs out below
        run.prove(float(problem.probabilities @ solver.solve(foresight, trees, 1)[1]))

    effort = min(1 + _FIRST_EFFORT * _LARGE // max(trees.size, 1), _FIRST_EFFORT)
    trees, _ = solver.solve(problem.recourse_costs, trees, effort)
    search.consider(trees)
    waiting = float(search.later_cost(trees).sum())
    trees, bounds = solver.solve(foresight, trees, effort)
    run.prove(bound := float(problem.probabilities @ bounds))
    if run.expired:
        return
    undecided = np.full(len(problem.edges), -1)
    try:
        _Branching(problem, run, solver, search).explore(
            _Node(bound, 0, undecided, foresight, trees)
        )
    finally:
        run.details |= {
            "perfect_information": bound,
            "wait_and_see": waiting,
            "planning_saves": max(waiting - search.value, 0.0),
        }


def _within_budgets(problem: StochasticSteiner, run: Run) -> None:
    """Solve without the budgets, for a bound. If that breaks them, reroute and call the MIP."""
    free = problem.without_budgets()
    own = run.subrun(free, run.remaining / 4)
    with suppress(OutOfTime):
        auto(free, own)
    run.prove(own.bound or 0.0)
    now = np.zeros(len(problem.edges), dtype=np.bool_)
    if own.plan is not None:
        now = problem.network.edge_mask(own.plan.first_stage)
        if not problem.assess(own.plan).overruns:
            run.offer(own.plan)
    if not run.finished:
        search = Rerouting(StochasticNetworkDesign.from_steiner(problem, unit_cost=0.0), run)
        search.begin([now])
        finish(search, run, flow_size(problem))


class _Node(NamedTuple):
    bound: float
    age: int
    decided: Ints
    shares: Floats
    trees: Mask


class _Branching:
    """Best-first branching on whether an edge is bought now."""

    def __init__(
        self, problem: StochasticSteiner, run: Run, solver: ScenarioTrees, search: ThresholdSearch
    ) -> None:
        self._problem, self._run, self._solver, self._search = problem, run, solver, search
        self._open: list[_Node] = []
        self._ages = itertools.count(1)
        self._closed_bound = np.inf

    def explore(self, root: _Node) -> None:
        self._open.append(root)
        while self._open and not self._run.finished:
            node = heapq.heappop(self._open)
            dual = self._ascend(node)
            bound = max(node.bound, dual.bound)
            edge = dual.most_disputed_edge()
            if edge is None or bound >= _CLOSED * self._search.value:
                self._closed_bound = min(self._closed_bound, bound)
                continue
            for choice in (1, 0):
                decided = node.decided.copy()
                decided[edge] = choice
                child = _Node(bound, next(self._ages), decided, dual.best_shares, dual.trees)
                heapq.heappush(self._open, child)

    def _ascend(self, node: _Node) -> Lagrangian:
        run, search, cost = self._run, self._search, self._problem.network.cost
        dual = Lagrangian(self._problem, self._solver, node.decided, node.shares, node.trees)
        elsewhere = min(self._closed_bound, self._open[0].bound if self._open else np.inf)
        gap_at_last_fixing = np.inf
        for turn in itertools.count():
            dual.step(search.value)
            search.consider(dual.trees)
            run.prove(min(max(dual.bound, node.bound), elsewhere, search.value))
            if run.finished or dual.bound >= _CLOSED * search.value:
                break
            if turn % _SEARCH_EVERY == 0:
                use = dual.trees if turn % (2 * _SEARCH_EVERY) else dual.mean_use
                wanted = search.later_cost(use) > run.rng.uniform(_LEAST_THRESHOLD, 1.0) * cost
                search.descend(np.where(node.decided < 0, wanted, node.decided == 1), dual.trees)
            gap = search.value - dual.bound
            if node.age == 0 and (dual.has_stalled or gap < gap_at_last_fixing / 4):
                gap_at_last_fixing = gap
                dual.rule_out_arcs(search.value, run)
            if dual.has_stalled:
                break
        return dual
