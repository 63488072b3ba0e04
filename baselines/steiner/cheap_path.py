"""The two ways not to plan a path."""

from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.cheap_path import CheapPath, CheapPathPlan


@method(CheapPath, "recourse-only")
def recourse_only(problem: CheapPath, run: Run) -> CheapPathPlan:
    """Buy nothing now, and the pair's shortest path later."""
    run.guarantee = max(1.0, float(problem.rates.sum()))
    return CheapPathPlan(())


@method(CheapPath, "buy-everything")
def buy_everything(problem: CheapPath, run: Run) -> CheapPathPlan:
    """Buy now a Steiner forest on all the pairs."""
    network = problem.network
    forest, _ = steiner_forest(network.graph, network.cost, problem.pair_numbers)
    return problem.plan(forest)
