"""Branch and bound for additive prizes, on dual ascent and ever smaller graphs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.engine.rounding import Rounding
from stochnet.algorithms.submodular.prize_steiner.dual_ascent import DualAscent
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes, Tree
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.run import Run

_MOST_BYTES = 300_000_000
"""Open subproblems beyond this size are searched depth first, which adds few."""
_SHRUNK = 0.9
_VAST = 1e4
_HEURISTIC_PERIOD = 8
"""Local search runs in each of this many first steps, and then once in so many."""
_LARGE = 20_000_000
"""Prizes × edges from which local search is too slow for the first steps."""
_POOR_GUIDE = 1.05
"""A guiding tree this much worse than the best comes from an ascent that was cut short."""


class _Part(NamedTuple):
    """The trees within some nodes and edges that hold the nodes marked `forced`."""

    nodes: Ints
    edges: Ints
    forced: Mask

    def restricted(self, nodes: Mask, edges: Mask, forced: Mask) -> "_Part":
        return _Part(self.nodes[nodes], self.edges[edges], forced[nodes])


class NodeBranching:
    """Forces a node into the tree or deletes it. The first incumbent is the primal-dual tree.

    `found` is called with the edges of each better tree.
    """

    def __init__(self, prizes: Prizes, run: Run, found: Callable[[Mask], object]) -> None:
        while True:
            graph, cost, prize, root = prizes
            moats = grow_moats(graph, cost, prize, root)
            tree = prizes.pruned(moats.forest)
            if not 0 < _VAST * tree.value < max(cost.max(initial=0.0), prize.max()):
                break
            # No good tree pays such an amount, and in a sum it would swallow the others' digits.
            most = 4 * tree.value
            prizes = prizes._replace(cost=np.minimum(cost, most), prize=np.minimum(prize, most))
        self._prizes, self._run, self._found = prizes, run, found
        self.incumbent, self.edges, self._steps = tree.value, tree.edges, 0
        found(tree.edges)
        nodes, edges = np.arange(graph.n_nodes), np.arange(graph.n_edges)
        self._keep(prizes.extended(tree), edges, 0.0)
        whole, rounding = _Part(nodes, edges, nodes == root), Rounding.of(cost, prize)
        most_nodes = _MOST_BYTES / (nodes.nbytes + edges.nbytes + 500)
        self.tree = BranchAndBound(self, whole, moats.dual, rounding, "newest", most_nodes)

    def branch(self, part: _Part, bound: float) -> Iterator[tuple[float, _Part]]:
        """Bound a subproblem; then drop it, shrink it or split it."""
        run, (prizes, lost) = self._run, self._within(part)
        if not (part.forced.any() or prizes.prize.any()):
            return  # no better than the best single node
        self._steps += 1
        root = self._some_root(prizes, part.forced)
        ascent = DualAscent(prizes, part.forced, root, self.incumbent, run)
        if (bound := max(bound, lost + ascent.bound)) >= self.tree.cutoff:
            return
        guide = None if run.expired else self._look_for_trees(prizes, ascent, part.edges, lost)
        if guide is None or run.expired:
            yield bound, part
            return
        if bound >= self.tree.cutoff:
            return

        nodes, edges, forced = ascent.reduced_cost_fixing(self.tree.cutoff - lost - ascent.bound)
        if edges.sum() < _SHRUNK * len(edges) or forced.any() > part.forced.any():
            yield bound, part.restricted(nodes, edges, forced)
        elif (free := nodes & ~forced).any():
            score = _degrees(prizes, guide, ascent.tight) if forced.any() else prizes.prize
            chosen = prizes.graph.node_mask([int(np.where(free, score, -1).argmax())])
            apart = edges & prizes.graph.edges_within(~chosen)
            yield bound, part.restricted(nodes & ~chosen, apart, forced)
            yield bound, part.restricted(nodes, edges, forced | chosen)
        else:
            self._keep(prizes.spanned(nodes), part.edges, lost)

    def _within(self, part: _Part) -> tuple[Prizes, float]:
        """Return a subproblem's own instance, and the sum of the prizes outside it."""
        graph, cost, prize, root = self._prizes
        inner = graph.subgraph(part.nodes, part.edges)
        root = int(part.nodes.searchsorted(root)) if root >= 0 else root
        lost = float(prize[~graph.node_mask(part.nodes)].sum())
        return Prizes(inner, cost[part.edges], prize[part.nodes], root), lost

    def _some_root(self, prizes: Prizes, forced: Mask) -> int:
        """Bounds differ from root to root, and a subproblem inherits the best so far."""
        rich = forced & (prizes.prize > 0)
        choices = np.flatnonzero(rich if rich.any() else forced)
        return int(choices[self._run.rng.integers(len(choices))]) if len(choices) else -1

    def _look_for_trees(self, prizes: Prizes, ascent: DualAscent, edges: Ints, lost: float) -> Tree:
        run = self._run
        guide = prizes.spanned(ascent.tight_nodes())
        is_large = np.count_nonzero(prizes.prize) * len(edges) > _LARGE
        if is_large and self._steps % _HEURISTIC_PERIOD:
            self._keep(tree := prizes.extended(guide), edges, lost)
            if lost + tree.value > _POOR_GUIDE * self.incumbent and not run.expired:
                self._keep(prizes.improved(prizes.grown(run.rng, 0.1), run), edges, lost)
        elif self._steps <= _HEURISTIC_PERIOD or self._steps % _HEURISTIC_PERIOD == 0:
            self._keep(prizes.improved(guide, run), edges, lost)
            if self._steps % (2 * _HEURISTIC_PERIOD) < 3 and not run.expired:
                noise = run.rng.uniform(0.0, 0.5) if self._steps > 1 else 0.0
                self._keep(prizes.improved(prizes.grown(run.rng, noise), run), edges, lost)
        self._keep(guide, edges, lost)
        return guide

    def _keep(self, tree: Tree, edges: Ints, lost: float) -> None:
        if lost + tree.value < self.incumbent:
            self.incumbent = lost + tree.value
            self.edges = np.zeros(self._prizes.graph.n_edges, dtype=np.bool_)
            self.edges[edges[tree.edges]] = True
            self._found(self.edges)


def _degrees(prizes: Prizes, guide: Tree, tight: Mask) -> Floats:
    """Score the nodes by their edges in the guiding tree, and then by their tight edges."""
    weight = 1.0 + 100 * (tight[::2] | tight[1::2]) + 10_000 * guide.edges
    return np.bincount(prizes.graph.head, per_arc(weight), len(guide.nodes)).astype(np.float64)
