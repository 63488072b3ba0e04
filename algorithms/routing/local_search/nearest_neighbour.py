"""A first plan for so many places that setting up the search might take all the time."""

import math
from typing import Any

import numpy as np

from stochnet.problems.routing import OPEN, BudgetTree, RoutingProblem
from stochnet.problems.routing.reach import stops_in_reach
from stochnet.problems.routing.routes import route_of

_TINY = 1e-300


def nearest_neighbour_plan(problem: RoutingProblem | BudgetTree) -> Any:
    """Go on to the nearest compulsory stop, or else to the most prize per distance.

    The plan need not be feasible. A tree is only its root.
    """
    if isinstance(problem, BudgetTree):
        return problem.plan([])
    waiting, routes = stops_in_reach(problem), []
    missing = getattr(problem, "quota", math.inf) - problem.prize[problem.is_depot].sum()
    for start, end in problem.trips:
        route, left = [start], getattr(problem, "limit", math.inf)
        home = np.zeros(len(problem.labels)) if end == OPEN else problem.distance[:, end].copy()
        while len(waiting):
            step = problem.distance[route[-1], waiting] + problem.visit_time[waiting]
            fits = step + home[waiting] < left
            score = fits & problem.is_compulsory[waiting]
            if not score.any():
                score = fits * problem.prize[waiting] * (missing > 0)
            if not score.any():
                break
            choice = int((score / score.max() / np.maximum(step, _TINY)).argmax())
            route.append(int(waiting[choice]))
            left, missing = left - step[choice], missing - problem.prize[route[-1]]
            waiting = np.delete(waiting, choice)
        routes.append(route_of((start, end), route[1:]))
    return problem.plan(routes)
