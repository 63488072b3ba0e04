"""Exact Steiner trees by depth-first branch and bound on dual ascent.

A subproblem is a set of live arcs and of terminals. Branching makes one more node a terminal, or
deletes it. The stack belongs to the caller, so a search can stop and go on.

The loop is compiled, and so apart from `BranchAndBound`, because the two-stage kinds solve small
trees by the thousand. On 32 nodes a subproblem takes 14 µs here and 38 µs there; on 16, 4 and 20.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.rounding import Rounding, cutoff
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, ascend
from stochnet.algorithms.steiner.tree.local_search import respan
from stochnet.core.arrays import Floats, Mask
from stochnet.core.compiled import copy_array, kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.run import Run

_DEPTH = 100
_ERROR = Rounding().error


class Stack(NamedTuple):
    """Open subproblems. Slot 0 holds only the least bound of those given up on."""

    alive: Mask
    terminals: Mask
    bound: Floats


def new_stack(graph: Graph) -> Stack:
    alive = np.zeros((_DEPTH, len(graph.head)), np.bool_)
    return Stack(alive, np.zeros((_DEPTH, graph.n_nodes), np.bool_), np.zeros(_DEPTH))


class TreeSearch:
    """One branch and bound, which can be advanced a little at a time."""

    def __init__(
        self,
        graph: Graph,
        cost: Floats,
        root: int,
        is_terminal: Mask,
        alive: Mask,
        step: float = 0.0,
    ) -> None:
        self._instance = graph, cost, root, is_terminal
        self._step = step
        self._stack = new_stack(graph)
        self._top = begin(self._stack, alive, is_terminal)

    def advance(self, best: Mask, nodes: int, run: Run) -> float:
        """Work through up to `nodes` subproblems, improving `best` in place; return the bound."""
        nodes = 0 if run.expired else nodes
        self._top, bound = branch(
            *self._instance, self._stack, self._top, best, self._step, nodes, run.stop
        )
        return bound


@kernel
def begin(stack: Stack, alive: Mask, is_terminal: Mask) -> int:
    """Make the whole problem the one open subproblem, and return the stack's top."""
    copy_array(alive, stack.alive[1])
    copy_array(is_terminal, stack.terminals[1])
    stack.bound[0], stack.bound[1] = np.inf, 0.0
    return 1


@kernel
def branch(
    graph: Graph,
    cost: Floats,
    root: int,
    is_terminal: Mask,
    stack: Stack,
    top: int,
    best: Mask,
    step: float,
    most_nodes: int,
    stop: Mask,
) -> tuple[int, float]:
    """Work through up to `most_nodes` subproblems, improving the tree `best` in place.

    Trees' costs are multiples of `step`, unless it is 0. Returns the stack's new top, which is
    0 when the search is over, and a lower bound.
    """
    start, arcs, head = graph
    arc_cost = np.full(len(head), np.inf)
    value, rounding = _tree_cost(cost, best), Rounding(step, _ERROR)
    while top and most_nodes and not stop[0]:
        alive, terminals, bound = stack.alive[top], stack.terminals[top], stack.bound[top]
        top -= 1
        if bound >= cutoff(rounding, value):
            continue
        most_nodes -= 1
        for arc in range(len(head)):
            arc_cost[arc] = cost[arc >> 1] if alive[arc] else np.inf
        ascent, reduced = ascend(graph, arc_cost, root, terminals, stop)
        bound = max(bound, ascent)
        if bound >= cutoff(rounding, value):
            continue

        for arc in range(len(head)):
            if reduced[arc] > 0.0:
                arc_cost[arc] = np.inf
        tree, spent = grow_tree(graph, arc_cost, root, terminals, np.inf)
        if spent < np.inf:
            spanned = respan(graph, cost, root, is_terminal, tree)
            if _tree_cost(cost, spanned) < value:
                value = _tree_cost(cost, spanned)
                copy_array(spanned, best)
        if bound >= cutoff(rounding, value):
            continue

        penalty = arc_penalties(graph, reduced, root, terminals)
        node = _branching_node(graph, alive, terminals, tree, reduced)
        for arc in range(len(head)):
            alive[arc] = ascent + penalty[arc] < cutoff(rounding, value)
        if node < 0 or top + 2 >= len(stack.bound):
            stack.bound[0] = min(stack.bound[0], bound)
            continue
        top += 2
        copy_array(alive, stack.alive[top])
        copy_array(terminals, stack.terminals[top])
        stack.terminals[top, node] = True
        for i in range(start[node], start[node + 1]):
            alive[arcs[i]] = alive[arcs[i] ^ 1] = False
        stack.bound[top - 1] = stack.bound[top] = bound
    for slot in range(top + 1):
        value = min(value, stack.bound[slot])
    return top, value


@kernel
def _branching_node(graph: Graph, alive: Mask, terminals: Mask, tree: Mask, reduced: Floats) -> int:
    """Choose the live non-terminal that is busiest in the tree, then among the tight arcs."""
    start, arcs, _ = graph
    chosen, most = -1, 0
    for node in range(len(terminals)):
        score = 0
        for i in range(start[node], start[node + 1]):
            for arc in (arcs[i], arcs[i] ^ 1):
                if alive[arc]:
                    score += 1 + 100 * (reduced[arc] <= 0.0) + 10_000 * tree[arc >> 1]
        if score > most and not terminals[node]:
            chosen, most = node, score
    return chosen


@kernel
def _tree_cost(cost: Floats, tree: Mask) -> float:
    total = 0.0
    for edge in range(len(tree)):
        total += cost[edge] * tree[edge]
    return total
