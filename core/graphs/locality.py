"""Numbering a graph so that neighbours are close in memory, which large searches need."""

import numpy as np

from stochnet.core.arrays import Ints
from stochnet.core.graphs.arrays import Graph


def local_order(graph: Graph) -> tuple[Ints, Ints]:
    """Return the nodes, and the edges, in an order that keeps neighbours near each other."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    links = np.ones(len(graph.arcs)), graph.head[graph.arcs], graph.start
    nodes = reverse_cuthill_mckee(csr_array(links, (graph.n_nodes,) * 2), symmetric_mode=True)
    ends = np.argsort(nodes)[graph.head]
    return nodes.astype(np.int64), np.argsort(np.minimum(ends[::2], ends[1::2]), kind="stable")
