"""Minkoff's algorithm (§4.6): gather the clients at hubs, and join the hubs by a Steiner tree."""

import math

import numpy as np

from stochnet.algorithms.facility.gathering.published import gather
from stochnet.algorithms.facility.location.published.primal_dual import MYZ_FACTOR
from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.trees import from_root
from stochnet.algorithms.maybecast.independent.mettu_plaxton import (
    METTU_PLAXTON_FACTOR,
    sparse_hubs,
)
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.errors import TooLargeError, unknown_name
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.distances import along
from stochnet.problems.maybecast.independent import Maybecast

FACILITY_FACTORS = {"myz": MYZ_FACTOR, "mettu-plaxton": METTU_PLAXTON_FACTOR}
BEST_EPSILON = 0.36
"""Within 0.1% of the least `factor`, for either facility location algorithm."""

_STEINER_FACTOR = 2.0
_QUICK_TABLE, _LARGEST_TABLE = 200_000, 50_000_000


def factor(facility: float, steiner: float, epsilon: float) -> float:
    """Return the guarantee of §4.6.3 for subroutines with the given factors."""
    gathering = facility / (1 - 1 / math.e) * (1 + epsilon) / (1 - epsilon)
    return gathering + steiner * (gathering + 1) / -math.expm1(-epsilon)


@method(Maybecast, "gathering")
def gathering(
    problem: Maybecast, run: Run, epsilon: float = BEST_EPSILON, subroutine: str | None = None
) -> None:
    """Minkoff's algorithm: hubs by gathering, a Steiner tree on them, and shortest paths to it."""
    epsilon = checks.proper_fraction(epsilon, "epsilon")
    table = len(problem.network.nodes) * (len(np.unique(problem.client_numbers)) + 1)
    if subroutine is None:
        subroutine = "myz" if table <= _QUICK_TABLE else "mettu-plaxton"
        if subroutine != "myz":
            run.note("the hubs come from mettu-plaxton, which needs no table of distances")
    if not isinstance(subroutine, str) or subroutine not in FACILITY_FACTORS:
        raise unknown_name("facility location algorithm", subroutine, FACILITY_FACTORS)
    if subroutine == "myz" and table > _LARGEST_TABLE:
        raise TooLargeError(
            f"myz would need a table of {table:,} distances, and the limit is "
            f"{_LARGEST_TABLE:,}; subroutine='mettu-plaxton' needs none"
        )
    prove_by_moats(problem, run)
    via, run.details["hubs"], guarantee = gathered_tree(problem, run, subroutine, epsilon)
    run.offer(problem.plan(via))
    run.guarantee = guarantee


def gathered_tree(
    problem: Maybecast, run: Run, subroutine: str, epsilon: float = BEST_EPSILON
) -> tuple[Ints, int, float]:
    """Return the algorithm's tree as ``via``, its number of hubs, and its guarantee."""
    graph, cost, root = problem.network.graph, problem.network.cost, problem.root_number
    # A certain client at the root costs nothing, and makes gathering possible when Σ p < 1.
    homes, chances = np.append(problem.client_numbers, root), np.append(problem.probabilities, 1.0)
    demand = np.bincount(homes, chances, graph.n_nodes).astype(np.float64)
    nodes = np.append(root, np.flatnonzero(from_root(problem)[1] >= 0))
    if subroutine == "myz":
        is_hub = _hubs_by_table(problem, demand, nodes, epsilon)
    else:
        is_hub = sparse_hubs(graph, cost, demand, nodes, epsilon, run)
    is_hub[root] = True
    backbone, _ = grow_moats(graph, cost, is_hub)
    guarantee = factor(FACILITY_FACTORS[subroutine], _STEINER_FACTOR, epsilon)
    return join_backbone(problem, backbone), int(is_hub.sum()), guarantee


def join_backbone(problem: Maybecast, backbone: Mask) -> Ints:
    """Lead every node to the nearest point of a tree through the root, and along it (§4.6.4)."""
    graph, cost = problem.network.graph, problem.network.cost
    root = graph.node_mask([problem.root_number])
    _, on_tree = shortest_paths(graph, per_arc(np.where(backbone, cost, np.inf)), root)
    _, towards = shortest_paths(graph, per_arc(cost), root | (on_tree >= 0))
    return np.where(on_tree >= 0, on_tree, towards)


def _hubs_by_table(problem: Maybecast, demand: Floats, nodes: Ints, epsilon: float) -> Mask:
    homes = np.flatnonzero(demand)
    distance = along(problem.network, nodes, homes)
    hub_of = gather(np.zeros(len(nodes)), distance, demand[homes], np.ones(len(nodes)), epsilon)
    return problem.network.graph.node_mask(nodes[hub_of])
