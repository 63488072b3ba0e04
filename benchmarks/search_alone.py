"""The routing search without the exact methods that `auto` runs beside it."""

import stochnet as sn
from stochnet.algorithms.routing.local_search import search_for
from stochnet.algorithms.routing.local_search.multistart import incumbents


@sn.method(sn.DiscountedTSP, "search-alone")
def first_tournament(problem, run):
    """The first tournament of the iterated local search."""
    for finished, plan in incumbents(search_for(problem), run.rng):
        if finished or run.expired:
            break
        if plan is not None:
            run.offer(plan)
