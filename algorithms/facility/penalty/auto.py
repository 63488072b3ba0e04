"""The best plan and bound for facility location with a penalty."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.exact import solve_relaxation
from stochnet.algorithms.engine.subgradient import Subproblem
from stochnet.algorithms.facility.interchange import perturbed
from stochnet.algorithms.facility.lagrangian import relax_assignment
from stochnet.algorithms.facility.location.published.primal_dual import myz
from stochnet.algorithms.facility.penalty.local_search import LocalSearch
from stochnet.algorithms.facility.penalty.published import lp_rounding
from stochnet.algorithms.facility.stages import MOST_MIP_PAIRS, CoreStages
from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.arrays import Floats, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.facility.penalty import PenaltyFacilityLocation
from stochnet.problems.submodular.set_functions.indexed import IndexedOracle

_PERTURBATIONS_PER_ROUND = 100


@method(PenaltyFacilityLocation, "auto")
def auto(problem: PenaltyFacilityLocation, run: Run) -> None:
    """Local search guided by a Lagrangian bound, then the MIP on the pairs that are left.

    The ascent is Barahona and Anbil's volume algorithm, with a submodular minimisation a step.
    """
    _PenaltyStages(problem, run).solve()


class _PenaltyStages(CoreStages[PenaltyFacilityLocation]):
    def construct(self) -> Iterator[None]:
        problem, run, sites = self.problem, self.run, self.problem.sites
        nothing = np.zeros(len(sites.facilities), dtype=np.bool_)
        value = run.offer(problem.plan(nothing, np.zeros(len(sites.clients), dtype=np.bool_)))
        self._is_useful = sites.cost < problem.indexed_penalty.singletons()
        run.prove(0.0 if self._is_useful.any() else value)
        yield
        self._search, wanted = LocalSearch(problem, run), self._is_useful.sum(axis=0) > 0
        is_open = myz(sites.opening, sites.distance[:, wanted], sites.demand[wanted])
        run.offer(problem.plan(is_open, wanted))
        self._search.descend(is_open)

    def improve(self) -> Iterator[None]:
        for _ in range(_PERTURBATIONS_PER_ROUND if self.round else 0):
            self._search.descend(perturbed(self._open, self.run.rng))
            yield

    def bound(self) -> Iterator[None]:
        problem, run, sites = self.problem, self.run, self.problem.sites
        penalty = problem.indexed_penalty
        is_oracle = isinstance(penalty, IndexedOracle)  # each minimisation then costs many cuts
        if is_oracle and not self.round and sites.cost.size <= MOST_MIP_PAIRS:
            relaxation = solve_relaxation(problem, run)
            run.offer(lp_rounding(problem, run.subrun(problem), relaxation))
            return
        opening, distance, demand = map(np.array, (sites.opening, sites.distance, sites.demand))

        def solve(multipliers: Floats) -> Subproblem:
            """The penalty takes the clients that it gains most from, as the facilities do."""
            own = relax_assignment(opening, distance, demand, np.zeros(len(opening)), multipliers)
            least = minimise(penalty, multipliers)
            return own._replace(
                bound=own.bound + least.bound, subgradient=own.subgradient - least.members
            )

        first = np.minimum(sites.cost.min(axis=0), penalty.singletons())
        for average in self.ascend(solve, first):
            for threshold in (0.2, 0.5, 0.8):
                yield
                self._search.offer(average > threshold)
            self._search.descend(self._open)

    def useful_pairs(self) -> Mask:
        return self._is_useful & (self.relaxed is None or super().useful_pairs())

    @property
    def _open(self) -> Mask:
        return self.problem.arrays(self.run.plan)[0]
