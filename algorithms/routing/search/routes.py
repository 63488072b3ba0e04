"""The search for orienteering and quota routes."""

import math
from collections.abc import Generator

import numpy as np

from stochnet.algorithms.routing.search.annealing import Walk, anneal
from stochnet.algorithms.routing.search.layout import lay_out, shortest_stops
from stochnet.algorithms.routing.search.repair import new_slots
from stochnet.algorithms.routing.search.sequence import new_agenda
from stochnet.algorithms.routing.search.tours import (
    Prices,
    Tours,
    copy_of,
    merit,
    new_tours,
    stops_of,
)
from stochnet.core.arrays import Ints
from stochnet.problems.routing import OPEN, Orienteering, QuotaPath, RoutePlan

_KICKS_PER_STOP = 4
_HOT, _COLD = 1.6, 0.12
"""Temperatures, in what a typical stop is worth."""
_SOFTNESS = (-4.0, -1.0)
"""The range of the logarithm of `Prices.width`, as a share of the limit or quota."""
_CHUNK = 1000


class RouteSearch:
    def __init__(self, problem: Orienteering | QuotaPath) -> None:
        self._problem = problem
        self._field, self._stops = lay_out(problem)
        self._shortest = shortest_stops(problem, self._stops)
        self._required = np.flatnonzero(self._field.required)

    def greedy(self) -> Tours:
        """Add the compulsory stops to the shortest ways, and then the best by prize per detour."""
        return self._completed(self._shortest, self._required)

    def entrant(self, elite: list[Tours], rng: np.random.Generator) -> Tours:
        """Head for a few random stops, afresh or from a part of a former winner."""
        routes = self._shortest
        if elite and rng.random() < 0.5:
            routes = stops_of(self._field, elite[rng.integers(len(elite))])
            for stops in routes:
                first = rng.integers(len(stops) + 1)
                del stops[first : first + int(rng.uniform(0.1, 0.6) * len(stops))]
        anchors = rng.permutation(self._field.stops)[: rng.integers(1 + 4 * len(routes))]
        return self._completed(routes, np.concatenate((rng.permutation(self._required), anchors)))

    def refine(
        self, solution: Tours, effort: int, rng: np.random.Generator
    ) -> Generator[Tours, None, Tours]:
        field = self._field
        if not field.stops:
            yield solution
            return solution
        walk = self._walk(solution, math.exp(rng.uniform(*_SOFTNESS)))
        kicks = effort * (50 + _KICKS_PER_STOP * field.stops)
        heat = _HOT * self._worth(solution) * rng.uniform(0.3, 1.5)
        cooling = (_COLD / _HOT) ** (1 / kicks)
        for done in range(0, kicks, _CHUNK):
            count, seed = min(_CHUNK, kicks - done), int(rng.integers(2**31))
            anneal(field, walk, self._required, count, heat * cooling**done, cooling, seed)
            yield walk.best
        return walk.best if self.merit(walk.best) > -math.inf else walk.current

    def merit(self, solution: Tours) -> float:
        return float(merit(self._field, solution))

    def plan(self, solution: Tours) -> RoutePlan | None:
        """Return None if a route takes a forbidden step, which the search sees as a long one."""
        problem = self._problem
        routes = [
            [start, *self._stops[stops], *([] if end == OPEN else [end])]
            for start, stops, end in zip(
                problem.start_numbers,
                stops_of(self._field, solution),
                problem.end_numbers,
                strict=True,
            )
        ]
        return problem.plan(routes) if max(map(problem.length, routes)) < math.inf else None

    def _completed(self, routes: list[list[int]], nodes: Ints) -> Tours:
        walk = self._walk(new_tours(self._field, routes), 0.1)
        anneal(self._field, walk, nodes, 0, 0.0, 1.0, 0)
        while walk.slots.newest[0] >= 0:
            anneal(self._field, walk, nodes[:0], 0, 0.0, 1.0, 0)
        return walk.current

    def _worth(self, tours: Tours) -> float:
        """Return what a typical stop on these tours adds to the objective."""
        if self._field.has_quota:
            return float(tours.length[0] / (tours.size[0] - 1))
        prizes = self._field.prize[(tours.place >= 0) & (self._field.prize > 0)]
        return float(np.median(prizes)) if len(prizes) else 1.0

    def _walk(self, tours: Tours, softness: float) -> Walk:
        field, n = self._field, len(self._field.prize)
        per_length = (tours.prize[0] + 1) / (tours.length.sum() + 1)
        rate = 1 / per_length if field.has_quota else 0.7 * per_length
        room = np.full(1, field.quota) if field.has_quota else field.limit
        prices = Prices(np.full(len(room), rate), softness * np.maximum(room, 1e-3))
        current, trial, best = (copy_of(tours) for _ in range(3))
        pool = np.zeros(64, np.int64)
        return Walk(current, trial, best, prices, new_agenda(n), new_slots(n), pool)
