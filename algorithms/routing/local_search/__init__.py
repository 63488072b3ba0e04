"""Compiled local search for routes and trees."""

from typing import Any

from stochnet.algorithms.routing.local_search.discounted import DiscountedSearch
from stochnet.algorithms.routing.local_search.multistart import LocalSearch
from stochnet.algorithms.routing.local_search.routes import RouteSearch
from stochnet.algorithms.routing.local_search.trees import TreeSearch
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath

AnyRouting = Orienteering | QuotaPath | DiscountedTSP | BudgetTree


def search_for(problem: AnyRouting) -> LocalSearch[Any]:
    if isinstance(problem, BudgetTree):
        return TreeSearch(problem)
    return DiscountedSearch(problem) if isinstance(problem, DiscountedTSP) else RouteSearch(problem)
