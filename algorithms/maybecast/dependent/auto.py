"""The best plan and bound for a dependent maybecast problem."""

from collections.abc import Iterator

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subruns import delegated
from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.rerouting import reroute
from stochnet.algorithms.maybecast.dependent.bounds import threshold_bound
from stochnet.algorithms.maybecast.dependent.local_search import BranchSearch
from stochnet.algorithms.maybecast.dependent.published import sampled_routes
from stochnet.algorithms.maybecast.independent.auto import MaybecastStages
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.dependent import MOST_MODEL_CLIENTS, DependentMaybecast
from stochnet.problems.maybecast.independent import Maybecast

_MOST_MODEL_VARIABLES = 300_000
_MOST_CLIENTS_TO_REROUTE = 150
_SAMPLES = 12
_PATIENCE = 8
"""The first starts end after this many in a row without a better plan."""
_NODES_STARTED = 12_000
"""First starts × nodes, at most."""
_NODES_SWEPT = 40_000
"""Sweeps × nodes for each level of one start, at most."""
_NODES_IN_CACHE = 4_000


@method(DependentMaybecast, "auto")
def auto(problem: DependentMaybecast, run: Run) -> None:
    """The sampling algorithm, then rerouting branch by branch; with few clients, the MIP.

    That is a multi-start large neighbourhood search, which repairs by sampling.
    """
    try:
        DependentStages(problem, run).solve()
    finally:
        run.randomized = not run.proved


class DependentStages(Stages[DependentMaybecast]):
    def construct(self) -> Iterator[None]:
        problem, run, n_nodes = self.problem, self.run, len(self.problem.nodes)
        started = run.elapsed
        self.best_value = run.offer(sampled_routes(problem, run).plan())
        self.searching = run.subrun(problem, max(run.remaining - (run.elapsed - started), 0.0))
        """Ends in time for the last plan to be valued."""
        run.guarantee = 2.0 * (problem.distribution.levels + 1)
        prove_by_moats(problem, run)
        yield
        if problem.distribution.levels == 1 and len(problem.client_nodes) > MOST_MODEL_CLIENTS:
            self._solve_one_level()
            return
        self.local, self.failures = problem, 0
        self.best: BranchSearch | None = None
        self.rounds_without_limit = self.starts = max(_NODES_STARTED // n_nodes, 1)
        self.sweeps = max(_NODES_SWEPT // n_nodes, 1)
        if n_nodes > _NODES_IN_CACHE:
            network = renumbered(problem.network)
            yield
            self.local = DependentMaybecast(network, problem.root, problem.distribution.to_json())
            yield
        run.prove(threshold_bound(self.local, run.subrun(problem, run.remaining / 2)))

    def improve(self) -> None:
        """Search from a new start. After the first starts, mostly go on from the best one."""
        run, levels = self.run, self.problem.distribution.levels
        search = self.best
        if not search or self.round < self.starts or (self.starts > 1 and self.round % 4 == 3):
            search = min(self._samples(), key=BranchSearch.value)
        try:
            # Coarse moves first: they are few, and gain most.
            for deepest in range(1, levels + 1) if self.sweeps > 1 else (1, levels):
                for _ in range(self.sweeps):
                    before = search.value()
                    search.sweep(self.searching, deepest)
                    if search.value() >= before * (1 - 1e-4):
                        break
        finally:
            value = run.offer(plan := search.routes.plan())
        self.best = min(self.best or search, search, key=BranchSearch.value)
        if len(self.problem.client_nodes) <= _MOST_CLIENTS_TO_REROUTE and not run.finished:
            value = run.offer(reroute(self.local, plan, self.searching))
        self.failures = 0 if value < self.best_value * (1 - 1e-6) else self.failures + 1
        self.best_value = min(self.best_value, value)
        if self.failures == _PATIENCE:
            self.rounds_without_limit = self.starts = min(self.starts, self.round + 1)
        self.is_settled = self.searching.expired

    def bound(self) -> None:
        """Double the effort whenever the rounds have doubled, up to 8: more gains nothing."""
        effort, rest = divmod(self.round, self.starts)
        if not rest and effort in (1, 2, 4):
            own = self.run.subrun(self.problem, self.run.remaining / 2)
            self.run.prove(threshold_bound(self.local, own, 2 * effort))

    def is_ready(self) -> bool:
        is_small = len(self.problem.client_nodes) <= MOST_MODEL_CLIENTS
        return is_small and (self.failures > 0 or self.round >= self.starts)

    def finish(self) -> None:
        if (
            load("stochnet.models.maybecast.dependent").model_size(self.problem)
            <= _MOST_MODEL_VARIABLES
        ):
            solve_core(self.problem, self.run, "sets")

    def _samples(self) -> Iterator[BranchSearch]:
        run, started = self.searching, self.searching.remaining
        for _ in range(min(3 * self.sweeps, _SAMPLES)):
            boost = run.rng.uniform(1.0, 2.0)
            yield BranchSearch(self.local, sampled_routes(self.local, run, boost))
            if run.remaining < 0.8 * started:
                return

    def _solve_one_level(self) -> None:
        """The clients are independent, and maybecast's search and bound are the stronger."""
        problem, run, tree = self.problem, self.run, self.problem.distribution
        clients = zip(problem.client_nodes, tree.chance[tree.leaves].tolist(), strict=True)
        independent, self.is_settled = Maybecast(problem.network, problem.root, clients), True
        with delegated(run, independent, seconds=self.searching.remaining) as own:
            MaybecastStages(independent, own).solve()
