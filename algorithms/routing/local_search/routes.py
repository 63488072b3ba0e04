"""The search for orienteering and quota routes."""

import math
from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.engine.annealing import Batch, Schedule, batches
from stochnet.algorithms.routing.local_search.layout import route_data, shortest_stops
from stochnet.algorithms.routing.local_search.repair import new_insertions
from stochnet.algorithms.routing.local_search.route_annealing import AnnealingState, anneal
from stochnet.algorithms.routing.local_search.sequence import new_active_nodes
from stochnet.algorithms.routing.local_search.tours import (
    Penalties,
    Tours,
    copy_of,
    merit,
    new_tours,
    stops_of,
)
from stochnet.core.arrays import Ints
from stochnet.core.stopping import checkpoint
from stochnet.problems.routing import Orienteering, QuotaPath, RoutePlan
from stochnet.problems.routing.routes import route_of

_ITERATIONS_PER_STOP = 4
_SCHEDULE = Schedule(hot=1.6, cold=0.12)
"""In what a typical stop is worth."""
_SOFTNESS = (-4.0, -1.0)
"""The range of the logarithm of `Penalties.width`, as a share of the limit or quota."""
_BATCH = 1000


class RouteSearch:
    def __init__(self, problem: Orienteering | QuotaPath) -> None:
        self._problem = problem
        self._data, self._stops = route_data(problem)
        self._shortest = shortest_stops(problem, self._stops)
        self._required = np.flatnonzero(self._data.required)

    def greedy(self) -> Tours:
        """Add the compulsory stops to the shortest ways, and then the best by prize per detour."""
        return self._completed(self._shortest, self._required)

    def restart(self, elite: list[Tours], rng: np.random.Generator) -> Tours:
        """Head for a few random stops, afresh or from a part of a former winner."""
        routes = self._shortest
        if elite and rng.random() < 0.5:
            routes = stops_of(self._data, elite[rng.integers(len(elite))])
            for stops in routes:
                first = rng.integers(len(stops) + 1)
                del stops[first : first + int(rng.uniform(0.1, 0.6) * len(stops))]
        anchors = rng.permutation(self._data.stops)[: rng.integers(1 + 4 * len(routes))]
        return self._completed(routes, np.concatenate((rng.permutation(self._required), anchors)))

    def anneal(self, solution: Tours, effort: int, rng: np.random.Generator) -> Iterator[Tours]:
        if not self._data.stops:
            return
        state = self._state(solution, math.exp(rng.uniform(*_SOFTNESS)))
        iterations = effort * (50 + _ITERATIONS_PER_STOP * self._data.stops)
        unit = self._worth(solution) * rng.uniform(0.3, 1.5)
        for batch in batches(_SCHEDULE, unit, iterations, _BATCH, rng):
            anneal(self._data, state, self._required, batch)
            yield state.best if self.merit(state.best) > -math.inf else state.current

    def merit(self, solution: Tours) -> float:
        return float(merit(self._data, solution))

    def plan(self, solution: Tours) -> RoutePlan | None:
        """Return None if a route takes a forbidden step, which the search sees as a long one."""
        problem = self._problem
        stops = (self._stops[own] for own in stops_of(self._data, solution))
        routes = [route_of(trip, own) for trip, own in zip(problem.trips, stops, strict=True)]
        return problem.plan(routes) if max(map(problem.length, routes)) < math.inf else None

    def _completed(self, routes: list[list[int]], nodes: Ints) -> Tours:
        state = self._state(new_tours(self._data, routes), 0.1)
        anneal(self._data, state, nodes, Batch())
        while state.insertions.newest[0] >= 0:
            checkpoint()
            anneal(self._data, state, nodes[:0], Batch())
        return state.current

    def _worth(self, tours: Tours) -> float:
        """Return what a typical stop on these tours adds to the objective."""
        if self._data.has_quota:
            return float(tours.length[0] / (tours.size[0] - 1))
        prizes = self._data.prize[(tours.place >= 0) & (self._data.prize > 0)]
        return float(np.median(prizes)) if len(prizes) else 1.0

    def _state(self, tours: Tours, softness: float) -> AnnealingState:
        data, n = self._data, len(self._data.prize)
        per_length = (tours.prize[0] + 1) / (tours.length.sum() + 1)
        weight = 1 / per_length if data.has_quota else 0.7 * per_length
        room = np.full(1, data.quota) if data.has_quota else data.limit
        penalties = Penalties(np.full(len(room), weight), softness * np.maximum(room, 1e-3))
        current, trial, best = (copy_of(tours) for _ in range(3))
        pool = np.zeros(64, np.int64)
        return AnnealingState(
            current, trial, best, penalties, new_active_nodes(n), new_insertions(n), pool
        )
