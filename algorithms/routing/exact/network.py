"""The three linear kinds as one: choose nodes and links, subject to degrees and one knapsack."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.problems.routing import OPEN, BudgetTree, Orienteering, QuotaPath
from stochnet.problems.routing.places import row_blocks
from stochnet.problems.routing.reach import longest, route_arcs, tree_arcs
from stochnet.problems.routing.routes import route_of

Linear = Orienteering | QuotaPath | BudgetTree


@dataclass(frozen=True)
class Network:
    """The problem's nodes, followed by one finish for each distinct end.

    Node v is visited from `least[v]` to `most[v]` times. The link from u to v is named u·n + v.
    Several vehicles share one network and the sum of their limits, which is a relaxation.

    One route on symmetric distances is an undirected cycle, with links only for u < v. A tour needs
    no finish; a path is closed by the link `closing`. Routes too short for a cycle are left out.
    """

    problem: Linear
    length: Floats
    least: Floats
    most: Floats
    is_source: Mask
    trips: tuple[tuple[int, int], ...] = ()
    """Each vehicle's start and finish. A tree has none."""
    undirected: bool = False
    closing: int | None = None

    def __len__(self) -> int:
        return len(self.length)

    def padded(self, values: Floats) -> Floats:
        return np.append(values, np.zeros(len(self) - len(values)))

    def link(self, u: int, v: int) -> int:
        return min(u, v) * len(self) + max(u, v) if self.undirected else u * len(self) + v

    def links_of(self, plan: Any) -> list[int]:
        problem = self.problem
        if isinstance(problem, BudgetTree):
            return [self.link(u, v) for u, v in problem.numbered(plan)]
        links = []
        for route, end, (_, finish) in zip(
            problem.numbered(plan), problem.end_numbers, self.trips, strict=True
        ):
            nodes = [*(route if end == OPEN else route[:-1]), finish]
            links += [self.link(u, v) for u, v in pairwise(nodes)]
        return links

    def decode(self, links: list[int]) -> tuple[Any, list[int]]:
        """Return the plan that links without subtours spell out, or None if they spell none.

        With it come links that no feasible plan holds together, should this one not be feasible.
        A link that is used twice is listed twice.
        """
        problem, pairs = self.problem, [divmod(link, len(self)) for link in links]
        if isinstance(problem, BudgetTree):
            return problem.plan(pairs), links
        onward: dict[int, list[int]] = {}
        for link, (u, v) in zip(links, pairs, strict=True):
            if link != self.closing:
                onward.setdefault(u, []).append(v)
                if self.undirected:
                    onward.setdefault(v, []).append(u)
        routes: dict[int, list[int]] = {}
        finishes = {finish for _, finish in self.trips}
        for start, _ in self.trips:
            path = [start]
            while len(path) == 1 or path[-1] not in finishes:
                path.append(onward[path[-1]].pop())
                if self.undirected:
                    onward[path[-1]].remove(path[-2])
            own = [self.link(u, v) for u, v in pairwise(path)]
            vehicles = [k for k, trip in enumerate(self.trips) if trip == (start, path[-1])]
            if not vehicles:
                return None, own
            end = int(problem.end_numbers[vehicles[0]])
            route = path[:-1] if end == OPEN else [*path[:-1], end]
            if isinstance(problem, Orienteering) and problem.length(route) > problem.allowance:
                return None, own
            routes[next((k for k in vehicles if k not in routes), -1)] = route
        if -1 in routes:
            return None, []
        return problem.plan(routes[k] for k in sorted(routes)), links


def network_of(problem: Linear, known: float) -> Network:
    """`known` is the length of a quota path that need not be exceeded."""
    n = len(problem.labels)
    if isinstance(problem, BudgetTree):
        length, is_root = tree_arcs(problem), np.arange(n) == problem.root_number
        reached = np.isfinite(length).any(axis=0) | is_root
        return Network(problem, length, is_root * 1.0, reached * 1.0, is_root)

    ends = list(dict.fromkeys(problem.end_numbers.tolist()))
    finishes = [n + ends.index(end) for end in problem.end_numbers]
    trips = tuple(zip(problem.start_numbers.tolist(), finishes, strict=True))
    length = _arcs_of_trips(problem, trips, n + len(ends), longest(problem, known))
    least = np.append(problem.is_compulsory * 1.0, np.zeros(len(ends)))
    for depot, count in Counter(node for trip in trips for node in trip).items():
        least[depot] = count
    most = np.maximum(least, np.isfinite(length).any(axis=0))
    is_source: Mask = np.isin(np.arange(len(length)), problem.start_numbers)
    if problem.vehicles > 1 or not problem.places.is_symmetric:
        return Network(problem, length, least, most, is_source, trips)

    start = trips[0][0]
    for rows in row_blocks(n + 1):
        later = slice(rows.start, None)
        either = np.minimum(length[rows, later], length[later, rows].T)
        length[rows] = np.inf
        length[rows, later] = np.where(np.tri(*either.shape, dtype=np.bool_), np.inf, either)
    if ends == [start]:
        parts = length[:n, :n], least[:n], most[:n], is_source[:n]
        return Network(problem, *parts, ((start, start),), undirected=True)
    length[start, n] = 0.0
    return Network(problem, length, least, most, is_source, trips, True, start * (n + 1) + n)


def _arcs_of_trips(
    problem: Orienteering | QuotaPath, trips: tuple[tuple[int, int], ...], size: int, most: float
) -> Floats:
    if len(set(trips)) == 1:  # without a second matrix, which may take hundreds of megabytes
        return route_arcs(problem, 0, most)
    n, length = len(problem.labels), np.full((size, size), np.inf)
    for start, finish in set(trips):
        own = route_arcs(problem, trips.index((start, finish)), most)
        np.minimum(length[:n, :n], own[:n, :n], out=length[:n, :n])
        np.minimum(length[:n, finish], own[:n, n], out=length[:n, finish])
        del own  # before the next is built
    return length


def short_plans(problem: Linear) -> list[Any]:
    """Return plans, feasible or not, among which are all that an undirected network leaves out."""
    if isinstance(problem, BudgetTree):
        return [problem.plan([])]
    direct = [route_of(trip, []) for trip in problem.trips]
    plans, start = [problem.plan(direct)], direct[0][0]
    if direct == [[start, start]]:
        stops: Ints = np.flatnonzero(~problem.is_depot)
        plans += [problem.plan([[start, stop, start]]) for stop in stops.tolist()]
    return plans
