"""The best plan and bound for a prize-collecting Steiner tree problem."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import attempt, delegated
from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.submodular.prize_steiner.branching import NodeBranching
from stochnet.algorithms.submodular.prize_steiner.published import iterated_primal_dual
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan

_ROUNDS_BEFORE_MIP = 40
_NODES_PER_BOUND = 3
_PRIMAL_DUAL_TIME = 0.25
"""The fraction of the time left that may go into securing the guarantee."""
_NO_GUARANTEE = "no guarantee: iterated-primal-dual did not end in its share of time and memory"


@method(PrizeCollectingSteiner, "auto")
@without_offset
def auto(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Moats, strong pruning and local search, within a branch and bound on dual ascent.

    That follows Leitner, Ljubić, Luipersbeck and Sinnl (2018). A submodular penalty is replaced by
    a series of additive ones, and the cut MIP comes last.
    """
    (AdditiveStages if problem.is_additive else SubmodularStages)(problem, run).solve()


def _branching(problem: PrizeCollectingSteiner, run: Run, prize: Floats) -> NodeBranching:
    network = problem.network
    prizes = Prizes(network.graph, network.cost.copy(), prize.copy(), problem.root_number)
    return NodeBranching(prizes, run, lambda edges: run.offer(problem.plan(edges)))


class AdditiveStages(Stages[PrizeCollectingSteiner]):
    def construct(self) -> None:
        self.run.guarantee = 2.0  # the search starts from the primal-dual tree
        self.tree = _branching(self.problem, self.run, self.problem.prize).tree
        self.run.prove(self.tree.bound)

    def finish(self) -> None:
        self.tree.search(self.run)
        self.is_settled = True


class SubmodularStages(Stages[PrizeCollectingSteiner]):
    """Searches with additive prizes that stand in for the penalty."""

    rounds_without_limit = _ROUNDS_BEFORE_MIP

    def solve(self) -> None:
        with suppress(OutOfTime):
            super().solve()
        self._secure_guarantee()

    def construct(self) -> Iterator[None]:
        self.run.offer(PrizeSteinerPlan(()))
        self.run.prove(0.0)
        self.average, self.steps, self.linearised = np.zeros(len(self.problem.nodes)), 0, None
        self.frequency = self._left_out(self.problem.prize).astype(np.float64)
        yield
        self.bound()

    def improve(self) -> Iterator[None]:
        """Linearise the penalty at the incumbent until that gains nothing, and then at random."""
        while self.run.plan is not self.linearised:
            self.linearised = self.run.plan
            self._left_out(self._marginal_prizes())
            yield
        spread = (self.problem.prize - self.average).clip(0.0)
        self._left_out(self.average + self.run.rng.random() * spread)

    def bound(self) -> None:
        """A step of Frank and Wolfe's method in the base polytope, where no point exceeds the
        penalty. The new vertex charges most to the nodes that have been left out most often."""
        prize, steps = self.problem.prize, self.steps
        tie_break = 1e-3 * (prize / (prize.max() or 1.0)) * self.run.rng.random(len(prize))
        vertex = self.problem.indexed_penalty.subgradient(self.frequency + tie_break)
        self.average += (vertex - self.average) * 2 / (steps + 2)
        left_out = self._left_out(self.average, is_minorant=True)
        self.frequency += (left_out - self.frequency) * 2 / (steps + 3)
        self.steps += 1

    def is_ready(self) -> bool:
        return self.round >= _ROUNDS_BEFORE_MIP

    def finish(self) -> Iterator[None]:
        self._secure_guarantee()
        yield
        solve_core(self.problem, self.run, "cut")

    def _left_out(self, prize: Floats, *, is_minorant: bool = False) -> Mask:
        """Search briefly with these prizes, and return the nodes outside the best tree."""
        branching = _branching(self.problem, self.run, prize)
        for _ in range(_NODES_PER_BOUND if is_minorant else 1):
            if not (branching.tree.done or self.run.expired):
                branching.tree.step()
        if is_minorant:
            self.run.prove(min(branching.tree.bound, self.run.value or 0.0))
        return ~self.problem.network.graph.touched(branching.edges)

    def _marginal_prizes(self) -> Floats:
        """Return what moving each node alone into or out of the incumbent does to the penalty."""
        problem, h = self.problem, self.problem.indexed_penalty
        inside = [problem.node_index(node) for node in problem.tree_nodes(self.run.plan)]
        outside = ~problem.network.graph.node_mask(inside)
        prize, penalty = np.zeros(len(outside)), h.value(outside)
        for node in problem.prize_numbers.tolist():
            self.run.check()
            outside[node] ^= True
            prize[node] = abs(h.value(outside) - penalty)
            outside[node] ^= True
        return prize

    def _secure_guarantee(self) -> None:
        """Make sure of the factor 2, by the bound or else by the iterated primal-dual algorithm."""
        run = self.run
        if run.value is not None and run.value <= 2 * (run.bound or 0.0):
            run.guarantee = 2.0
        if run.guarantee is None and not run.finished and _NO_GUARANTEE not in run.notes:
            part = delegated(run, self.problem, seconds=_PRIMAL_DUAL_TIME * run.remaining)
            with part as own, attempt(own), suppress(TooLargeError):
                iterated_primal_dual(self.problem, own)
            run.guarantee = own.guarantee
        if run.guarantee is None and not run.is_within(run.gap):
            run.note(_NO_GUARANTEE)
        elif _NO_GUARANTEE in run.notes:
            run.notes.remove(_NO_GUARANTEE)
