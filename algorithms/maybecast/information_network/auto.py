"""The best plan and bound for an information network."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.rerouting import reroute
from stochnet.algorithms.maybecast.client_paths.trees import from_root, sampled_tree
from stochnet.algorithms.maybecast.information_network.published import embedded_plan
from stochnet.algorithms.steiner.tree.dual_ascent import tree_bound
from stochnet.core.errors import TooLargeError
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.information_network import InformationNetwork
from stochnet.problems.submodular.set_functions import IndexedCoverage

_MOST_MIP_VARIABLES, _VARIABLES_PER_ROUND = 100_000, 5000
"""The larger the MIP, the more rounds of local search come first."""
_MOST_STEPS_TO_REROUTE = 2_000_000
"""Every move looks at all the routes' edges."""
_CHANCES = (1.0, 0.5, 0.25, 0.1, 0.03)


@method(InformationNetwork, "auto")
def auto(problem: InformationNetwork, run: Run) -> None:
    """Trees and embeddings improved by rerouting, moat bounds, then the MIP if it is small.

    That is a multi-start local search, from sample-and-augment and from random tree metrics.
    """
    InformationStages(problem, run).solve()


class InformationStages(Stages[InformationNetwork]):
    rounds_without_limit = _MOST_MIP_VARIABLES // _VARIABLES_PER_ROUND + 1

    def construct(self) -> Iterator[None]:
        problem, run = self.problem, self.run
        distance, via = from_root(problem)
        run.offer(problem.plan(via))
        away = distance[problem.client_numbers]
        run.prove(float(problem.function.subgradient(away) @ away))  # rings round the root
        for chance in _CHANCES:
            yield
            run.offer(self._sampled_tree(chance))
        yield
        prove_by_moats(problem, run)
        if isinstance(problem.function, IndexedCoverage):
            run.prove(self._item_bound(problem.function))

    def improve(self) -> None:
        """Start from the incumbent; later from an embedding every third round, or else a tree."""
        problem, run = self.problem, self.run
        plan = None if self.round else run.plan
        if not plan and not self.round % 3 and self._can_reroute(run.plan):
            with suppress(TooLargeError):
                plan = embedded_plan(problem, problem.client_numbers, run)
        plan = plan or self._sampled_tree(run.rng.choice(_CHANCES))
        if self._can_reroute(plan):
            plan = reroute(problem, plan, run.subrun(problem, 0.8 * run.remaining))
        run.offer(plan)

    def is_ready(self) -> bool:
        if len(self.problem.client_nodes) * len(self.problem.edges) > _MOST_MIP_VARIABLES:
            return False
        size: int = load("stochnet.models.maybecast.information_network").model_size(self.problem)
        return size <= _MOST_MIP_VARIABLES and self.round > size // _VARIABLES_PER_ROUND

    def finish(self) -> None:
        solve_mip(self.problem, self.run)

    def _can_reroute(self, plan: PathsPlan) -> bool:
        return self.problem.numbered(plan).steps <= _MOST_STEPS_TO_REROUTE

    def _sampled_tree(self, chance: float) -> PathsPlan:
        problem, homes = self.problem, self.problem.client_numbers
        return problem.plan(sampled_tree(problem, homes, np.full(len(homes), chance), self.run))

    def _item_bound(self, h: IndexedCoverage) -> float:
        """Each item travels on edges that join its clients to the root: at best, a Steiner tree."""
        problem, run, (members, items) = self.problem, self.run, h.pairs
        bound = 0.0
        for item in np.argsort(-h.weights, kind="stable"):
            if run.finished:
                break
            homes = problem.client_numbers[members[items == item]]
            bound += h.weights[item] * tree_bound(problem.network, problem.root_number, homes, run)
        return bound
