"""The subset dynamic program: the best route or tree on every set of stops."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.core.errors import InfeasibleError, TooLargeError
from stochnet.core.graphs.subsets import subset_sums
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.routing import OPEN, BudgetTree, DiscountedTSP, Orienteering, QuotaPath
from stochnet.problems.routing.reach import stops_in_reach
from stochnet.problems.routing.routes import route_of

MOST_STOPS, MOST_SHARED_STOPS = 20, 16
"""For one vehicle, which takes 2ⁿ·n² steps, and for several, which take 3ⁿ more each."""
_KEPT_TRIPS = 16
"""Tables kept for tracing routes back; each takes up to 9 MB when there are several."""


def most_stops(problem: Any) -> int:
    return MOST_SHARED_STOPS if getattr(problem, "vehicles", 1) > 1 else MOST_STOPS


@method(QuotaPath, "subset-dp")
@method(Orienteering, "subset-dp")
@method(DiscountedTSP, "subset-dp")
@method(BudgetTree, "subset-dp")
def subset_dp(problem: Any, run: Run) -> None:
    """The exact dynamic program over sets of stops, for up to 20 of them.

    On routes it is the recursion of Bellman (1962) and of Held and Karp (1962).
    """
    stops = stops_in_reach(problem)
    if len(stops) > most_stops(problem):
        raise TooLargeError(
            f"subset-dp takes at most {most_stops(problem)} stops within reach, and there are "
            f"{len(stops)}; use the method auto"
        )
    plan = (
        _tree(problem, stops) if isinstance(problem, BudgetTree) else _routes(problem, run, stops)
    )
    run.prove(run.offer(plan))
    run.guarantee = 1.0


class _Trip:
    """The best order of each set of stops, for one start and end.

    A step from v to u is worth gain[v, u], and multiplies all that follows by factor[v, u]. That
    covers discounting as well as minus the length. The last row is the start's.
    """

    def __init__(self, problem: Any, stops: Ints, start: int, end: int) -> None:
        self._stops = stops
        here = np.append(stops, start)
        time = problem.visit_time[here, None] + problem.distance[np.ix_(here, stops)]
        self._best = np.empty((1 << len(stops), len(here)))
        if isinstance(problem, DiscountedTSP):
            self._factor = problem.discount**time
            self._gain = np.where(np.isinf(time), -np.inf, self._factor * problem.prize[stops])
            self._best[0] = 0.0
        else:
            self._factor, self._gain = np.ones(time.shape), -time
            home = 0.0 if end == OPEN else problem.distance[here, end]
            self._best[0] = -problem.visit_time[here] - home
        _order_sets(self._gain, self._factor, self._best)
        self.worth = self._best[:, -1].copy()
        if isinstance(problem, Orienteering):
            fits = -self.worth <= problem.allowance
            self.worth = np.where(fits, subset_sums(problem.prize[stops]), -np.inf)

    def order(self, left: int) -> list[int]:
        order, here = [], -1
        while left:
            options = {
                u: self._gain[here, u] + self._factor[here, u] * self._best[left ^ 1 << u, u]
                for u in range(len(self._stops))
                if left >> u & 1 and self._best[left ^ 1 << u, u] > -np.inf
            }
            here = max(options, key=options.__getitem__)
            left ^= 1 << here
            order.append(int(self._stops[here]))
        return order


def _routes(problem: Any, run: Run, stops: Ints) -> Any:
    ends = problem.trips
    trip_for = lru_cache(_KEPT_TRIPS)(partial(_Trip, problem, stops))
    worth, parts = np.empty(0), []
    for pair in ends:
        run.check()
        trip = trip_for(*pair)
        if len(worth):
            worth, part = _split_sets(worth, trip.worth)
            parts.append(part)
        else:
            worth = trip.worth
    allowed = subset_sums(problem.is_compulsory[stops]) == problem.is_compulsory.sum()
    if isinstance(problem, QuotaPath):
        prize = subset_sums(problem.prize[stops]) + problem.prize[problem.is_depot].sum()
        allowed &= prize >= problem.least_prize
    worth = np.where(allowed, worth, -np.inf)
    if worth[left := int(worth.argmax())] == -np.inf:
        raise InfeasibleError("no plan exists: no route meets all the requirements at once")
    sets = []
    for part in reversed(parts):
        sets.append(int(part[left]))
        left ^= sets[-1]
    return problem.plan(
        route_of(pair, trip_for(*pair).order(own) if own else [])
        for pair, own in zip(ends, [left, *sets[::-1]], strict=True)
    )


def _tree(problem: BudgetTree, stops: Ints) -> Any:
    """A shortest tree on a set is one on the set without a leaf, and that leaf's shortest edge."""
    nodes = np.append(stops, problem.root_number)
    distance = problem.distance[np.ix_(nodes, nodes)]
    length, leaves = _span_sets(distance)
    left = int(
        np.where(length <= problem.allowance, subset_sums(problem.prize[stops]), -1.0).argmax()
    )
    pairs = []
    while left:
        leaf = int(leaves[left])
        left ^= 1 << leaf
        rest = [v for v in range(len(nodes)) if left >> v & 1 or v == len(stops)]
        pairs.append(nodes[[leaf, rest[distance[leaf, rest].argmin()]]].tolist())
    return problem.plan(pairs)


@kernel
def _order_sets(gain: Floats, factor: Floats, best: Floats) -> None:
    """Fill best[S, v], the worth of going on from v through exactly the set S."""
    rows, count = gain.shape
    for left in range(1, len(best)):
        for v in range(rows):
            best[left, v] = -np.inf
        for u in range(count):
            if left >> u & 1 and best[left ^ 1 << u, u] > -np.inf:
                onward = best[left ^ 1 << u, u]
                for v in range(rows):
                    best[left, v] = max(best[left, v], gain[v, u] + factor[v, u] * onward)


@kernel
def _split_sets(earlier: Floats, own: Floats) -> tuple[Floats, Ints]:
    """Return each set's best worth if one more vehicle takes a part of it, and that part."""
    worth, taken = earlier.copy(), np.zeros(len(own), np.int64)
    for whole in range(len(own)):
        worth[whole] += own[0]
        part = whole
        while part:
            if earlier[whole ^ part] + own[part] > worth[whole]:
                worth[whole], taken[whole] = earlier[whole ^ part] + own[part], part
            part = (part - 1) & whole
    return worth, taken


@kernel
def _span_sets(distance: Floats) -> tuple[Floats, Ints]:
    count = len(distance) - 1
    length, leaves = np.zeros(1 << count), np.zeros(1 << count, np.int64)
    for whole in range(1, len(length)):
        length[whole] = np.inf
        for leaf in range(count):
            if whole >> leaf & 1:
                rest, edge = whole ^ 1 << leaf, distance[leaf, count]
                for v in range(count):
                    if rest >> v & 1:
                        edge = min(edge, distance[leaf, v])
                if length[rest] + edge < length[whole]:
                    length[whole], leaves[whole] = length[rest] + edge, leaf
    return length, leaves
