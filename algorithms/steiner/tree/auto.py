"""The best plan and bound for a Steiner tree problem."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.rounding import SOLVER_ERROR, Rounding
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.steiner.tree.branching import TreeSearch
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.arrays import Floats, Mask
from stochnet.core.graphs.arrays import build_graph, per_arc
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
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

    Each round builds trees (Takahashi and Matsuyama, 1980), from perturbed costs and from the arcs
    that dual ascent (Wong, 1984) makes tight, and recombines the best ones so far. Reduced-cost
    fixing shrinks the graph as the gap closes.
    """
    run.guarantee = 2.0  # the search starts from the primal-dual tree
    _TreeStages(problem, run).solve()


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


class _TreeStages(Stages[Steiner]):
    """A search on a shrinking graph, which always holds the best tree and every better one."""

    def __init__(self, problem: Steiner, run: Run) -> None:
        super().__init__(problem, run)
        self._graph, self._cost = problem.network.graph, problem.network.cost.copy()
        self._original, self._rounding = np.arange(len(self._cost)), Rounding.of(self._cost)
        self._is_terminal = self._graph.node_mask(problem.terminal_numbers)
        self._elite: list[Mask] = []
        self._exact: TreeSearch | None = None
        self._best_ascent = (-math.inf, problem.root_number)
        self._value, self._work = math.inf, 0
        self.rounds_without_limit = 1000 + _WORK_BEFORE_MIP // (self._graph.n_nodes or 1)

    def construct(self) -> None:
        self._best, dual = grow_moats(self._graph, self._cost, self._is_terminal)
        self._keep(self._best)
        self._prove(dual)

    def improve(self) -> Iterator[None]:
        rng = self.run.rng
        if len(self._elite) > 1:
            first, second = (self._elite[i] for i in rng.choice(len(self._elite), 2, replace=False))
            discount = np.where(first & second, 0.02, np.where(first | second, 0.3, 1.0))
            self._build(self._perturbed(0.5) * per_arc(discount))
            yield
        if self.round > 2:
            self._branch()
            yield
        self._root = int(rng.choice(self.problem.terminal_numbers))
        self._build(self._perturbed(rng.uniform(0.0, 0.6) if self.round else 0.0))

    def bound(self) -> Iterator[None]:
        self._ascend()
        yield
        self._best_ascent = max(self._best_ascent, (self._dual, self._root))
        self._build(np.where(self._reduced > 0, np.inf, per_arc(self._cost)))

    def reduce(self) -> None:
        alive = self._unfixed_arcs()
        if (kept := alive[::2] | alive[1::2] | self._best).mean() < 0.9:
            self._original, self._cost = self._original[kept], self._cost[kept]
            self._best, self._exact = self._best[kept], None
            self._elite = [tree[kept] for tree in self._elite if not tree[~kept].any()]
            ends = self.problem.network.ends[self._original]
            self._graph = build_graph(self._graph.n_nodes, ends)
        self._work += self._graph.n_nodes + self._graph.n_edges

    def is_ready(self) -> bool:
        is_small = self._graph.n_edges <= _MOST_MIP_EDGES
        return is_small and self._work > _WORK_BEFORE_MIP and self.round > 30

    def finish(self) -> None:
        self._root = self.problem.root_number
        self._ascend()
        arcs = np.flatnonzero(self._unfixed_arcs())
        arcs = 2 * self._original[arcs >> 1] + (arcs & 1)
        solve_core(self.problem, self.run, "cut", arcs=arcs.tolist())
        self._prove(self._rounding._replace(error=SOLVER_ERROR).up(self.run.bound or 0.0))

    def _prove(self, bound: float) -> None:
        self.run.prove(min(self._rounding.up(bound), self._value))

    def _perturbed(self, noise: float) -> Floats:
        """Scale the arcs round each node alike, which moves branch points as well as paths."""
        factor = per_arc(self.run.rng.uniform(1 - noise / 2, 1, self._graph.n_edges))
        at_node = self.run.rng.uniform(1 - noise, 1 + noise, self._graph.n_nodes)
        return per_arc(self._cost * self._graph.end_sums(at_node)) * factor

    def _build(self, arc_cost: Floats) -> None:
        graph, root, is_terminal = self._graph, self._root, self._is_terminal
        tree, spent = grow_tree(graph, arc_cost, root, is_terminal, np.inf)
        if spent < np.inf:
            self._keep(improve(graph, self._cost, root, is_terminal, tree, self.run))

    def _ascend(self) -> None:
        self._dual, self._reduced = dual_ascent(
            self._graph, per_arc(self._cost), self._root, self._is_terminal, self.run
        )
        self._prove(self._dual)

    def _unfixed_arcs(self) -> Mask:
        """Return the arcs that a better tree, oriented as in the last ascent, may use."""
        penalty = arc_penalties(self._graph, self._reduced, self._root, self._is_terminal)
        return self._dual + penalty < self._rounding.cutoff(self._value)

    def _branch(self) -> None:
        if self._exact is None:
            alive = np.ones(len(self._graph.head), dtype=np.bool_)
            root, step = self._best_ascent[1], self._rounding.step
            self._exact = TreeSearch(self._graph, self._cost, root, self._is_terminal, alive, step)
        bound = self._exact.advance(tree := self._best.copy(), _NODES_PER_ROUND, self.run)
        self._keep(tree)
        self._prove(bound)

    def _keep(self, tree: Mask) -> None:
        value = float(self._cost[tree].sum())
        if value < self._value:
            self._best, self._value = tree, value
            edges = self.problem.edges
            self.run.offer(SteinerPlan(tuple(edges[e] for e in self._original[tree].tolist())))
        if not any(np.array_equal(tree, other) for other in self._elite):
            self._elite.insert(0, tree)
            self._elite.sort(key=lambda member: self._cost[member].sum())
            del self._elite[_ELITE:]
