"""How an orienteering file serves the other routing kinds."""

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import recast
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath


@recast(Orienteering, QuotaPath)
def with_quota(problem: Orienteering, *, quota: float | None = None) -> QuotaPath:
    if quota is None:
        raise InputError("quota-path needs --quota, the prize to collect")
    if len(set(zip(problem.starts, problem.ends, strict=True))) > 1:
        raise InputError("quota-path has one route, but the file's vehicles have different ones")
    return QuotaPath(
        problem.places,
        problem.prize,
        quota,
        start=problem.starts[0],
        end=problem.ends[0],
        compulsory=problem.compulsory,
        visit_time=problem.settings().get("visit_time", 0),
    )


@recast(Orienteering, DiscountedTSP)
def with_discount(problem: Orienteering, *, discount: float | None = None) -> DiscountedTSP:
    if discount is None:
        raise InputError("discounted-tsp needs --discount, a factor per unit of time such as 0.99")
    if problem.compulsory:
        raise InputError("discounted-tsp has no compulsory stops, but the file has")
    times = problem.settings().get("visit_time", 0)
    return DiscountedTSP(
        problem.places, problem.prize, discount, starts=problem.starts, visit_time=times
    )


@recast(Orienteering, BudgetTree)
def as_tree(problem: Orienteering) -> BudgetTree:
    if problem.compulsory or problem.visit_time.any() or len(set(problem.starts)) > 1:
        raise InputError("budget-tree has one root, no compulsory stops and no visit times")
    return BudgetTree(problem.places, problem.prize, problem.limit, root=problem.starts[0])
