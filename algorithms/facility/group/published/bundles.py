"""Edge capacities: full bundles of clients leave the forests, on shortest paths of their own."""

from collections.abc import Sequence

import numpy as np

from stochnet.algorithms.facility.location.published.primal_dual import (
    MYZ_FACTOR,
    jain_vazirani,
    myz,
)
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.graphs.paths import path_edges, paths_from
from stochnet.core.run import Run
from stochnet.problems.distances import MOST_PAIRS, along
from stochnet.problems.facility.group import GroupFacilityLocation


def distance_table(
    problem: GroupFacilityLocation, resources: Sequence[int], demands: Sequence[float]
) -> tuple[Floats, Floats]:
    """Return the distances from the facilities to these resources' clients, and the demands."""
    demand = np.zeros(len(problem.network.nodes))
    for r, each in zip(resources, demands, strict=True):
        np.add.at(demand, problem.client_numbers[r], each)
    clients, homes = np.flatnonzero(demand), problem.facility_numbers
    if len(clients) * len(homes) > MOST_PAIRS:
        raise TooLargeError(
            f"a table of {len(homes):,} facilities by {len(clients):,} clients is too large; "
            "the method auto needs none"
        )
    return along(problem.network, homes, clients), demand[clients]


def locate(problem: GroupFacilityLocation, table: Floats, demand: Floats, served: int) -> Floats:
    """Choose facilities by `myz`, each at its cost for `served` resources; return gates' prices.

    The price is 0 at an open facility's site with that cost, and infinite elsewhere.
    """
    sites = problem.sites
    is_open = myz(problem.tariffs[:, served - 1].copy(), table, demand)
    order = np.lexsort((sites.fixed + sites.rate * served, sites.facility))
    cheapest = order[np.unique(sites.facility[order], return_index=True)[1]]
    gates = np.full(len(sites), np.inf)
    gates[cheapest[is_open]] = 0.0
    return gates


def nearest_open(problem: GroupFacilityLocation, gates: Floats) -> tuple[Floats, Ints]:
    """Return shortest paths from the sites whose gates are free. Stubs count for nothing."""
    sites = problem.sites
    lengths = sites.prices(1.0, gates)
    lengths[sites.first_stub : sites.first_gate] = 0.0
    return paths_from(sites.graph, lengths, sites.root)


def bundling_factor(problem: GroupFacilityLocation) -> float:
    """Return how many times the optimum `add_bundles` may add.

    Any plan pays weight / capacity per client and unit of distance, and for each open facility at
    least the cost of serving one resource.
    """
    alone, shared = problem.tariffs[:, 0], problem.tariffs[:, len(problem.binding) - 1]
    return MYZ_FACTOR * float((shared[alone > 0] / alone[alone > 0]).max(initial=1.0))


def add_bundles(problem: GroupFacilityLocation, run: Run, forests: list[Ints]) -> list[Ints]:
    """Add paths to the forests, so that one copy of each of their edges is enough.

    With capacity u, every u-th client in depth-first order sends a bundle of u clients to its
    nearest facility. A subtree is a stretch of that order, so its bundles miss its clients by less
    than u. The mean over the u offsets is the facility location cost, and the best is taken.
    """
    sites, bought = problem.sites, list(forests)
    sizes = [problem.capacities[r] or 1 for r in problem.binding]
    demands = [problem.resource_weights[r] / u for r, u in zip(problem.binding, sizes, strict=True)]
    table = distance_table(problem, problem.binding, demands)
    run.prove(jain_vazirani(problem.tariffs[:, 0].copy(), *table)[1].sum())
    distance, via = nearest_open(problem, locate(problem, *table, len(problem.binding)))
    for r, size in zip(problem.binding, sizes, strict=True):
        run.check()
        clients = problem.client_numbers[r]
        clients = clients[
            np.argsort(_depth_first_rank(problem, forests[r])[clients], kind="stable")
        ]
        offset = np.bincount(np.arange(len(clients)) % size, distance[clients]).argmin()
        paths = [e for hub in clients[offset::size] for e in path_edges(sites.graph, via, hub)]
        edges = np.concatenate([forests[r], paths])
        is_plain = edges < sites.first_stub
        bought[r] = np.concatenate([edges[is_plain], np.unique(edges[~is_plain])])
    return bought


def _depth_first_rank(problem: GroupFacilityLocation, edges: Ints) -> Ints:
    from scipy.sparse import csgraph, csr_matrix

    sites = problem.sites
    n = sites.graph.n_nodes
    matrix = csr_matrix((np.ones(len(edges)), tuple(sites.ends[edges].T)), shape=(n, n))
    order = csgraph.depth_first_order(matrix, sites.root, directed=False, return_predecessors=False)
    rank = np.zeros(n, dtype=np.int64)
    rank[order] = np.arange(len(order))
    return rank
