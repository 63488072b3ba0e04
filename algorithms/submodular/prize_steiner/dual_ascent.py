"""Wong's dual ascent (1984) for additive prizes, by way of a directed Steiner problem.

Each optional prize gets a terminal of its own, which is reached from its node for nothing, or
from a hub at the cost of the prize. The hub is the root, if there is one. Otherwise a source enters
the graph at any prize, at a cost `big_m` so high that it does so once, and the hub is reached from
the prizes for nothing.
"""

from typing import Any

import numpy as np

from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes
from stochnet.core.arrays import Mask
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.run import Run


class DualAscent:
    """A `bound` on the trees that hold the `forced` nodes, and what its reduced costs show.

    `root` is a forced node, or −1 if there is none. The bound is valid for any `big_m`, and is
    strong for one that is at least the optimum.
    """

    def __init__(
        self, prizes: Prizes, forced: Mask, root: int, big_m: float, run: Run | None = None
    ) -> None:
        self._prizes, self._forced, self._root = prizes, forced, root
        self._optional = optional = np.flatnonzero((prizes.prize > 0) & ~forced)
        n, k = len(forced), len(optional)
        own = n + np.arange(k)
        hub, self._source = (root, root) if root >= 0 else (n + k, n + k + 1)
        one_way: list[tuple[Any, Any, Any]] = [
            (hub, own, prizes.prize[optional]),
            (optional, own, 0.0),
        ]
        if root < 0:
            one_way += [(self._source, optional, big_m), (optional, hub, 0.0)]
        ends, costs = (
            np.empty((len(one_way), k, 2), np.int64),
            np.full((len(one_way), k, 2), np.inf),
        )
        for i, (tail, head, amount) in enumerate(one_way):
            ends[i, :, 0], ends[i, :, 1], costs[i, :, 0] = tail, head, amount
        edges = prizes.graph.ends
        self._graph = build_graph(n + k + 2, np.concatenate((edges, ends.reshape(-1, 2))))
        # A hub that is a terminal ends the turn of each moat that reaches it.
        self._terminals = np.concatenate((forced, np.arange(k + 2) < k + (root < 0)))
        arc_cost = np.concatenate((per_arc(prizes.cost), costs.ravel()))
        bound, self._reduced = dual_ascent(
            self._graph, arc_cost, self._source, self._terminals, run
        )
        if root < 0:  # an ascent that was cut short has yet to charge big_m
            self._entries = 2 * (len(edges) + np.arange(2 * k, 3 * k))
            unpaid = self._reduced[self._entries].min()
            self._reduced[self._entries] -= unpaid
            bound += unpaid - big_m
        self.bound = bound
        self.tight: Mask = self._reduced[: 2 * len(edges)] <= 0

    def tight_nodes(self) -> Mask:
        """Return the nodes of a tree that follows tight arcs to all the prizes that they reach."""
        _, cost, prize, _ = self._prizes
        graph, n, m = self._graph, len(prize), len(self.tight)
        arc_cost = np.full(len(graph.head), np.inf)
        arc_cost[:m] = np.where(self.tight, per_arc(cost), np.inf)
        if self._root < 0:
            arc_cost[self._entries] = np.where(self._reduced[self._entries] > 0, np.inf, cost.sum())
        start = graph.node_mask([self._source])
        wanted = np.isfinite(shortest_paths(graph, arc_cost, start)[0])
        wanted[:n] &= self._forced | (prize > 0)
        tree = grow_tree(graph, arc_cost, self._source, wanted, np.inf)[0]
        return (start | graph.touched(tree))[:n]

    def reduced_cost_fixing(self, room: float) -> tuple[Mask, Mask, Mask]:
        """Return the nodes and edges that a tree within `room` of the bound may use, and the nodes
        that it must."""
        graph = self._prizes.graph
        alive = arc_penalties(self._graph, self._reduced, self._source, self._terminals) < room
        arcs, extra = alive[: len(graph.head)], alive[len(graph.head) :: 2]
        k, forced = len(self._optional), self._forced.copy()
        nodes = forced.copy()
        nodes[graph.head[arcs]] = True
        forced[self._optional[~extra[:k]]] = True
        if self._root < 0:  # any prize in the tree could be where the source enters it
            nodes[self._optional] = extra[2 * k : 3 * k]
        return nodes | forced, (arcs[::2] | arcs[1::2]) & graph.edges_within(nodes), forced
