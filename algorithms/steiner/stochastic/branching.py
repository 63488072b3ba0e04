"""Lagrangian branch and bound on whether an edge is bought now."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.steiner.stochastic.lagrangian import Lagrangian
from stochnet.algorithms.steiner.stochastic.local_search import ThresholdSearch
from stochnet.algorithms.steiner.stochastic.scenario_trees import MOST_EFFORT, ScenarioTrees
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.gaps import OPTIMALITY_GAP
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import StochasticSteiner

_SEARCH_EVERY = 4
_CLOSE_ENOUGH = 1 - OPTIMALITY_GAP / 2


class Node(NamedTuple):
    """The edges that are fixed, as for `Lagrangian`, and where the parent's ascent ended."""

    fixed: Ints
    multipliers: Floats
    trees: Mask


class FirstStageBranching:
    """The trees of each subproblem seed the local search, whose plans steer the step size."""

    def __init__(
        self,
        problem: StochasticSteiner,
        run: Run,
        solver: ScenarioTrees,
        search: ThresholdSearch,
        root: Node,
        bound: float,
    ) -> None:
        self._problem, self._run, self._solver, self._search = problem, run, solver, search
        self.tree = BranchAndBound(self, root, bound)

    @property
    def incumbent(self) -> float:
        return self._search.value

    def branch(self, node: Node, bound: float) -> Iterator[tuple[float, Node]]:
        effort, dual = self._solver.effort, self._ascend(node)
        bound, edge = max(bound, dual.ascent.bound), dual.branching_edge()
        if bound >= _CLOSE_ENOUGH * self.incumbent or (edge is None and effort == MOST_EFFORT):
            self.tree.give_up()
        elif edge is None:  # only the scenarios' own searches leave a gap
            self._solver.try_harder()
            yield bound, node._replace(trees=dual.trees)
        else:
            for choice in (1, 0):
                fixed = node.fixed.copy()
                fixed[edge] = choice
                yield bound, Node(fixed, dual.ascent.multipliers, dual.trees)

    def _ascend(self, node: Node) -> Lagrangian:
        run, search = self._run, self._search
        dual = Lagrangian(self._problem, self._solver, *node, search.value)
        ascent, gap_at_last_fixing = dual.ascent, np.inf
        while True:
            search.consider(dual.trees)
            self.tree.raise_current(ascent.bound)
            run.prove(self.tree.bound)
            if run.finished or ascent.bound >= _CLOSE_ENOUGH * search.value:
                return dual
            if ascent.steps % _SEARCH_EVERY == 0:
                use = dual.trees if ascent.steps % (2 * _SEARCH_EVERY) else ascent.average
                now = np.where(node.fixed < 0, search.random_first_stage(use), node.fixed == 1)
                search.descend(now, dual.trees)
            gap = search.value - ascent.bound
            if self.tree.nodes == 1 and (ascent.has_stalled or gap < gap_at_last_fixing / 4):
                gap_at_last_fixing = gap
                dual.fix_by_reduced_cost(search.value, run)
            if ascent.has_stalled or run.expired:
                return dual
            dual.step(search.value)
