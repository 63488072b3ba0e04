"""Orienteering and quota problems as the arrays that the search works on."""

import math

import numpy as np

from stochnet.algorithms.routing.local_search.sequence import among, nearest
from stochnet.algorithms.routing.local_search.tours import RouteData
from stochnet.core.arrays import Floats, Ints
from stochnet.problems.routing import OPEN, Orienteering, QuotaPath, RoutingProblem
from stochnet.problems.routing.places import row_blocks, trace
from stochnet.problems.routing.reach import stops_in_reach

_CANDIDATES = 40
_FEW_VEHICLES = 4


def route_data(problem: Orienteering | QuotaPath) -> tuple[RouteData, Ints]:
    """Return the instance, in units of a typical step and prize, and its stops' node numbers."""
    if isinstance(problem, Orienteering):
        # Half of the tolerance is left for the rounding of sums.
        limit, quota = (problem.limit + problem.allowance) / 2, 0.0
    else:
        limit = math.inf
        quota = (problem.quota + problem.least_prize) / 2 - problem.prize[problem.is_depot].sum()
    stops = stops_in_reach(problem)
    depots = np.column_stack((problem.start_numbers, problem.end_numbers)).ravel()
    nodes = np.concatenate((stops, depots))
    is_open, is_stop = nodes == OPEN, np.arange(len(nodes)) < len(stops)

    distance = among(problem.distance, nodes)
    distance[is_open], distance[:, is_open] = 0.0, 0.0
    if problem.visit_time.any():  # half on the way in and half on the way out keeps symmetry
        half = np.where(is_stop, problem.visit_time[nodes] / 2, 0.0)
        for rows in row_blocks(len(nodes)):
            distance[rows] += half + half[rows, None]
    prize = np.where(is_stop, problem.prize[nodes], 0.0)

    # Every node is near an open end, and many of those would crowd out the true neighbours.
    hidden = is_open & (problem.vehicles > _FEW_VEHICLES)
    near = nearest(distance, _CANDIDATES + min(len(depots), _CANDIDATES), hidden)
    step = _typical(np.take_along_axis(distance, near[:, : 3 + len(depots)], axis=1))
    unit = _typical(prize)
    forbidden = 4 * limit + step
    if limit == math.inf:
        forbidden = 2 * distance.max(axis=1, where=np.isfinite(distance), initial=step).sum()
    np.minimum(distance, forbidden, out=distance)
    distance /= step
    data = RouteData(
        distance=distance,
        prize=prize / unit,
        required=problem.is_compulsory[nodes] | ~is_stop,
        near=near,
        limit=np.full(problem.vehicles, limit / step),
        quota=float(quota / unit),
        stops=len(stops),
        has_quota=isinstance(problem, QuotaPath),
        symmetric=problem.places.is_symmetric,
    )
    return data, stops


def shortest_stops(problem: RoutingProblem, stops: Ints) -> list[list[int]]:
    """Return each vehicle's stops on its shortest way, as positions in `stops`, none twice."""
    free = {node: k for k, node in enumerate(stops.tolist())}
    routes = []
    for start, end in problem.trips:
        way = [] if end == OPEN else trace(problem.quickest(start)[1], end)
        routes.append([free.pop(node) for node in way if node in free])
    return routes


def _typical(amounts: Floats) -> float:
    """Return a power of two near the median, since dividing by that rounds nothing."""
    amounts = amounts[(amounts > 0) & np.isfinite(amounts)]
    return 2.0 ** round(math.log2(np.median(amounts))) if len(amounts) else 1.0
