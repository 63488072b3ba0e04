"""The best plan and bound for a Steiner tree problem."""

import math
from contextlib import suppress

import numpy as np

from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.steiner.tree.branching import TreeSearch, cutoff
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.methods import solve_core
from stochnet.problems.network import Network
from stochnet.problems.steiner.tree import Steiner, SteinerPlan

_WORK_BEFORE_MIP = 600_000
"""Rounds × graph size after which the search gives way to the MIP."""
_MOST_MIP_EDGES = 15_000
_ELITE = 8
_NODES_PER_ROUND = 4


@method(Steiner, "auto")
@without_offset
def auto(problem: Steiner, run: Run) -> None:
    """Shortest paths, local search and dual ascent, then the cut MIP on what is left.

    Each round builds trees, from perturbed costs and from the arcs that an ascent makes tight, and
    crosses them with the best ones so far. Reduced costs shrink the graph as the gap closes.
    """
    run.guarantee = 2.0  # the search starts from the primal-dual tree
    search = _Search(problem, run)
    work = 0
    while not run.finished:
        search.round()
        work += search.graph.n_nodes + search.graph.n_edges
        if (
            work > _WORK_BEFORE_MIP
            and search.rounds > 30
            and search.graph.n_edges <= _MOST_MIP_EDGES
        ):
            break
    if not run.finished:
        solve_core(problem, run, "cut", arcs=search.useful_arcs())
        search.prove(run.bound or 0.0)


def best_tree(
    network: Network, prices: Floats, terminals: list[int], run: Run, start: Mask | None = None
) -> tuple[Mask, bool]:
    """Return the best tree that `auto` finds at these prices, and whether it is proved optimal."""
    problem = Steiner(network.merged(prices), [network.nodes.labels[t] for t in terminals])
    own = run.subrun(problem)
    if start is not None:
        own.offer(problem.plan(start))
    with suppress(OutOfTime):  # it has a tree before it first looks at the clock
        auto(problem, own)
    return network.edge_mask(own.plan.edges), own.proved


class _Search:
    """A search on a shrinking graph, which always holds the best tree and every better one."""

    def __init__(self, problem: Steiner, run: Run) -> None:
        self._problem, self._run = problem, run
        self.graph, self._cost = problem.network.graph, problem.network.cost.copy()
        self._original = np.arange(self.graph.n_edges)
        self._is_terminal = self.graph.node_mask(problem.terminal_numbers)
        whole = np.all(self._cost == np.round(self._cost)) and self._cost.sum() < 2**50
        self._margin = 1.0 if whole else 0.0
        self._elite: list[Mask] = []
        self._exact: TreeSearch | None = None
        self._best_ascent = (-math.inf, problem.root_number)
        self._value = math.inf
        self.rounds = 0

        self._best, dual = grow_moats(self.graph, self._cost, self._is_terminal)
        self._keep(self._best)
        self.prove(dual)

    def round(self) -> None:
        rng = self._run.rng
        root = int(rng.choice(self._problem.terminal_numbers))
        noise = rng.uniform(0.0, 0.6) if self.rounds else 0.0
        self.rounds += 1
        self._build(root, self._perturbed(noise))
        if not self._run.finished:
            self._ascend(root)
        if not self._run.finished and len(self._elite) > 1:
            first, second = (self._elite[i] for i in rng.choice(len(self._elite), 2, replace=False))
            discount = np.where(first & second, 0.02, np.where(first | second, 0.3, 1.0))
            self._build(root, self._perturbed(0.5) * per_arc(discount))
        if not self._run.finished and self.rounds > 2:
            self._branch()

    def prove(self, bound: float) -> None:
        if self._margin:
            bound = math.ceil(bound * (1 - 1e-10) - 1e-6)
        self._run.prove(min(bound, self._value))

    def useful_arcs(self) -> list[int]:
        """Return the problem's arcs that a better tree, oriented from its root, may use."""
        root = self._problem.root_number
        bound, reduced = dual_ascent(
            self.graph, per_arc(self._cost), root, self._is_terminal, self._run
        )
        arcs = np.flatnonzero(self._alive(root, bound, reduced))
        return (2 * self._original[arcs >> 1] + (arcs & 1)).tolist()

    def _perturbed(self, noise: float) -> Floats:
        """Scale the arcs round each node alike, which moves branch points as well as paths."""
        factor = per_arc(self._run.rng.uniform(1 - noise / 2, 1, self.graph.n_edges))
        at_node = self._run.rng.uniform(1 - noise, 1 + noise, self.graph.n_nodes)[self.graph.head]
        return per_arc(self._cost * (at_node[::2] + at_node[1::2])) * factor

    def _build(self, root: int, arc_cost: Floats) -> None:
        tree, spent = grow_tree(self.graph, arc_cost, root, self._is_terminal, np.inf)
        if spent < np.inf:
            self._keep(improve(self.graph, self._cost, root, self._is_terminal, tree, self._run))

    def _ascend(self, root: int) -> None:
        arc_cost = per_arc(self._cost)
        bound, reduced = dual_ascent(self.graph, arc_cost, root, self._is_terminal, self._run)
        self.prove(bound)
        if self._run.expired:
            return
        self._best_ascent = max(self._best_ascent, (bound, root))
        self._build(root, np.where(reduced > 0, np.inf, arc_cost))
        alive = self._alive(root, bound, reduced)
        kept = alive[::2] | alive[1::2] | self._best
        if kept.mean() < 0.9:
            self._shrink(kept)

    def _alive(self, root: int, bound: float, reduced: Floats) -> Mask:
        penalty = arc_penalties(self.graph, reduced, root, self._is_terminal)
        return bound + penalty < cutoff(self._value, self._margin)

    def _branch(self) -> None:
        if self._exact is None:
            everything = np.ones(len(self.graph.head), dtype=np.bool_)
            root = self._best_ascent[1]
            self._exact = TreeSearch(
                self.graph, self._cost, root, self._is_terminal, everything, self._margin
            )
        tree = self._best.copy()
        bound = self._exact.advance(tree, _NODES_PER_ROUND, self._run)
        self._keep(tree)
        self.prove(bound)

    def _shrink(self, kept: Mask) -> None:
        self._original, self._cost, self._best = (
            self._original[kept],
            self._cost[kept],
            self._best[kept],
        )
        self.graph = build_graph(self.graph.n_nodes, self._problem.network.ends[self._original])
        self._elite = [tree[kept] for tree in self._elite if not tree[~kept].any()]
        self._exact = None

    def _keep(self, tree: Mask) -> None:
        value = float(self._cost[tree].sum())
        if value < self._value:
            self._best, self._value = tree, value
            edges = self._problem.edges
            self._run.offer(SteinerPlan(tuple(edges[e] for e in self._original[tree].tolist())))
        if not any(np.array_equal(tree, other) for other in self._elite):
            self._elite.insert(0, tree)
            self._elite.sort(key=lambda member: self._cost[member].sum())
            del self._elite[_ELITE:]
