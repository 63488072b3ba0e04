"""Lower bounds that need no LP solver."""

import numpy as np

from stochnet.algorithms.steiner.tree.dual_ascent import dual_ascent
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.heap import new_heap, pop, push
from stochnet.core.run import Run
from stochnet.problems.steiner.cheap_path import CheapPath

_MOST_GROUPS = 64
_PACE = 2.0


def group_bound(problem: CheapPath, run: Run) -> float:
    """Return the mean, over groups of pairs, of a bound on the cost of joining a whole group.

    No pair is in a larger share of the groups than its rate. The best plan's edges and the rented
    paths of a group join that group, and so in the mean cost no more than that plan.
    """
    graph, cost, rates = problem.network.graph, problem.network.cost.copy(), problem.rates
    count = int(np.clip(np.ceil(4 / np.median(rates)), 1, _MOST_GROUPS))
    turns = np.minimum(np.floor(count * rates), count)
    first, total = np.cumsum(turns) - turns, 0.0
    for group in range(count):
        if run.expired:
            break
        pairs = problem.pair_numbers[(group - first) % count < turns]
        if (root := problem.root_number) is None:
            total += steiner_forest(graph, cost, pairs)[1]
        else:
            total += dual_ascent(graph, per_arc(cost), root, graph.node_mask(pairs.ravel()), run)[0]
    return total / count


class CostShares:
    """The dual of the flow model's LP, by multiplicative weights.

    The cost of each edge is divided among the pairs, none of which pays more than its rent. The sum
    of their shortest paths at these prices is a bound. With a root, each arc is divided on its own.
    """

    def __init__(self, problem: CheapPath) -> None:
        self._graph, self._pairs = problem.network.graph, problem.pair_numbers.copy()
        self._rates, self._shift = problem.rates.copy(), int(problem.root_number is None)
        self._price = problem.network.cost.copy() if self._shift else per_arc(problem.network.cost)
        most = np.minimum(self._rates, 1.0)
        self._weights = np.outer(most / max(1.0, most.sum()), np.ones(len(self._price)))
        self._totals = np.ones(len(self._price))
        self.steps = 0
        self.load = np.zeros(self._graph.n_edges)
        """The edge loads of recent paths, which approach an LP optimum."""

    def advance(self) -> float:
        """Return the bound of the present shares, and raise each pair's along its path."""
        growth, load = np.exp(_PACE / np.sqrt(1 + self.steps / 4)), np.zeros_like(self.load)
        shares = self._price, self._weights, self._totals, self._shift
        bound = _advance(self._graph, self._pairs, self._rates, *shares, growth, load)
        self.steps += 1
        self.load += max(0.05, 1 / self.steps) * (load - self.load)
        if self._totals.max() > 1e30:
            self._weights /= self._totals
            np.maximum(self._weights, 1e-30 * self._rates[:, None], out=self._weights)
            self._totals[:] = 1.0
        return bound


@kernel
def _advance(
    graph: Graph,
    pairs: Ints,
    rates: Floats,
    price: Floats,
    weights: Floats,
    totals: Floats,
    shift: int,
    growth: float,
    load: Floats,
) -> float:
    """Pair k's share of arc a is weights[k, j] / totals[j], where j = a >> `shift`."""
    start, arcs, head = graph
    bound, via = 0.0, np.full(len(start) - 1, -1, np.int64)
    before, unit = totals.copy(), np.full(len(price), 0.0)
    for j in range(len(price)):
        unit[j] = price[j] / totals[j]
    for k in range(len(pairs)):
        source, target = pairs[k, 0], pairs[k, 1]
        distance, heap = np.full(len(via), np.inf), new_heap(len(via))
        distance[source], node = 0.0, source
        while node != target:
            for i in range(start[node], start[node + 1]):
                arc = arcs[i]
                reach = distance[node] + unit[arc >> shift] * weights[k, arc >> shift]
                if reach < distance[head[arc]]:
                    distance[head[arc]], via[head[arc]] = reach, arc
                    push(heap, distance, head[arc])
            node = pop(heap, distance)
        bound += distance[target]
        while node != source:
            j = via[node] >> shift
            raised = min(growth * weights[k, j], rates[k] * before[j])
            totals[j] += max(raised - weights[k, j], 0.0)
            weights[k, j] = raised
            load[via[node] >> 1] += rates[k]
            node = head[via[node] ^ 1]
    return bound
