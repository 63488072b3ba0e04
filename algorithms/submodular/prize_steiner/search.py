"""Branch and bound for additive prizes, on dual ascent and ever smaller graphs."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.steiner.tree.branching import cutoff
from stochnet.algorithms.submodular.prize_steiner.ascent import Ascent
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes, Tree
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.core.run import Run

_MOST_BYTES = 300_000_000
"""Open subproblems beyond this size are searched depth first, which adds few."""
_SHRUNK = 0.9
_VAST = 1e4
_EAGER_STEPS = 8
"""Local search runs in each of this many first steps, and then once in so many."""
_LARGE = 20_000_000
"""Prizes × edges from which local search is too slow for the first steps."""
_ASTRAY = 1.05
"""A guiding tree this much worse than the best comes from an ascent that was cut short."""


class _Part(NamedTuple):
    """The trees within some nodes and edges that hold the nodes marked `forced`."""

    bound: float
    newness: int
    nodes: Ints
    edges: Ints
    forced: Mask


class Search:
    """A search that starts from the primal-dual tree, and goes on one `step` at a time.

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
        amounts = np.concatenate((cost, prize))
        whole = np.all(amounts == np.round(amounts)) and amounts.sum() < 2**50
        self._margin = 1.0 if whole else 0.0
        self._open: list[_Part] = []
        self._diving: list[_Part] = []
        self._counter, self._bytes, self.steps = itertools.count(), 0, 0

        self.value, self.edges = tree.value, tree.edges
        found(tree.edges)
        nodes, edges = np.arange(graph.n_nodes), np.arange(graph.n_edges)
        self._keep(prizes.extended(tree), edges, 0.0)
        self._add(moats.dual, nodes, edges, nodes == root)

    @property
    def done(self) -> bool:
        return not self._open and not self._diving

    @property
    def bound(self) -> float:
        bound = min((part.bound for part in self._open[:1] + self._diving), default=self.value)
        return min(math.ceil(bound * (1 - 1e-10) - 1e-6) if self._margin else bound, self.value)

    def step(self) -> None:
        """Bound the most promising subproblem; then drop it, shrink it or split it."""
        part = self._diving.pop() if self._diving else heapq.heappop(self._open)
        self._bytes -= part.nodes.nbytes + part.edges.nbytes
        if part.bound >= self._cutoff:
            return
        prizes, lost = self._within(part)
        if not (part.forced.any() or prizes.prize.any()):
            return  # no better than the best single node
        self.steps += 1
        root = self._some_root(prizes, part.forced)
        ascent = Ascent(prizes, part.forced, root, self.value, self._run)
        bound = max(part.bound, lost + ascent.bound)
        if bound >= self._cutoff:
            return
        guide = (
            None if self._run.expired else self._look_for_trees(prizes, ascent, part.edges, lost)
        )
        if guide is None or self._run.expired:
            self._add(bound, part.nodes, part.edges, part.forced)
            return
        if bound >= self._cutoff:
            return

        nodes, edges, forced = ascent.survivors(self._cutoff - lost - ascent.bound)
        if edges.sum() < _SHRUNK * len(edges) or forced.any() > part.forced.any():
            self._add(bound, part.nodes[nodes], part.edges[edges], forced[nodes])
            return
        free = nodes & ~forced
        if not free.any():
            self._keep(prizes.spanned(nodes), part.edges, lost)
            return
        score = _busyness(prizes, guide, ascent.tight) if forced.any() else prizes.prize
        chosen = prizes.graph.node_mask([int(np.where(free, score, -1).argmax())])
        rest, at_chosen = nodes & ~chosen, chosen[prizes.graph.head]
        apart = edges & ~at_chosen[::2] & ~at_chosen[1::2]
        self._add(bound, part.nodes[rest], part.edges[apart], forced[rest])
        self._add(bound, part.nodes[nodes], part.edges[edges], (forced | chosen)[nodes])

    @property
    def _cutoff(self) -> float:
        return cutoff(self.value, self._margin)

    def _add(self, bound: float, nodes: Ints, edges: Ints, forced: Mask) -> None:
        part = _Part(bound, -next(self._counter), nodes, edges, forced)
        self._bytes += nodes.nbytes + edges.nbytes
        if self._diving or self._bytes + 500 * len(self._open) > _MOST_BYTES:
            self._diving.append(part)
        else:
            heapq.heappush(self._open, part)

    def _within(self, part: _Part) -> tuple[Prizes, float]:
        """Return a subproblem's own instance, and the sum of the prizes outside it."""
        graph, cost, prize, root = self._prizes
        number = np.full(graph.n_nodes, -1)
        number[part.nodes] = np.arange(len(part.nodes))
        inner = build_graph(len(part.nodes), number[graph.head.reshape(-1, 2)[part.edges]])
        root = int(number[root]) if root >= 0 else root
        lost = float(prize[number < 0].sum())
        return Prizes(inner, cost[part.edges], prize[part.nodes], root), lost

    def _some_root(self, prizes: Prizes, forced: Mask) -> int:
        """Bounds differ from root to root, and a subproblem inherits the best so far."""
        rich = forced & (prizes.prize > 0)
        choices = np.flatnonzero(rich if rich.any() else forced)
        return int(choices[self._run.rng.integers(len(choices))]) if len(choices) else -1

    def _look_for_trees(self, prizes: Prizes, ascent: Ascent, edges: Ints, lost: float) -> Tree:
        run = self._run
        guide = prizes.spanned(ascent.tight_nodes())
        is_large = np.count_nonzero(prizes.prize) * len(edges) > _LARGE
        if is_large and self.steps % _EAGER_STEPS:
            self._keep(tree := prizes.extended(guide), edges, lost)
            if lost + tree.value > _ASTRAY * self.value and not run.expired:
                self._keep(prizes.improved(prizes.grown(run.rng, 0.1), run), edges, lost)
        elif self.steps <= _EAGER_STEPS or self.steps % _EAGER_STEPS == 0:
            self._keep(prizes.improved(guide, run), edges, lost)
            if self.steps % (2 * _EAGER_STEPS) < 3 and not run.expired:
                noise = run.rng.uniform(0.0, 0.5) if self.steps > 1 else 0.0
                self._keep(prizes.improved(prizes.grown(run.rng, noise), run), edges, lost)
        self._keep(guide, edges, lost)
        return guide

    def _keep(self, tree: Tree, edges: Ints, lost: float) -> None:
        if lost + tree.value < self.value:
            self.value = lost + tree.value
            self.edges = np.zeros(self._prizes.graph.n_edges, dtype=np.bool_)
            self.edges[edges[tree.edges]] = True
            self._found(self.edges)


def _busyness(prizes: Prizes, guide: Tree, tight: Mask) -> Floats:
    """Score the nodes by their edges in the guiding tree, and then by their tight edges."""
    weight = 1.0 + 100 * (tight[::2] | tight[1::2]) + 10_000 * guide.edges
    return np.bincount(prizes.graph.head, per_arc(weight), len(guide.nodes)).astype(np.float64)
