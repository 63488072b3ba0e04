"""The best plan and bound for vertex cover with preplanning, over listed scenarios."""

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.preplanning.vertex_cover.bounds import matching_bound
from stochnet.algorithms.preplanning.vertex_cover.published import FACTOR, rounded
from stochnet.core.arrays import Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.preplanning.vertex_cover import PreplanVertexCover

_QUICK_LP = 20_000
_FLIPPED = 0.01


@method(PreplanVertexCover, "auto")
def auto(problem: PreplanVertexCover, run: Run) -> None:
    """LP rounding, improved by the threshold property, as a start for the MIP.

    The rounding and the threshold property are Minkoff's (§3.5.1 and Theorem 3.1).
    """
    _Stages(problem, run).solve()


class _Stages(Stages[PreplanVertexCover]):
    rounds_without_limit = 1

    def construct(self) -> None:
        try:
            round_and_improve(self.problem, self.run)
        except TooLargeError:
            self.run.note(
                "the model is too large, so the bound is from a matching in each scenario"
            )

    def improve(self) -> None:
        """Iterated local search: flip some of the first stage, and build the covers again."""
        if self.round:
            now, later = self.problem.masks(self.run.plan)
            flipped = self.run.rng.random(len(now)) < max(_FLIPPED, 1 / len(now))
            descend(self.problem, self.run, now ^ flipped, later | flipped)

    def is_ready(self) -> bool:
        return self.run.guarantee is not None  # the LP was not too large

    def finish(self) -> None:
        solve_mip(self.problem, self.run)


def round_and_improve(problem: PreplanVertexCover, run: Run) -> None:
    everything = np.ones(problem.recourse_costs.shape, dtype=np.bool_)
    descend(problem, run, ~everything[0], everything)
    if everything.size > _QUICK_LP:
        run.prove(matching_bound(problem))
    descend(problem, run, *rounded(problem, run))
    run.guarantee = FACTOR


def descend(problem: PreplanVertexCover, run: Run, now: Mask, later: Mask) -> None:
    """Drop needless nodes, and buy now those that cost more later, until neither helps."""
    value = np.inf
    while True:
        used = load("stochnet.models.preplanning.vertex_cover").covers_used(problem, now, later)
        now = problem.probabilities @ (problem.recourse_costs * used) > problem.cost
        later = used & ~now
        value, before = run.offer(problem.plan(now, later)), value
        if value >= before or run.expired:
            return
