"""An exact dynamic program over sets of clients, after Erickson, Monma and Veinott.

Some best plan is a tree (Theorem 4.1). So the cheapest way to bring a set of clients to a node
either joins two parts of the set there, or arrives by one edge that the whole set uses.
"""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.shortest import from_root
from stochnet.algorithms.maybecast.independent.hubs import settle
from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.background import stoppable
from stochnet.core.compiled import kernel
from stochnet.core.errors import TooLargeError
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.heap import new_heap, push
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.registry import method
from stochnet.core.run import Run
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
    """The exact optimum, in time exponential only in the number of clients."""
    graph, cost = problem.network.graph, problem.network.cost.copy()
    sites = sites_of(problem)
    if subset_work(problem) > MOST_WORK:
        raise TooLargeError(
            f"{len(sites.nodes):,} client nodes among {graph.n_nodes:,} are too many for "
            "subset-dp; the method auto takes any number"
        )
    load = np.zeros(1)
    for own in sites.load:
        load = np.concatenate([load, load + own])
    share = -np.expm1(-load)
    joined = np.full((len(share), graph.n_nodes), np.inf)
    joined[1 << np.arange(len(sites.nodes)), sites.nodes] = 0.0
    best = stoppable(run, lambda stop: _fill(graph, cost, share, joined, stop))
    optimum = float(best[-1, problem.root_number]) if len(sites.nodes) else 0.0

    arcs = _unfold(graph, cost, share, best, sites.nodes, problem.root_number)
    used = np.zeros(graph.n_edges, dtype=np.bool_)
    used[[arc >> 1 for path in arcs.values() for arc in path]] = True
    _, via = from_root(problem, used)
    if run.offer(problem.plan(via)) > optimum * (1 + 1e-9):  # among ties, paths may cross
        homes = problem.client_numbers.tolist()
        run.offer(problem.plan(via, [[v, *graph.head[arcs.get(v, [])].tolist()] for v in homes]))
    run.prove(optimum)
    run.guarantee = 1.0


@kernel
def _fill(graph: Graph, cost: Floats, share: Floats, best: Floats, stop: Mask) -> Floats:
    """Complete ``best[set, node]``, which so far holds each client at its own node."""
    n = best.shape[1]
    heap, price = new_heap(n), np.full(len(cost), np.inf)
    for whole in range(1, len(share)):
        if stop[0]:
            break
        row, rest = best[whole], whole & (whole - 1)
        part = rest
        while part:
            one, other = best[part], best[whole ^ part]
            for node in range(n):
                row[node] = min(row[node], one[node] + other[node])
            part = (part - 1) & rest
        for edge in range(len(cost)):
            price[edge] = share[whole] * cost[edge]
        for node in range(n):
            if row[node] < np.inf:
                push(heap, row, node)
        while heap[-1]:
            settle(graph, price, row, heap)
    return best


def _unfold(
    graph: Graph, cost: Floats, share: Floats, best: Floats, homes: Ints, root: int
) -> dict[int, list[int]]:
    """Return the arcs from each home to the root, in a plan that attains the table's optimum."""
    arcs: dict[int, list[int]] = {}
    stack: list[tuple[int, int, list[int]]] = [(len(share) - 1, root, [])] if len(homes) else []
    while stack:
        whole, end, onward = stack.pop()
        distance, via = shortest_paths(graph, per_arc(share[whole] * cost), graph.node_mask([end]))
        parts = np.arange(1, whole)
        parts = parts[(parts & whole == parts) & (parts < whole ^ parts)]
        if len(parts):
            total = best[parts]
            total += best[whole ^ parts]
            total += distance
            which, start = divmod(int(total.argmin()), graph.n_nodes)
        else:
            start = int(homes[whole.bit_length() - 1])
        path, node = [], start
        while via[node] >= 0:
            path.append(int(via[node] ^ 1))
            node = graph.head[path[-1]]
        if len(parts):
            part = int(parts[which])
            stack += [(part, start, path + onward), (whole ^ part, start, path + onward)]
        else:
            arcs[start] = path + onward
    return arcs
