"""k-trees, min-cost paths and min-excess paths, as methods of `quota-path` (Minkoff, §2.3–2.4)."""

from collections.abc import Iterable

import numpy as np

from stochnet.algorithms.routing.published.common import (
    MOST_FOR_EXCESS,
    MOST_FOR_TREES,
    few_stops,
    is_as_published,
)
from stochnet.algorithms.routing.published.min_cost import MIN_COST_FACTOR, Front, Paths
from stochnet.algorithms.routing.published.min_excess import MIN_EXCESS_FACTOR, min_excess_paths
from stochnet.core.arrays import Ints
from stochnet.core.errors import UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.routing import OPEN, QuotaPath, RoutePlan
from stochnet.problems.routing.routes import route_of


class _Task:
    """A quota path in node numbers, with the prizes of its start and fixed end taken off."""

    def __init__(self, problem: QuotaPath, run: Run, most: int) -> None:
        self.problem = problem
        self.start, self.end = int(problem.start_numbers[0]), int(problem.end_numbers[0])
        within_reach = np.isfinite(problem.time_via(0)) & ~problem.is_depot
        self.stops = few_stops(problem, within_reach, most)
        self.paths = Paths(problem.travel, np.where(problem.is_depot, 0.0, problem.prize), run)
        self.quota = problem.least_prize - problem.prize[problem.is_depot].sum()

    def ends(self) -> list[tuple[int, Ints]]:
        """Return each end to try, with the other stops."""
        ends = [self.start, *self.stops.tolist()] if self.end == OPEN else [self.end]
        return [(end, self.stops[self.stops != end]) for end in ends]

    def shortest(self, fronts: Iterable[Front]) -> RoutePlan:
        routes = []
        for front in fronts:
            if (at := int(np.searchsorted(front.prize, self.quota))) < len(front.paths):
                stops = [v for v in front.paths[at][1:] if v != self.end]
                routes.append(route_of((self.start, self.end), stops))
        routes = [route for route in routes if self.problem.length(route) < np.inf]
        if not routes:
            raise UnsuitedError("forbidden steps leave this method no route; use auto")
        return self.problem.plan([min(routes, key=self.problem.length)])


@method(QuotaPath, "k-tree")
def k_tree(problem: QuotaPath, run: Run) -> RoutePlan:
    """The walk round the first primal-dual tree that meets the quota; the trees give a bound."""
    task, fronts, chords, lengths = _Task(problem, run, MOST_FOR_TREES), [], [], []
    for end, stops in task.ends():
        trees, nodes, _ = task.paths.trees(task.start, end, stops)
        at = min(int(np.searchsorted(trees.prize, task.quota)), len(trees.prize) - 1)
        fronts.append(task.paths.front(nodes[trees.walks[at : at + 1]]))
        chords.append(np.interp(task.quota, trees.prize, trees.length))
        lengths.append(trees.length[at])
    run.details["tree_length"] = float(min(lengths))
    if is_as_published(problem, run):
        run.prove(min(chords) * (1 - 1e-8))
        run.note("no guarantee: a tree may hold far more than the quota; min-cost-path has one")
    return task.shortest(fronts)


@method(QuotaPath, "min-cost-path")
def min_cost_path(problem: QuotaPath, run: Run) -> RoutePlan:
    """The shortest walk round a primal-dual tree, with a stretch of the next tree grafted on."""
    is_open = problem.end_numbers[0] == OPEN  # then every end is tried
    task = _Task(problem, run, MOST_FOR_TREES // 2 if is_open else MOST_FOR_TREES)
    paths = task.paths
    fronts = [paths.front(paths.candidates(task.start, *ending)) for ending in task.ends()]
    run.guarantee = MIN_COST_FACTOR if is_as_published(problem, run) else None
    return task.shortest(fronts)


@method(QuotaPath, "min-excess")
def min_excess(problem: QuotaPath, run: Run) -> RoutePlan:
    """Monotone and wiggly segments. The factor holds for the excess, and so for the length."""
    task = _Task(problem, run, MOST_FOR_EXCESS)
    fronts, stretch = min_excess_paths(task.paths, task.start, task.stops)
    run.guarantee = MIN_EXCESS_FACTOR * stretch if is_as_published(problem, run) else None
    return task.shortest(fronts.values())
