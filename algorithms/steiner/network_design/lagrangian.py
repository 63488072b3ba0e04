"""The Lagrangian relaxation of the forcing constraints, which leaves only shortest paths.

Each demand pays a multiplier on each arc, in either stage, in place of having to buy it. An edge is
bought where its reduced cost is negative. Any multipliers give a bound, and the best give that of
the flow LP without budgets.
"""

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.run import Run
from stochnet.problems.steiner.network_design import StochasticNetworkDesign

_MOST_MULTIPLIERS = 20_000_000
_PATIENCE = 12
_LEAST_STEP_SIZE = 1e-3
_DEFLECTION = 0.7
"""The weight of the last direction in the next one, which damps the zigzag."""


def raise_bound(problem: StochasticNetworkDesign, run: Run, seconds: float) -> None:
    """Climb by deflected subgradient steps, until they stall or `seconds` have passed.

    This works in place, apart from `SubgradientAscent`. On 2.3 million multipliers that took 2.4
    times as long to reach the same bound, and held ten arrays of them where this holds two.
    """
    graph, steiner = problem.network.graph, problem.steiner
    counts = [len(terminals) for terminals in steiner.terminal_numbers]
    shape = (sum(counts), 2, len(graph.head))
    if np.prod(shape) > _MOST_MULTIPLIERS:
        return
    first, terminals = np.cumsum([0, *counts]), np.concatenate(steiner.terminal_numbers)
    chances = np.repeat(problem.probabilities, counts)
    amounts = chances * np.concatenate(problem.demands)
    rates = amounts[:, None] * np.repeat(problem.rates, counts, axis=0)
    fixed_costs = np.vstack(
        [problem.network.cost, problem.probabilities[:, None] * steiner.recourse_costs]
    )
    length, is_root = per_arc(problem.network.cost), graph.node_mask([problem.root_number])
    multipliers, direction = np.zeros(shape), np.zeros(shape)
    best, step_size, idle, end = 0.0, 1.0, 0, run.elapsed + seconds
    while step_size > _LEAST_STEP_SIZE and run.elapsed < end and not run.finished:
        bound = _solve_routing(graph, is_root, terminals, length, rates, multipliers, direction)
        bound += _solve_design(first, fixed_costs, multipliers, direction)
        run.prove(bound)
        best, idle = max(best, bound), 0 if bound > best else idle + 1
        if idle == _PATIENCE:
            step_size, idle = step_size * 0.7, 0
        target = run.value or 1.2 * best + float(fixed_costs[0].mean())
        if not _step(multipliers, direction, chances, length, step_size * (target - bound)):
            return


@kernel
def _solve_routing(
    graph: Graph,
    is_root: Mask,
    terminals: Ints,
    length: Floats,
    rates: Floats,
    multipliers: Floats,
    direction: Floats,
) -> float:
    """Return the cost of each demand's cheapest path, and add the path to `direction`."""
    total, cost = 0.0, length.copy()
    for i in range(len(terminals)):
        for arc in range(len(length)):
            old = rates[i, 0] * length[arc] + multipliers[i, 0, arc]
            cost[arc] = min(old, rates[i, 1] * length[arc] + multipliers[i, 1, arc])
        distance, via = shortest_paths(graph, cost, is_root)
        node = terminals[i]
        total += distance[node]
        while via[node] >= 0:
            arc = via[node]
            is_old = rates[i, 0] * length[arc] + multipliers[i, 0, arc] <= cost[arc]
            direction[i, 0 if is_old else 1, arc] += 1.0
            node = graph.head[arc ^ 1]
    return total


@kernel
def _solve_design(
    first: Ints, fixed_costs: Floats, multipliers: Floats, direction: Floats
) -> float:
    """Return the sum of the negative reduced costs, and take those edges from `direction`.

    A scenario uses an edge in one direction, so only the dearer direction counts.
    """
    n_scenarios, n_edges = len(first) - 1, fixed_costs.shape[1]
    paid = np.zeros((n_scenarios, 2, 2 * n_edges))
    for k in range(n_scenarios):
        for i in range(first[k], first[k + 1]):
            for stage in range(2):
                for arc in range(2 * n_edges):
                    paid[k, stage, arc] += multipliers[i, stage, arc]
    total = 0.0
    for e in range(n_edges):
        shared = -fixed_costs[0, e]
        for k in range(n_scenarios):
            shared += max(paid[k, 0, 2 * e], paid[k, 0, 2 * e + 1])
        total -= max(shared, 0.0)
        for k in range(n_scenarios):
            own = max(paid[k, 1, 2 * e], paid[k, 1, 2 * e + 1]) - fixed_costs[k + 1, e]
            total -= max(own, 0.0)
            for stage in range(2):
                if (own if stage else shared) > 0.0:
                    arc = 2 * e + (paid[k, stage, 2 * e + 1] > paid[k, stage, 2 * e])
                    for i in range(first[k], first[k + 1]):
                        direction[i, stage, arc] -= 1.0
    return total


@kernel
def _step(
    multipliers: Floats, direction: Floats, chances: Floats, length: Floats, gain: float
) -> bool:
    """Move as far as promises `gain`, in proportion to chance and length; say if there is a way."""
    slope = 0.0
    for i in range(len(multipliers)):
        for stage in range(2):
            for arc in range(len(length)):
                if multipliers[i, stage, arc] <= 0.0 and direction[i, stage, arc] < 0.0:
                    direction[i, stage, arc] = 0.0
                slope += chances[i] * length[arc] * direction[i, stage, arc] ** 2
    if slope == 0.0:
        return False
    for i in range(len(multipliers)):
        scale = gain / slope * chances[i]
        for stage in range(2):
            for arc in range(len(length)):
                move = scale * length[arc] * direction[i, stage, arc]
                multipliers[i, stage, arc] = max(multipliers[i, stage, arc] + move, 0.0)
                direction[i, stage, arc] *= _DEFLECTION
    return True
