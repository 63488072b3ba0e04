"""Routing that ignores sharing, for every kind in which each client fixes a path to the root."""

from stochnet.algorithms.maybecast.client_paths.trees import from_root
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.maybecast.client_paths import ClientPaths, PathsPlan


@method(ClientPaths, "shortest-paths")
def shortest_paths(problem: ClientPaths, run: Run) -> PathsPlan:
    """Every client takes its shortest path."""
    # The plan costs at most what the clients would pay alone, and the optimum at least any one's.
    run.guarantee = float(max(1, len(problem.client_nodes)))
    return problem.plan(from_root(problem)[1])
