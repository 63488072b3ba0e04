"""Minkoff's procedure CLUSTER (Figure 3-3), and the test for an ultrametric."""

import numpy as np

from stochnet.algorithms.steiner.tree.primal_dual import nearest_terminal_tree
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.trees import components, find_set
from stochnet.problems.steiner.predesign import SteinerPredesign


class Dendrogram:
    """The minimum spanning tree on the root and the clients, as the splits at its longest edges.

    A part is a node of the graph, or ``n + i`` for what the i-th shortest edge joins. Its nodes
    hold the places ``begin[part]`` up to ``begin[part] + size[part]``.
    """

    def __init__(self, problem: SteinerPredesign) -> None:
        graph, root = problem.network.graph, problem.root_number
        self._n = n = graph.n_nodes
        terminals = np.append(problem.client_numbers, root)
        pairs, _ = nearest_terminal_tree(graph, problem.network.cost, graph.node_mask(terminals))
        self._ends = pairs.tolist()
        self._sides: list[tuple[int, int]] = []
        self._size = [1] * n
        joined = np.arange(n + len(pairs))
        for u, v in self._ends:
            first, second = find_set(joined, u), find_set(joined, v)
            joined[first] = joined[second] = len(self._size)
            self._sides.append((first, second))
            self._size.append(self._size[first] + self._size[second])
        self._whole = find_set(joined, root)
        self._begin = [0] * len(self._size)
        for part, (first, second) in reversed(list(enumerate(self._sides, n))):
            self._begin[first] = self._begin[part]
            self._begin[second] = self._begin[part] + self._size[first]

        by_place = np.argsort(np.array(self._begin)[terminals])
        self._nodes, self._root = terminals[by_place], root
        with np.errstate(divide="ignore"):
            self._hazard: Floats = -np.log1p(-np.append(problem.probabilities, 1.0)[by_place])

    def representatives(self, least: float, most: float) -> Ints:
        """Split the tree into clusters that are active with a chance between `least` and `most`.

        A side that falls short of `least` is absorbed by the node that it hangs from. A cluster is
        represented by the root if it holds it, and else by its likeliest remaining node.
        """
        hazard, chosen, parts = self._hazard.copy(), [self._root], [self._whole]
        while parts:
            part = parts.pop()
            places = self._places(part)
            if part < self._n or (part != self._whole and _chance(hazard[places]) <= most):
                if self._root not in self._nodes[places]:
                    chosen.append(self._nodes[places][hazard[places].argmax()])
                continue
            sides, ends = self._sides[part - self._n], self._ends[part - self._n]
            chances = [_chance(hazard[self._places(side)]) for side in sides]
            small = int(chances[1] < chances[0])
            if chances[small] >= least:
                parts += sides
            else:
                hazard[self._begin[ends[1 - small]]] += hazard[self._places(sides[small])].sum()
                parts.append(sides[1 - small])
        return np.array(chosen, dtype=np.int64)

    def _places(self, part: int) -> slice:
        return slice(self._begin[part], self._begin[part] + self._size[part])


def _chance(hazards: Floats) -> float:
    return float(-np.expm1(-hazards.sum()))


def is_ultrametric(problem: SteinerPredesign) -> bool:
    """Whether the distances in the root's component obey d(x, y) ≤ max(d(x, z), d(z, y)).

    A path of two edges that cost anything is longer than each. So, once free edges are contracted,
    the graph must be complete, and the table below is no larger than it.
    """
    from scipy.cluster.hierarchy import cophenet, linkage
    from scipy.spatial.distance import squareform

    network = problem.network
    place = components(len(network.nodes), network.ends[network.cost == 0])
    places = np.unique(place[problem.reachable])
    inside: Mask = problem.reachable[network.ends[:, 0]]
    if len(places) < 3 or inside.sum() < len(places) * (len(places) - 1) // 2:
        return len(places) < 3
    table = np.full((len(places), len(places)), np.inf)
    u, v = np.searchsorted(places, place[network.ends[inside]]).T
    np.minimum.at(table, (u, v), network.cost[inside])
    direct = squareform(np.minimum(table, table.T), checks=False)
    return bool(
        np.isfinite(direct).all()
        and np.allclose(cophenet(linkage(direct, "single")), direct, rtol=1e-9, atol=0.0)
    )
