"""The search for discounted-reward routes."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from stochnet.algorithms.engine.annealing import Schedule, batches
from stochnet.algorithms.routing.local_search.discounted_moves import Rewards, anneal, new_sums
from stochnet.algorithms.routing.local_search.routes import RouteSearch
from stochnet.algorithms.routing.local_search.sequence import among, nearest, new_active_nodes
from stochnet.core.arrays import Floats, Ints
from stochnet.core.stopping import checkpoint
from stochnet.problems.routing import DiscountedTSP, Orienteering, RoutePlan
from stochnet.problems.routing.places import row_blocks
from stochnet.problems.routing.reach import stops_in_reach

_CANDIDATES = 30
_NEVER = 750.0
"""A delay that leaves nothing of a prize in floating point."""
_SCHEDULE = Schedule(hot=1.0, cold=0.05)
_BATCH = 50
_OPENED = range(100, 2000)
"""Fewer stops need no opening, and with more it would hold up the first results."""
_OPENING_BATCHES = 5
_HORIZON = 1.7
"""An opening's length, in times that discount by 1/e."""


class DiscountedSearch:
    """A solution is an order of all nodes, in which each vehicle's start leads its stops."""

    def __init__(self, problem: DiscountedTSP) -> None:
        self._problem = problem
        stops, starts = stops_in_reach(problem), problem.start_numbers
        self._nodes = nodes = np.concatenate((stops, starts, starts[:1]))
        delay = among(problem.distance, nodes)
        near = nearest(delay[:-1, :-1], _CANDIDATES + min(len(starts), _CANDIDATES))
        decay = np.empty_like(delay)
        for rows in row_blocks(len(nodes)):
            time = delay[rows] + problem.visit_time[nodes[rows], None]
            delay[rows] = np.minimum(time * -math.log(problem.discount), _NEVER)
            decay[rows] = np.exp(-delay[rows])
        prize = np.where(np.arange(len(nodes)) < len(stops), problem.prize[nodes], 0.0)
        self._rewards = Rewards(delay, decay, prize, near, len(stops))

    def greedy(self) -> Ints:
        """Go on to the stop whose reward is greatest for the delay that it causes the rest."""
        return self._constructed(self._rewards.prize)

    def restart(self, elite: list[Ints], rng: np.random.Generator) -> Ints:
        if elite and rng.random() < 0.25:
            return elite[rng.integers(len(elite))]
        prize = self._rewards.prize
        if self._rewards.stops in _OPENED and rng.random() < 0.8:
            return self._constructed(prize, self._openings(rng))
        return self._constructed(prize ** rng.uniform(0.3, 1) * rng.lognormal(0, 0.3, len(prize)))

    def anneal(self, solution: Ints, effort: int, rng: np.random.Generator) -> Iterator[Ints]:
        rewards, n = self._rewards, len(solution)
        if not rewards.stops:
            return
        sums, active = new_sums(n), new_active_nodes(n)
        current, best = solution.copy(), solution.copy()
        # What one typical step's delay costs the rest, for each unit of discount left.
        left = self._left(solution)
        step = np.median(rewards.delay[solution[:-1], solution[1:]])
        worth = min(step, 1.0) * float(left @ rewards.prize[solution]) / self._problem.vehicles
        iterations = effort * (30 + min(rewards.stops // 4, 100))
        for k, batch in enumerate(batches(_SCHEDULE, worth, iterations, _BATCH, rng)):
            if k % 20 == 0:
                active.nodes[:], active.is_active[:], active.size[0] = current[::-1], True, n
            anneal(rewards, sums, active, current, best, batch)
            yield best

    def merit(self, solution: Ints) -> float:
        return float(self._left(solution) @ self._rewards.prize[solution])

    def plan(self, solution: Ints) -> RoutePlan:
        """Each route ends at its last prize, or before a step that is forbidden."""
        problem, routes = self._problem, []
        for first, last in self._spans(solution):
            route = self._nodes[solution[first:last]]
            possible = np.isfinite(problem.distance[route[:-1], route[1:]]).cumprod() > 0
            paying = np.flatnonzero(possible & (problem.prize[route[1:]] > 0))
            routes.append(route[: paying.max(initial=-1) + 2])
        return problem.plan(routes)

    def _spans(self, order: Ints) -> list[tuple[int, int]]:
        return list(pairwise(np.flatnonzero(order >= self._rewards.stops).tolist()))

    def _left(self, order: Ints) -> Floats:
        """Return the discount on arrival, by position."""
        left, steps = np.ones(len(order)), self._rewards.decay[order[:-1], order[1:]]
        for first, last in self._spans(order):
            left[first + 1 : last] = steps[first : last - 1].cumprod()
        return left

    @cached_property
    def _timed(self) -> tuple[Orienteering, RouteSearch]:
        problem = self._problem
        timed = Orienteering(
            problem.places,
            problem.prize,
            _HORIZON / -math.log(problem.discount),
            starts=problem.starts,
            visit_time=problem.visit_time,
        )
        return timed, RouteSearch(timed)

    def _openings(self, rng: np.random.Generator) -> list[list[int]]:
        """Return good orienteering routes for the time within which most reward is earned."""
        (timed, search), stops = self._timed, self._nodes[: self._rewards.stops]
        start = search.restart([], rng)
        *_, best = start, *islice(search.anneal(start, 1, rng), _OPENING_BATCHES)
        routes = timed.numbered(search.plan(best))
        return [np.searchsorted(stops, route[1:]).tolist() for route in routes]

    def _constructed(self, score: Floats, openings: Sequence[list[int]] = ()) -> Ints:
        """The vehicle that is earliest takes the next stop, by Smith's rule for discounting."""
        n, decay = self._rewards.stops, self._rewards.decay
        routes = [[n + k] for k in range(self._problem.vehicles)]
        left, waiting = np.ones(len(routes)), np.arange(n)
        for k, stops in enumerate(openings):
            routes[k] += stops
            left[k], waiting = decay[routes[k][:-1], stops].prod(), np.setdiff1d(waiting, stops)
        while len(waiting):
            checkpoint()
            k = int(left.argmax())
            step = decay[routes[k][-1], waiting]
            choice = int((score[waiting] * step / (1 + 1e-12 - step)).argmax())
            if step[choice] == 0 and np.count_nonzero(left) > 1:
                left[k] = 0.0  # nothing is within this vehicle's reach
                continue
            left[k] *= step[choice]
            routes[k].append(int(waiting[choice]))
            waiting = np.delete(waiting, choice)
        return np.array([*(node for route in routes for node in route), len(score) - 1])
