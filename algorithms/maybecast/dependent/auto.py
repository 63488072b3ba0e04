"""The best plan and bound for a dependent maybecast problem."""

from collections.abc import Iterator
from contextlib import suppress

from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.rerouting import reroute
from stochnet.algorithms.maybecast.dependent.bounds import threshold_bound
from stochnet.algorithms.maybecast.dependent.sampling import sampled_routes
from stochnet.algorithms.maybecast.dependent.search import BranchSearch
from stochnet.algorithms.maybecast.independent.auto import auto as solve_independent
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.maybecast.dependent import MOST_CLIENTS, model_size
from stochnet.models.methods import solve_core
from stochnet.problems.maybecast.dependent import DependentMaybecast
from stochnet.problems.maybecast.independent import Maybecast

_MOST_MODEL_VARIABLES = 300_000
_MOST_CLIENTS_TO_REROUTE = 150
_STARTS = 12
_PATIENCE = 8
"""The search ends after this many starts in a row without a better plan."""
_NODES_STARTED = 12_000
"""Starts × nodes, at most."""
_NODES_SWEPT = 40_000
"""Sweeps × nodes for each level of one start, at most."""
_NODES_IN_CACHE = 4_000


@method(DependentMaybecast, "auto")
def auto(problem: DependentMaybecast, run: Run) -> None:
    """The sampling algorithm, then rerouting branch by branch; with few clients, the MIP."""
    best = run.offer(sampled_routes(problem, run).plan())
    valuing = run.elapsed
    run.guarantee, run.randomized = 2.0 * (problem.distribution.levels + 1), True
    prove_by_moats(problem, run)
    count, n_nodes = len(problem.client_nodes), len(problem.network.nodes)
    if problem.distribution.levels == 1 and count > MOST_CLIENTS:
        _solve_one_level(problem, run)
        return
    if n_nodes > _NODES_IN_CACHE:
        with watchdog(run):
            branches = problem.distribution.to_json()
            problem = DependentMaybecast(renumbered(problem.network), problem.root, branches)
    if not run.finished:
        run.prove(threshold_bound(problem, run.subrun(problem, run.remaining / 2)))
    ends_by_mip = count <= MOST_CLIENTS and model_size(problem) <= _MOST_MODEL_VARIABLES
    searching = run.subrun(problem, max(run.remaining - valuing, 0.0))
    failures = 0
    with suppress(OutOfTime):
        for _ in range(max(_NODES_STARTED // n_nodes, 1)):
            if run.finished or failures == (1 if ends_by_mip else _PATIENCE):
                break
            value = _search(problem, run, searching)
            failures, best = (0, value) if value < best * (1 - 1e-6) else (failures + 1, best)
    if ends_by_mip and not run.finished:
        solve_core(run.problem, run, "sets")
    run.randomized = not run.proved


def _solve_one_level(problem: DependentMaybecast, run: Run) -> None:
    """The clients are independent, and maybecast's search and bound are the stronger."""
    tree = problem.distribution
    clients = zip(problem.client_nodes, tree.chance[tree.leaves].tolist(), strict=True)
    independent = Maybecast(problem.network, problem.root, clients)
    own = run.subrun(independent)
    try:
        solve_independent(independent, own)
    finally:
        run.prove(own.bound or 0.0)
        if own.plan is not None:
            run.offer(own.plan)
        run.randomized = not run.proved


def _search(problem: DependentMaybecast, run: Run, searching: Run) -> float:
    """Improve the best of a few samples, level by level; return the value."""
    sweeps = max(_NODES_SWEPT // len(problem.network.nodes), 1)
    levels = problem.distribution.levels
    search = min(_starts(problem, searching, min(3 * sweeps, _STARTS)), key=BranchSearch.value)
    try:
        # Coarse moves first: they are few, and gain most.
        for deepest in range(1, levels + 1) if sweeps > 1 else (1, levels):
            for _ in range(sweeps):
                before = search.value()
                search.sweep(searching, deepest)
                if search.value() >= before * (1 - 1e-4):
                    break
    finally:
        value = run.offer(plan := search.routes.plan())
    if len(problem.client_nodes) <= _MOST_CLIENTS_TO_REROUTE and not run.proved:
        value = run.offer(reroute(problem, plan, searching))
    return value


def _starts(problem: DependentMaybecast, run: Run, count: int) -> Iterator[BranchSearch]:
    started = run.remaining
    for _ in range(count):
        boost = run.rng.uniform(1.0, 2.0)
        yield BranchSearch(problem, sampled_routes(problem, run, boost))
        if run.remaining < 0.8 * started:
            return
