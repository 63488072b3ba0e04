"""Tables over all sets of a few items. Bit i of a set says whether it holds item i."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.dijkstra import new_search, propagate


def subset_sums(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


@kernel
def dreyfus_wagner(
    graph: Graph, cost: Floats, terminals: Ints, factor: Floats, stop: Mask
) -> Floats:
    """Return ``best[set, node]``, the cost of the cheapest tree that joins the set to the node.

    An edge that carries a set costs ``factor[set]`` times its `cost`, which is by arc or by edge.
    After `stop` the table is unfinished.
    """
    n = len(graph.start) - 1
    best = np.full((len(factor), n), np.inf)
    for i in range(len(terminals)):
        best[1 << i, terminals[i]] = 0.0
    search, length = new_search(n), np.full(len(cost), np.inf)
    for whole in range(1, len(factor)):
        if stop[0]:
            break
        row, rest = best[whole], whole & (whole - 1)
        part = rest
        while part:
            one, other = best[part], best[whole ^ part]
            for node in range(n):
                row[node] = min(row[node], one[node] + other[node])
            part = (part - 1) & rest
        for i in range(len(cost)):
            length[i] = factor[whole] * cost[i]
        propagate(graph, length, search, row)
    return best
