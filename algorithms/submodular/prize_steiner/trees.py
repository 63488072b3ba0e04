"""Good trees for additive prizes: strong pruning, and local search."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.graphs.trees import rooted, spanning_forest
from stochnet.core.run import Run

_GAIN = 1 - 1e-12


class Tree(NamedTuple):
    value: float
    nodes: Mask
    edges: Mask


class Prizes(NamedTuple):
    """An instance with additive prizes. `root` is −1 if the tree may lie anywhere."""

    graph: Graph
    cost: Floats
    prize: Floats
    root: int

    def pruned(self, forest: Mask) -> Tree:
        """Return the best subtree of a forest."""
        nodes, edges = _strong_prune(self.graph, self.cost, self.prize, forest, self.root)
        return Tree(float(self.cost[edges].sum() + self.prize[~nodes].sum()), nodes, edges)

    def spanned(self, nodes: Mask) -> Tree:
        """Return the best subtree of a cheapest forest on `nodes`."""
        return self.pruned(spanning_forest(self.graph, self.cost, self.graph.edges_within(nodes)))

    def grown(self, rng: np.random.Generator, noise: float) -> Tree:
        """Return the best subtree of the moats' forest, for randomly changed costs and prizes."""
        cost = self.cost * rng.uniform(1 - noise / 2, 1 + noise / 2, len(self.cost))
        prize = self.prize * rng.uniform(1 - noise, 1 + 2 * noise, len(self.prize))
        return self.pruned(grow_moats(self.graph, cost, prize, self.root).forest)

    def extended(self, tree: Tree) -> Tree:
        """Add the branches that pay, along paths discounted by their prizes, and span anew."""
        graph, arc_cost = self.graph, per_arc(self.cost)
        for discount in (0.0, 0.95):
            length = arc_cost - discount * np.minimum(arc_cost, self.prize[graph.head])
            via = shortest_paths(graph, length, tree.nodes)[1]
            forest = tree.edges.copy()
            forest[via[via >= 0] >> 1] = True
            tree = self.pruned(forest)
        return self.spanned(tree.nodes)

    def improved(self, tree: Tree, run: Run) -> Tree:
        """Alternate between choosing the prizes and joining the chosen ones more cheaply."""
        value = np.inf
        while tree.value < value * _GAIN and not run.expired:
            value, tree = tree.value, self.extended(tree)
            chosen = tree.nodes & (self.prize > 0)
            first = self.root if self.root >= 0 else int(chosen.argmax())
            chosen[first] = True
            tree = self.pruned(improve(self.graph, self.cost, first, chosen, tree.edges, run))
        return tree


@kernel
def _strong_prune(
    graph: Graph, cost: Floats, prize: Floats, forest: Mask, root: int
) -> tuple[Mask, Mask]:
    """Keep a branch only if its prizes outweigh its edges (Johnson, Minkoff and Phillips)."""
    head, n = graph.head, len(prize)
    order, up = rooted(graph, forest, root)
    worth, top = prize.copy(), order[-1]
    for node in order[::-1]:
        if worth[node] > worth[top] or node == root:
            top = node
        if up[node] >= 0:
            worth[head[up[node]]] += max(worth[node] - cost[up[node] >> 1], 0.0)

    nodes, edges = np.zeros(n, np.bool_), np.zeros(len(cost), np.bool_)
    nodes[top] = True
    for node in order:
        arc = up[node]
        if arc >= 0 and nodes[head[arc]] and worth[node] > cost[arc >> 1]:
            nodes[node] = edges[arc >> 1] = True
    return nodes, edges
