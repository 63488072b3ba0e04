"""The search for budget trees."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.annealing import Batch, Schedule, batches
from stochnet.algorithms.routing.local_search.sequence import nearest
from stochnet.algorithms.routing.local_search.tree_moves import Tree, TreeData, anneal
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import build_graph
from stochnet.core.stopping import checkpoint
from stochnet.problems.routing import BudgetTree, TreePlan

_CANDIDATES = 10
_FEW_EDGES = 2000
_SCHEDULE = Schedule(hot=0.3, cold=0.03)
_WORK_PER_BATCH = 300_000
_BISECTIONS = 7


class TreeSearch:
    def __init__(self, problem: BudgetTree) -> None:
        self._problem = problem
        ends = _candidate_edges(problem)
        self._data = TreeData(
            build_graph(len(problem.labels), ends),
            problem.edge_length[ends[:, 0], ends[:, 1]],
            problem.prize.copy(),
            int(problem.root_number),
            (problem.limit + problem.allowance) / 2,
        )

    def greedy(self) -> Tree:
        """Grow from the root by the shortest path with the most prize per length."""
        return self._fitted(self._data.graph.node_mask([self._data.root]))

    def restart(self, elite: list[Tree], rng: np.random.Generator) -> Tree:
        """Goemans–Williamson on perturbed prizes, bisecting the multiplier to meet the limit."""
        graph, cost, prize, root, limit = self._data
        if elite and rng.random() < 0.25:
            return elite[rng.integers(len(elite))]
        if not (limit and prize.any()):
            return self.greedy()
        prize = prize * rng.lognormal(0, rng.uniform(0, 0.5), len(prize))
        multiplier, factor, wanted = 4 * limit / prize.sum(), 16.0, limit * rng.uniform(0.9, 1.2)
        nodes = graph.node_mask([root])
        for _ in range(_BISECTIONS):
            checkpoint()
            forest = grow_moats(graph, cost, multiplier * prize, root).forest
            tree = Prizes(graph, cost, multiplier * prize, root).pruned(forest)
            too_long = cost[tree.edges].sum() > wanted
            if too_long or tree.nodes.sum() > nodes.sum():
                nodes = tree.nodes
            multiplier = multiplier / factor if too_long else multiplier * factor
            factor **= 0.5
        return self._fitted(nodes)

    def anneal(self, solution: Tree, effort: int, rng: np.random.Generator) -> Iterator[Tree]:
        data, current, best = self._data, solution.nodes, solution
        size = 1 + _WORK_PER_BATCH // (len(data.cost) + len(data.prize))
        for batch in batches(_SCHEDULE, solution.prize / current.sum(), 100 * effort, size, rng):
            current, found = anneal(data, current, batch)
            best = max(found, best, key=self.merit)
            yield best

    def merit(self, solution: Tree) -> float:
        return solution.prize

    def plan(self, solution: Tree) -> TreePlan:
        head, labels = self._data.graph.head, self._problem.labels
        arcs = solution.into[solution.nodes & (solution.into >= 0)]
        return TreePlan(tuple((labels[head[arc ^ 1]], labels[head[arc]]) for arc in arcs))

    def _fitted(self, nodes: Mask) -> Tree:
        return anneal(self._data, nodes, Batch())[1]


def _candidate_edges(problem: BudgetTree) -> Ints:
    """Return the edges that fit; of very many, those to near neighbours and a spanning tree."""
    length = problem.edge_length
    usable = length <= problem.allowance
    if usable.sum() > 2 * max(_FEW_EDGES, _CANDIDATES * len(length)):
        parents = _spanning_parents(length, problem.root_number)
        others = np.column_stack([nearest(length, _CANDIDATES), parents])
        pairs = np.column_stack([np.indices(others.shape)[0].ravel(), others.ravel()])
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
        return pairs[usable[pairs[:, 0], pairs[:, 1]] & (pairs[:, 0] < pairs[:, 1])]
    return np.argwhere(np.triu(usable, 1))


def _spanning_parents(length: Floats, root: int) -> Ints:
    """Prim's algorithm on a full matrix, which is too large to sort or to turn into a `Graph`."""
    parent, key = np.full(len(length), root), np.full(len(length), np.inf)
    outside, node = np.ones(len(length), np.bool_), root
    for _ in range(len(length) - 1):
        checkpoint()
        outside[node], key[node] = False, np.inf
        closer = outside & (length[node] < key)
        key[closer], parent[closer] = length[node, closer], node
        node = int(key.argmin())
        if key[node] == np.inf:
            break
    return parent
