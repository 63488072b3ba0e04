"""The shortest paths from the root."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.problems.maybecast.client_paths import ClientPaths


def from_root(problem: ClientPaths, free: Mask | None = None) -> tuple[Floats, Ints]:
    """Return each node's distance and the arc that leads into it; `free` edges cost nothing."""
    graph, cost = problem.network.graph, problem.network.cost
    cost = cost if free is None else np.where(free, 0.0, cost)
    return shortest_paths(graph, per_arc(cost), graph.node_mask([problem.root_number]))
