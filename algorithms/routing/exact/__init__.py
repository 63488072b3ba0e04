"""Exact methods for the routing kinds."""

from contextlib import suppress
from typing import Any

from stochnet.algorithms.routing.exact.subsets import most_stops, subset_dp
from stochnet.core.clock import CLOCK
from stochnet.core.loading import load
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.routing import DiscountedTSP
from stochnet.problems.routing.reach import stops_in_reach

__all__ = ["close_gap", "subset_dp"]

_QUICK_STOPS = 15
"""Up to here the subset DP takes a few milliseconds."""


def close_gap(problem: Any, run: Run) -> None:
    """Tighten the bound of `run`, for any of the four kinds, and close the gap in the time left.

    `run` should hold a good plan; better ones are offered to it. It returns on proof, at the time
    limit, or early when it can do no more. A proof that there is no plan is an `InfeasibleError`.
    """
    is_discounted = isinstance(problem, DiscountedTSP)
    if run.finished:
        return
    has_tight_lp = not is_discounted and getattr(problem, "vehicles", 1) == 1
    with suppress(OutOfTime), run.enforced():
        if len(stops_in_reach(problem)) <= (_QUICK_STOPS if has_tight_lp else most_stops(problem)):
            guarantee = run.guarantee
            subset_dp(problem, run)
            run.guarantee = guarantee
        elif not is_discounted:
            if run.solver != "highs":
                run.note(f"the bounding LPs were solved by HiGHS, not by {run.solver}")
            if has_tight_lp or not _loaded("set_packing").pack_routes(problem, run):
                _loaded("branch_and_cut").BranchAndCut(problem, run).solve()


def _loaded(module: str) -> Any:
    """These modules need a solver, which is loaded only now, and outside the time limit."""
    with CLOCK.stopped():
        return load(f"{__name__}.{module}")
