"""Orienteering, discounted reward and budget trees from min-excess paths (Minkoff, §2.5–2.7)."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from stochnet.algorithms.routing.published.common import MOST_FOR_EXCESS, few_stops, is_as_published
from stochnet.algorithms.routing.published.min_cost import Paths
from stochnet.algorithms.routing.published.min_excess import MIN_EXCESS_FACTOR, min_excess_paths
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InputError, UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.routing import (
    OPEN,
    BudgetTree,
    DiscountedTSP,
    Orienteering,
    RoutePlan,
    TreePlan,
)

ALPHA = MIN_EXCESS_FACTOR


class _Richest:
    """Finds one path after another, each among the prizes that the earlier ones left."""

    def __init__(self, travel: Floats, run: Run, epsilon: float) -> None:
        self.travel, self.run, self.taken = travel, run, set[int]()
        self.epsilon = checks.real(epsilon, "epsilon")
        if not 0 <= self.epsilon <= 1:
            raise InputError(f"epsilon must lie between 0 and 1, not {epsilon!r}")
        self.loss = 1.0
        """The factor that scaling the prizes has cost."""
        self.stretch = 1.0
        """The factor on the excess that thinning long fronts has cost."""

    @property
    def path_factor(self) -> float:
        return (math.ceil(ALPHA * self.stretch) + 1) * self.loss

    def path(
        self, start: int, stops: Ints, prize: Floats, longest: Callable[[int], float]
    ) -> list[int]:
        """Return the richest min-excess path that is no longer than its last node allows."""
        stops = np.array([v for v in stops.tolist() if v not in self.taken], dtype=np.int64)
        scaled = np.zeros(len(prize))
        scaled[stops] = self._scaled(prize[stops])
        paths = Paths(self.travel, scaled, self.run)
        best, most = [start], 0.0
        fronts, stretch = min_excess_paths(paths, start, stops[scaled[stops] > 0])
        self.stretch = max(self.stretch, stretch)
        for last, front in fronts.items():
            at = int(np.searchsorted(front.length, longest(last), side="right")) - 1
            if at >= 0 and front.prize[at] > most:
                best, most = list(front.paths[at]), front.prize[at]
        self.taken.update(best)
        return best

    def _scaled(self, prize: Floats) -> Floats:
        """Round down to few levels. Any one prize can be had, so at most ε of the best is lost."""
        if not (self.epsilon and prize.any()):
            return prize
        levels = math.ceil(len(prize) / self.epsilon)
        if prize.max() <= levels and np.array_equal(prize, prize.round()):
            return prize
        self.loss = 1 + self.epsilon
        return np.floor(prize / prize.max() * levels)


def _in_turn(factor: float, starts: Ints) -> float:
    """Return the factor of several paths, each within `factor` of the best that is left."""
    if len(starts) == 1:
        return factor
    return 1 / -math.expm1(-1 / factor) if len(set(starts.tolist())) == 1 else factor + 1


@method(Orienteering, "min-excess")
def orienteering(problem: Orienteering, run: Run, epsilon: float = 0.01) -> RoutePlan:
    """For each vehicle in turn, the richest min-excess path that keeps to the limit."""
    starts, ends, travel = problem.start_numbers, problem.end_numbers, problem.travel
    within = [(problem.time_via(k) <= problem.allowance) for k in range(problem.vehicles)]
    stops = [few_stops(problem, mask & ~problem.is_depot, MOST_FOR_EXCESS) for mask in within]
    richest, routes = _Richest(travel, run, epsilon), []
    limit = (problem.limit + problem.allowance) / 2
    for start, end, own in zip(starts.tolist(), ends.tolist(), stops, strict=True):
        left = np.full(len(travel), limit) if end == OPEN else limit - travel[:, end]
        path = richest.path(start, own, problem.prize, left.item)
        routes.append(path if end == OPEN else [*path, end])
        if problem.length(routes[-1]) > problem.allowance:
            raise UnsuitedError("this method found no way to the end within the limit; use auto")
    is_tour = ends == starts
    if not (is_tour | (ends == OPEN)).all():
        run.note("no guarantee: the thesis proves none for a fixed end other than the start")
    elif is_as_published(problem, run):
        trips = starts + len(travel) * is_tour
        run.guarantee = _in_turn(richest.path_factor * (1 + is_tour.any()), trips)
    return problem.plan(routes)


@method(DiscountedTSP, "min-excess")
def discounted(problem: DiscountedTSP, run: Run, epsilon: float = 0.01) -> RoutePlan:
    """For each vehicle in turn, the most prize, as discounted by distance, at a small excess."""
    starts, travel = problem.start_numbers, problem.travel
    soonest = [problem.quickest(start)[0] - problem.visit_time for start in starts]
    prizes = [problem.prize * problem.discount ** np.maximum(time, 0) for time in soonest]
    stops = [few_stops(problem, (p > 0) & ~problem.is_depot, MOST_FOR_EXCESS) for p in prizes]
    delay_factor = (1 + 1 / ALPHA) ** ALPHA
    excess = math.log(delay_factor) / -math.log(problem.discount)
    richest, routes = _Richest(travel, run, epsilon), []
    for start, own, prize in zip(starts.tolist(), stops, prizes, strict=True):
        longest = problem.quickest(start)[0] + excess
        routes.append(richest.path(start, own, prize, longest.item))
    if len(set(starts.tolist())) > 1:
        run.note("no guarantee: the thesis proves none for vehicles with different starts")
    elif is_as_published(problem, run):
        early_share = 1 - (ALPHA / (1 + ALPHA)) ** (1 / richest.stretch)  # Lemma 2.3
        run.guarantee = delay_factor * _in_turn(richest.loss / early_share, starts)
    return problem.plan(routes)


@method(BudgetTree, "min-excess")
def budget_tree(problem: BudgetTree, run: Run, epsilon: float = 0.01) -> TreePlan:
    """The orienteering path from the root: half the walk round any tree is such a path."""
    root, limit = problem.root_number, (problem.limit + problem.allowance) / 2
    within = (problem.distance[root] <= limit) & (np.arange(len(problem.labels)) != root)
    richest = _Richest(problem.distance, run, epsilon)
    stops = few_stops(problem, within, MOST_FOR_EXCESS)
    path = richest.path(root, stops, problem.prize, lambda _: limit)
    run.guarantee = 2 * richest.path_factor if is_as_published(problem, run) else None
    return problem.plan(pairwise(path))
