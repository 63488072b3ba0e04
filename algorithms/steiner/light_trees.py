"""Light approximate shortest-path trees (Khuller, Raghavachari and Young, 1995)."""

import math

import numpy as np

from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.paths import shortest_path_tree, shortest_paths

BALANCED = 1 + math.sqrt(2)
"""The stretch at which `light_tree` raises the cost by the same factor."""


def light_tree(
    graph: Graph, cost: Floats, tree: Mask, is_root: Mask, needed: Mask, stretch: float = BALANCED
) -> Mask:
    """Return a tree that reaches each needed node within `stretch` times its distance.

    `tree` must join the needed nodes to the roots, which count as one node. The result costs at
    most 1 + 2 / (stretch − 1) times as much, and takes O(m log n) time: a walk round the tree adds
    a shortest path wherever it finds a needed node too far out.
    """
    distance, shortcut = shortest_paths(graph, cost.astype(float), is_root)
    _, via = shortest_paths(graph, np.where(tree, cost, np.inf), is_root)
    children: dict[int, list[int]] = {}
    for arc in via[via >= 0].tolist():
        children.setdefault(int(graph.head[arc ^ 1]), []).append(arc)

    usable, reach = tree.copy(), np.where(is_root, 0.0, np.inf)
    walk = [arc for root in np.flatnonzero(is_root).tolist() for arc in children.pop(root, ())]
    while walk:
        arc = walk.pop()
        tail, node = int(graph.head[arc ^ 1]), int(graph.head[arc])
        reach[node] = min(reach[node], reach[tail] + cost[arc >> 1])
        if arc != via[node]:  # on the way back up
            continue
        walk += [arc ^ 1, *children.get(node, ())]
        if needed[node] and reach[node] > stretch * distance[node]:
            while reach[node] > distance[node]:
                reach[node], usable[shortcut[node] >> 1] = distance[node], True
                node = int(graph.head[shortcut[node] ^ 1])
    return shortest_path_tree(graph, np.where(usable, cost, np.inf), is_root, needed)
