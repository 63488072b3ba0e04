"""The nodes and arcs that a route or tree of bounded length can use."""

import sys
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.problems.routing import OPEN, BudgetTree, RoutingProblem
from stochnet.problems.routing.places import row_blocks
from stochnet.problems.routing.prizes import PrizeProblem


def longest(problem: PrizeProblem, known: float = np.inf) -> float:
    """Return a finite length that no plan needs to exceed, with room for rounding in sums."""
    return min(getattr(problem, "allowance", known) * (1 + 1e-12), sys.float_info.max)


def useful_stops(problem: RoutingProblem, every: bool = False) -> Mask:
    """Where no detour is ever shorter, a stop without a prize serves nothing.

    With `every`, all stops count, since a user's constraint may ask for any.
    """
    if problem.places.has_no_short_cuts and not every:
        return ((problem.prize > 0) | problem.is_compulsory) & ~problem.is_depot
    return ~problem.is_depot


def stops_in_reach(problem: RoutingProblem | BudgetTree, every: bool = False) -> Ints:
    """Return the nodes, other than depots, that a best plan may need."""
    if isinstance(problem, BudgetTree):
        near = problem.places.shortest_from(problem.root_number) <= longest(problem)
        return np.setdiff1d(np.flatnonzero(near), [problem.root_number])
    return np.flatnonzero(
        useful_stops(problem, every) & (problem.least_time_via() <= longest(problem))
    )


def depots(problem: RoutingProblem | BudgetTree) -> Ints:
    """Return the starts and fixed ends, or the root."""
    if isinstance(problem, BudgetTree):
        return np.array([problem.root_number])
    return np.flatnonzero(problem.is_depot)


def count_arcs(problem: RoutingProblem | BudgetTree, every: bool = False) -> int:
    """Return a limit on the number of one vehicle's arcs: the steps among the nodes in reach."""
    nodes = np.append(depots(problem), stops_in_reach(problem, every))
    length = problem.edge_length if isinstance(problem, BudgetTree) else problem.distance
    return int(np.isfinite(length)[nodes].take(nodes, axis=1).sum())


def plain_routes(problem: RoutingProblem, plan: Any, every: bool = False) -> list[list[int]]:
    """Return each route as its start and its useful stops, each stop once."""
    is_new, routes = useful_stops(problem, every), []
    for start, *rest in problem.numbered(plan):
        stops = [v for v in dict.fromkeys(rest) if is_new[v]]
        is_new[stops] = False
        routes.append([start, *stops])
    return routes


def route_arcs(problem: RoutingProblem, vehicle: int, most: float, every: bool = False) -> Floats:
    """Return the distances of the arcs on the vehicle's routes up to `most` long; ∞ for others.

    The matrix has one more node, the finish, which stands for the end or for stopping anywhere.
    """
    n, (start, end) = len(problem.labels), problem.trips[vehicle]
    is_stop = useful_stops(problem, every)
    before = np.where(is_stop, problem.quickest(start)[0], np.inf)
    before[start] = 0.0
    after = 0.0 if end == OPEN else problem.quickest(end, backward=True)[0]
    after = np.append(np.where(is_stop, problem.visit_time + after, np.inf), 0.0)
    length = np.empty((n + 1, n + 1))
    length[n] = np.inf
    for rows in row_blocks(n):
        block = length[:n][rows]
        block[:, :n] = problem.distance[rows]
        block[:, n] = 0.0 if end == OPEN else problem.distance[rows, end]
        block[before[rows, None] + block + after > most] = np.inf
    np.fill_diagonal(length, np.inf)
    return length


def tree_arcs(problem: BudgetTree) -> Floats:
    """Return the lengths of the arcs that can lead away from the root; ∞ for others."""
    length = problem.edge_length.copy()
    before = problem.places.shortest_from(problem.root_number)
    for rows in row_blocks(len(length)):
        length[rows][before[rows, None] + length[rows] > longest(problem)] = np.inf
    length[:, problem.root_number] = np.inf
    np.fill_diagonal(length, np.inf)
    return length
