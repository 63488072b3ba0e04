"""Near-linear lower bounds, for any monotone subadditive edge cost factor h.

All the clients inside a set without the root must leave it, so the factors of the edges on its
boundary sum to at least h(those clients). Any packing of such moats into the edge costs is a bound.
"""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.trees import from_root
from stochnet.algorithms.steiner.tree.primal_dual import nearest_terminal_tree
from stochnet.core.arrays import Floats
from stochnet.core.graphs.trees import components
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.maybecast.client_paths import ClientPaths, client_sets

_STEPS = 48
"""A moat is valued at about this many widths, each time at the least favourable end of the step."""


def prove_by_moats(problem: ClientPaths, run: Run) -> None:
    """Hand in two packings: rings round the root, and moats round the clients."""
    if not problem.client_nodes or not problem.edges:
        run.prove(0.0)
    elif not run.expired:
        run.prove(_rings(problem))
        run.check()
        run.prove(_moats(problem))


def _rings(problem: ClientPaths) -> float:
    distance = from_root(problem)[0][problem.client_numbers]
    radii = _steps(distance)
    outside = distance >= radii[:, None]
    rings, clients = np.nonzero(outside)
    shares = problem.shares(client_sets(rings, clients, outside.shape))
    return float(np.diff(radii, prepend=0.0) @ shares)


def _moats(problem: ClientPaths) -> float:
    graph, homes, root = problem.network.graph, problem.client_numbers, problem.root_number
    is_terminal = graph.node_mask(np.append(homes, root))
    pairs, lengths = nearest_terminal_tree(graph, problem.network.cost, is_terminal)
    rank, count = np.cumsum(is_terminal) - 1, int(is_terminal.sum())
    times, bound = _steps(lengths / 2), 0.0
    for time, width in zip(times, np.diff(times, prepend=0.0), strict=True):
        checkpoint()
        moat = components(count, rank[pairs[lengths / 2 < time]])
        apart = np.flatnonzero(moat[rank[homes]] != moat[rank[root]])
        sets = client_sets(moat[rank[homes[apart]]], apart, (moat.max() + 1, len(homes)))
        bound += width * problem.shares(sets).sum()
    return float(bound)


def _steps(values: Floats) -> Floats:
    """Return the distinct values, or a selection that is dense by rank and by size."""
    values = np.unique(values)
    if len(values) <= _STEPS:
        return values
    by_rank = np.linspace(0, len(values) - 1, _STEPS // 2).astype(np.int64)
    by_size = np.searchsorted(values, np.linspace(0, values[-1], _STEPS // 2))
    return values[np.union1d(by_rank, by_size)]
