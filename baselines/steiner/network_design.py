"""The two ways not to plan a network design."""

import numpy as np

from stochnet.algorithms.steiner.network_design.recourse import complete
from stochnet.baselines.steiner.stochastic import before_valuing, offer_regardless
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteinerPlan


@method(StochasticNetworkDesign, "recourse-only")
def recourse_only(problem: StochasticNetworkDesign, run: Run) -> None:
    """Buy nothing now, and each scenario's best network later."""
    offer_regardless(run, _from_nothing(problem, run))


@method(StochasticNetworkDesign, "buy-everything")
def buy_everything(problem: StochasticNetworkDesign, run: Run) -> None:
    """Buy now the best network for the mean demand of every terminal."""
    mean: dict[object, float] = {}
    for s, demands, rate in zip(
        problem.scenarios, problem.demands, problem.rates[:, 0], strict=True
    ):
        for terminal, demand in zip(s.terminals, demands, strict=True):
            mean[terminal] = mean.get(terminal, 0.0) + s.probability * rate * demand
    certain = StochasticNetworkDesign(problem.network, problem.root, [Scenario(1.0, mean, 1.0)])
    edges = _from_nothing(certain, run).recourse[0]
    offer_regardless(run, StochasticSteinerPlan(edges, ((),) * len(problem.scenarios)))


def _from_nothing(problem: StochasticNetworkDesign, run: Run) -> StochasticSteinerPlan:
    nothing = np.zeros(len(problem.edges), dtype=np.bool_)
    try:
        plan, is_exact = complete(problem, before_valuing(problem, run), nothing)
    except OutOfTime:
        run.note("the time limit leaves too little to find a plan and value it")
        raise
    if not is_exact:
        run.note("found by local search, and so perhaps not the best plan of its sort")
    return plan
