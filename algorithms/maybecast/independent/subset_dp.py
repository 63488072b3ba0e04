"""An exact dynamic program over sets of clients, after Erickson, Monma and Veinott.

Some best plan is a tree (Theorem 4.1). So the cheapest way to bring a set of clients to a node
either joins two parts of the set there, or arrives by one edge that the whole set uses.
"""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.trees import from_root, reversed_arcs
from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.algorithms.steiner.sample_augment import route
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.paths import paths_from
from stochnet.core.graphs.subsets import dreyfus_wagner, subset_sums
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.maybecast.independent import Maybecast

_MOST_STATES = 5e7
MOST_WORK = 5e10


def subset_work(problem: Maybecast) -> float:
    """Estimate the steps, each of about a nanosecond; ∞ if the table would be too large."""
    k, n = len(sites_of(problem).nodes), len(problem.network.nodes)
    if k > 30 or 2**k * n > _MOST_STATES:
        return np.inf
    return 3.0**k * (n + 10) / 2 + 2.0**k * 60 * len(problem.edges)


@method(Maybecast, "subset-dp")
def subset_dp(problem: Maybecast, run: Run) -> None:
    """The exact optimum, in time exponential only in the number of clients.

    This is the send-and-split method of Erickson, Monma and Veinott (1987).
    """
    graph, cost = problem.network.graph, problem.network.cost.copy()
    sites = sites_of(problem)
    if subset_work(problem) > MOST_WORK:
        raise TooLargeError(
            f"{len(sites.nodes):,} client nodes among {graph.n_nodes:,} are too many for "
            "subset-dp; the method auto takes any number"
        )
    in_use = -np.expm1(-subset_sums(sites.load))
    best = dreyfus_wagner(graph, cost, sites.nodes, in_use, run.stop)
    if run.stop[0]:
        raise OutOfTime
    optimum = float(best[-1, problem.root_number]) if len(sites.nodes) else 0.0

    arcs = _unfold(graph, cost, in_use, best, sites.nodes, problem.root_number)
    used = np.zeros(graph.n_edges, dtype=np.bool_)
    used[[arc >> 1 for path in arcs.values() for arc in path]] = True
    _, via = from_root(problem, used)
    if run.offer(problem.plan(via)) > optimum * (1 + 1e-9):  # among ties, paths may cross
        homes = problem.client_numbers.tolist()
        run.offer(problem.plan(via, [[v, *graph.head[arcs.get(v, [])].tolist()] for v in homes]))
    run.prove(optimum)
    run.guarantee = 1.0


def _unfold(
    graph: Graph, cost: Floats, in_use: Floats, best: Floats, homes: Ints, root: int
) -> dict[int, list[int]]:
    """Return the arcs from each home to the root, in a plan that attains the table's optimum."""
    arcs: dict[int, list[int]] = {}
    stack: list[tuple[int, int, list[int]]] = [(len(in_use) - 1, root, [])] if len(homes) else []
    while stack:
        whole, end, onward = stack.pop()
        distance, via = paths_from(graph, in_use[whole] * cost, end)
        parts = np.arange(1, whole)
        parts = parts[(parts & whole == parts) & (parts < whole ^ parts)]
        if len(parts):
            total = best[parts]
            total += best[whole ^ parts]
            total += distance
            which, start = divmod(int(total.argmin()), graph.n_nodes)
        else:
            start = int(homes[whole.bit_length() - 1])
        path = route(graph, reversed_arcs(via), start).tolist()
        if len(parts):
            part = int(parts[which])
            stack += [(part, start, path + onward), (whole ^ part, start, path + onward)]
        else:
            arcs[start] = path + onward
    return arcs
