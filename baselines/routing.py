"""Routes and trees built greedily, and never improved."""

import math
from typing import Any

from stochnet.algorithms.routing.local_search import AnyRouting, search_for
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath


@method(QuotaPath, "greedy")
@method(Orienteering, "greedy")
@method(DiscountedTSP, "greedy")
@method(BudgetTree, "greedy")
def greedy(problem: AnyRouting, run: Run) -> Any:
    """Keep adding the node with the most prize for the length or delay that it adds."""
    search = search_for(problem)
    built = search.greedy()
    plan = search.plan(built) if search.merit(built) > -math.inf else None
    if plan is None:
        run.note("the greedy routes are not feasible, though others may be; try auto")
    return plan
