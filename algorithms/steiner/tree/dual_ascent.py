"""Dual ascent on the directed-cut LP (Wong, 1984), and the arcs that its reduced costs rule out."""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.run import Run
from stochnet.problems.network import Network

MOST_STEPS = 100_000_000
"""One ascent ends after about this many arc scans, with a weaker bound that is still valid."""

_PATIENCE = 1.25
"""A cut keeps its turn until it has this many times the arcs of the next smallest."""


def dual_ascent(
    graph: Graph, arc_cost: Floats, root: int, is_terminal: Mask, run: Run | None = None
) -> tuple[float, Floats]:
    """Return a lower bound on any arborescence from `root`, and the arcs' reduced costs.

    If `run` expires, the bound is weaker.
    """
    stop = np.zeros(1, dtype=np.bool_) if run is None else run.stop
    return ascend(graph, arc_cost, root, is_terminal, stop)


def tree_bound(network: Network, root: int, terminals: Ints, run: Run) -> float:
    """Return a lower bound on the cost of joining `terminals` to `root`."""
    graph = network.graph
    return dual_ascent(graph, per_arc(network.cost), root, graph.node_mask(terminals), run)[0]


@kernel
def ascend(
    graph: Graph, arc_cost: Floats, root: int, is_terminal: Mask, stop: Mask
) -> tuple[float, Floats]:
    """The kernel of `dual_ascent`.

    Each step takes the nodes that reach one terminal at zero reduced cost, and raises the dual of
    the cut that enters them. Small cuts go first, which gives better bounds.
    """
    start, arcs, head = graph
    n = len(is_terminal)
    reduced = arc_cost.copy()
    active = is_terminal.copy()
    active[root] = True  # never grown, but reaching it ends a terminal's turn for good
    cut_size = np.full(n, 0.0)
    heap = new_heap(n)
    for node in range(n):
        if is_terminal[node] and node != root:
            push(heap, cut_size, node)
    seen_in = np.full(n, -1, np.int64)
    stack = np.full(n, -1, np.int64)
    cut = np.full(len(head), -1, np.int64)
    bound, turn, steps_left = 0.0, 0, MOST_STEPS
    while heap[-1] and steps_left > 0:
        terminal = pop(heap, cut_size)
        turn += 1
        seen_in[terminal] = turn
        stack[0] = terminal
        depth, size = 1, 0
        while active[terminal]:
            while depth and active[terminal]:
                depth -= 1
                node = stack[depth]
                if active[node] and node != terminal:
                    active[terminal] = False  # whatever serves that node serves this terminal
                steps_left -= start[node + 1] - start[node]
                for i in range(start[node], start[node + 1]):
                    arc, tail = arcs[i] ^ 1, head[arcs[i]]
                    if seen_in[tail] == turn or reduced[arc] == np.inf:
                        continue
                    if reduced[arc] > 0.0:
                        cut[size] = arc
                        size += 1
                    else:
                        seen_in[tail] = turn
                        stack[depth] = tail
                        depth += 1
            if not active[terminal]:
                break
            step, entering = np.inf, 0
            for i in range(size):
                if seen_in[head[cut[i] ^ 1]] != turn:
                    cut[entering] = cut[i]
                    entering += 1
                    step = min(step, reduced[cut[i]])
            size = entering
            if size == 0:
                return np.inf, reduced
            steps_left = 0 if stop[0] else steps_left - size
            if steps_left <= 0 or (heap[-1] and size > _PATIENCE * cut_size[heap[0]]):
                cut_size[terminal] = size
                push(heap, cut_size, terminal)
                break
            bound += step
            for i in range(size):
                reduced[cut[i]] -= step
                tail = head[cut[i] ^ 1]
                if reduced[cut[i]] <= 0.0 and seen_in[tail] != turn:
                    seen_in[tail] = turn
                    stack[depth] = tail
                    depth += 1
    return bound, reduced


@kernel
def arc_penalties(graph: Graph, reduced: Floats, root: int, is_terminal: Mask) -> Floats:
    """Return, for each arc, how far above the dual bound any arborescence that uses it lies.

    An arborescence whose leaves are terminals holds a path from the root through the arc to a
    terminal, and pays that path's reduced cost on top of the bound.
    """
    head = graph.head
    is_root = np.zeros(len(is_terminal), np.bool_)
    is_leaf = is_terminal.copy()
    is_root[root], is_leaf[root] = True, False
    penalty = reduced.copy()
    for arc in range(len(head)):
        penalty[arc] = np.inf if head[arc ^ 1] == root else reduced[arc ^ 1]
    from_root, _ = shortest_paths(graph, reduced, is_root)
    to_leaf, _ = shortest_paths(graph, penalty, is_leaf)
    for arc in range(len(head)):
        through = from_root[head[arc ^ 1]] + reduced[arc] + to_leaf[head[arc]]
        penalty[arc] = np.inf if head[arc] == root else through
    return penalty
