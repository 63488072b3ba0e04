"""What routing files lack, and how an orienteering file serves the other kinds."""

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Flag, add_flags, recast
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, QuotaPath

add_flags(
    "Routes",
    Flag("limit", "The greatest length of a route, or of a budget tree.", float, "LENGTH"),
    Flag("quota", "The prize that a quota path must collect.", float, "PRIZE"),
    Flag("discount", "The share of a prize that is left after a unit of time.", float, "FACTOR"),
    Flag("vehicles", "The number of vehicles.", int, "COUNT"),
    Flag("start", "Where routes start; repeat it for each vehicle.", str, "NODE", repeatable=True),
    Flag("end", "Where routes must end.", str, "NODE"),
    Flag("tour", "Make routes end where they start.", bool),
    Flag("open_end", "Let routes end anywhere.", bool),
    Flag("compulsory", "A stop that a route must make. Repeatable.", str, "NODE", repeatable=True),
    Flag("visit_time", "The time that each stop of a route takes.", float, "TIME"),
)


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
