"""The best plan and bound for a cheap path problem."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.steiner.cheap_path.bounds import FlowDual, group_bound
from stochnet.algorithms.steiner.cheap_path.local_search import LocalSearch
from stochnet.algorithms.steiner.cheap_path.published import buy_for_sample
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.arrays import Mask
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, enforcing
from stochnet.problems.steiner.cheap_path import CheapPath

_MOST_MULTIPLIERS = 10_000_000
"""Pairs × edges up to which the flow model's dual is kept."""
_MOST_MIP_FLOWS = 37_500
_FLOWS_PER_ROUND = 250
"""The search has a round for so many of the MIP's pairs × edges, before it gives way."""
_STEPS_PER_ROUND = 20


@method(CheapPath, "auto")
def auto(problem: CheapPath, run: Run) -> None:
    """Sample-and-augment and local search, a Lagrangian bound, then the MIP if it is small.

    Iterated local search starts from the plans of Gupta, Kumar, Pál and Roughgarden, and from the
    rounded loads of a multiplicative-weights ascent on the flow model's dual.
    """
    _CheapPathStages(problem, run).solve()


class _CheapPathStages(Stages[CheapPath]):
    rounds_without_limit = 200

    def construct(self) -> Iterator[None]:
        problem, run = self.problem, self.run
        network, pairs, rates = problem.network, problem.pair_numbers, problem.rates
        self._search = search = LocalSearch(problem, run)
        if rates.sum() <= 1:  # no edge is worth buying
            run.prove(self._offer_first(np.zeros(len(problem.edges), dtype=np.bool_)))
            yield
        else:
            bought = buy_for_sample(network.graph, network.cost, pairs, rates, run.rng)
            self._offer_first(bought)
            search.descend(bought)
            run.prove(group_bound(problem, run.subrun(problem, run.remaining * 0.6)))
            yield
        length, load = route_pairs(network.graph, network.cost, pairs, rates)
        run.prove(float(rates @ length / rates.sum()))
        yield
        search.descend(load >= 1)
        yield
        has_room = len(rates) * len(problem.edges) <= _MOST_MULTIPLIERS
        self._dual = FlowDual(problem) if has_room else None
        yield from self.bound()

    def improve(self) -> Iterator[None]:
        search, before, count = self._search, self._search.value, self.round + 1
        if count < 10 or count % 5 == 0:
            search.restart(float(np.exp(self.run.rng.uniform(-0.7, 0.7))))
            yield
        for _ in range(4):
            search.perturb()
            yield
        if count == 1 or search.value < before:
            search.rebuild()

    def bound(self) -> Iterator[None]:
        if self._dual:
            for _ in range(_STEPS_PER_ROUND):
                self.run.prove(min(self._dual.advance(), self._search.value))
                yield
            self._search.descend(self._dual.load >= self.run.rng.uniform(0.5, 1.0))

    def is_ready(self) -> bool:
        flows = len(self.problem.edges) * (len(self.problem.rates) + 1)
        return flows <= _MOST_MIP_FLOWS and self.round >= 5 + flows // _FLOWS_PER_ROUND

    def finish(self) -> None:
        solve_mip(self.problem, self.run)

    def _offer_first(self, bought: Mask) -> float:
        """Offer these edges or, with no time to value them, a forest that leaves no rent."""
        problem, network = self.problem, self.problem.network
        try:
            return self.run.offer(problem.plan(bought))
        except (OutOfTime, KeyboardInterrupt):
            self.run.note("there was no time to value a better plan, so this one joins every pair")
            forest, _ = steiner_forest(network.graph, network.cost, problem.pair_numbers)
            with enforcing(None):
                self.run.offer(problem.plan(forest))
            raise
