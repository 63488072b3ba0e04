"""Lower bounds that need no LP solver."""

import numpy as np

from stochnet.algorithms.steiner.tree.dual_ascent import tree_bound
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.dijkstra import clear, label, new_search, pop_nearest, relax
from stochnet.core.run import Run
from stochnet.problems.steiner.cheap_path import CheapPath

_MOST_GROUPS = 64
_STEP_SIZE = 2.0


def group_bound(problem: CheapPath, run: Run) -> float:
    """Return the mean, over groups of pairs, of a bound on the cost of joining a whole group.

    No pair is in a larger fraction of the groups than its rate. The best plan's edges and the
    rented paths of a group join that group, and so in the mean cost no more than that plan.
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
            total += tree_bound(problem.network, root, pairs.ravel(), run)
    return total / count


class FlowDual:
    """The dual of the flow model's LP, by multiplicative weights.

    Each pair has a multiplier on each edge, no more than its rent, and an edge's multipliers sum to
    its cost. The pairs' shortest paths under them add up to a bound. With a root, each arc has its
    own. A step changes only the multipliers on those paths, not the whole table.
    """

    def __init__(self, problem: CheapPath) -> None:
        self._graph, self._pairs = problem.network.graph, problem.pair_numbers.copy()
        self._rates, self._shift = problem.rates.copy(), int(problem.root_number is None)
        self._cost = problem.network.cost.copy() if self._shift else per_arc(problem.network.cost)
        most = np.minimum(self._rates, 1.0)
        self._weights = np.outer(most / max(1.0, most.sum()), np.ones(len(self._cost)))
        self._totals = np.ones(len(self._cost))
        self.steps = 0
        self.load = np.zeros(self._graph.n_edges)
        """The edge loads of recent paths, which approach an LP optimum."""

    def advance(self) -> float:
        """Return the bound of the present multipliers, and raise each pair's along its path."""
        growth, load = np.exp(_STEP_SIZE / np.sqrt(1 + self.steps / 4)), np.zeros_like(self.load)
        multipliers = self._cost, self._weights, self._totals, self._shift
        bound = _advance(self._graph, self._pairs, self._rates, *multipliers, growth, load)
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
    cost: Floats,
    weights: Floats,
    totals: Floats,
    shift: int,
    growth: float,
    load: Floats,
) -> float:
    """Pair k's multiplier on arc a is cost[j] · weights[k, j] / totals[j], for j = a >> `shift`."""
    start, arcs, head = graph
    bound, search = 0.0, new_search(len(start) - 1)
    distance, via = search.distance, search.via
    before, unit = totals.copy(), np.full(len(cost), 0.0)
    for j in range(len(cost)):
        unit[j] = cost[j] / totals[j]
    for k in range(len(pairs)):
        source, target = pairs[k, 0], pairs[k, 1]
        clear(search)
        label(search, source)
        node = pop_nearest(search)
        while node != target:
            for i in range(start[node], start[node + 1]):
                j = arcs[i] >> shift
                relax(search, head[arcs[i]], distance[node] + unit[j] * weights[k, j], arcs[i])
            node = pop_nearest(search)
        bound += distance[target]
        while node != source:
            j = via[node] >> shift
            raised = min(growth * weights[k, j], rates[k] * before[j])
            totals[j] += max(raised - weights[k, j], 0.0)
            weights[k, j] = raised
            load[via[node] >> 1] += rates[k]
            node = head[via[node] ^ 1]
    return bound
