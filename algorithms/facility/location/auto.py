"""The best plan and bound for a facility location problem."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.engine.subgradient import Subproblem
from stochnet.algorithms.facility.interchange import perturbed
from stochnet.algorithms.facility.location.branching import FacilityBranching, Node
from stochnet.algorithms.facility.location.greedy import open_greedily
from stochnet.algorithms.facility.stages import CoreStages
from stochnet.core.arrays import Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation

_ROOT_ITERATIONS = (100, 400, 1500)
_NODES_PER_ROUND = 4
_MOST_QUEUE_BYTES = 300e6
_FEWEST_OPEN_FOR_MIP = 20
"""With few open facilities the tree is shallow and the LP dense, so branching beats the MIP."""
_WORK_BEFORE_MIP = 2e12
"""Iterations × (facilities + clients) × open facilities² before the MIP takes over."""
_MOST_MIP_PAIRS = 300_000


@method(FacilityLocation, "auto")
def auto(problem: FacilityLocation, run: Run) -> None:
    """Local search and Lagrangian branch and bound; for a deep tree, the MIP on the core.

    The local search is Resende and Werneck's, and the ascent Barahona and Anbil's volume algorithm.
    """
    _LocationStages(problem, run).solve()


class _LocationStages(CoreStages[FacilityLocation]):
    _next_look = 0

    def construct(self) -> Iterator[None]:
        problem, run, sites = self.problem, self.run, self.problem.sites
        everything = np.ones(len(sites.facilities), dtype=np.bool_)
        run.offer(problem.plan(everything))
        run.prove(sites.distance.min(axis=0, initial=np.inf) @ sites.demand)
        yield
        run.offer(problem.plan(start := open_greedily(sites)))
        yield
        self._branching = search = FacilityBranching(problem, run)
        search.search_from(start)
        multipliers = sites.cost.min(axis=0)
        for iterations in _ROOT_ITERATIONS:
            bound, duals, average = search.ascend(search.choices, multipliers, iterations)
            self.relaxed, multipliers = Subproblem(bound, np.empty(0), extra=duals), duals[0]
            run.prove(search.rounding.up(bound))
            for _ in range(5):
                yield
                search.search_from(average > run.rng.random(len(average)))
                search.search_from(perturbed(search.best, run.rng))
        root = Node(everything, ~everything, multipliers)
        most = _MOST_QUEUE_BYTES / (multipliers.nbytes + 2 * everything.nbytes + 500)
        self._tree = BranchAndBound(search, root, bound, search.rounding, most_nodes=most)

    def bound(self) -> None:
        self._tree.search(self.run, _NODES_PER_ROUND)

    def useful_pairs(self) -> Mask:
        is_worthwhile = self.problem.sites.cost <= self._branching.choices.fallback
        return super().useful_pairs() & is_worthwhile

    def is_ready(self) -> bool:
        work, n_open = self._branching.work, int(self._branching.best.sum())
        is_deep = n_open >= _FEWEST_OPEN_FOR_MIP and work * n_open**2 > _WORK_BEFORE_MIP
        if not is_deep or work <= self._next_look:
            return False
        self._next_look = 2 * work
        return bool(self.core().sum() <= _MOST_MIP_PAIRS)
