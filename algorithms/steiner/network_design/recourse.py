"""The best second stage of a network design, once the first is given."""

from contextlib import suppress
from typing import Any

from stochnet.algorithms.steiner.rerouting import MOST_MIP_VARIABLES, Rerouting
from stochnet.algorithms.steiner.stochastic.recourse import certain, within_budget
from stochnet.core.arrays import Mask
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.methods import solve_with_fixed
from stochnet.models.steiner.network_design import model_size
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteinerPlan


def complete(
    problem: StochasticNetworkDesign, run: Run, now: Mask
) -> tuple[StochasticSteinerPlan, bool]:
    """Return the cheapest recourse found for `now`, budgets aside, and whether it is proved so."""
    problem = problem.without_budgets()
    searched, exact = run.subrun(problem), run.subrun(problem)
    is_small, is_proved = model_size(problem) <= MOST_MIP_VARIABLES, False
    with suppress(OutOfTime), run.enforced():
        search = Rerouting(problem, searched, now)
        search.begin([now])
        if is_small:
            is_proved = solve_with_fixed(problem, exact, {"first_stage": now.astype(float)})
        else:
            search.search(patience=1)
    plans = [own.plan for own in (exact, searched) if own.plan is not None]
    if not plans:
        raise OutOfTime
    if len(plans) > 1:  # valuing a large plan takes seconds
        plans.sort(key=lambda plan: problem.probabilities @ problem.spending(plan)[1:])
    return plans[0], is_proved


@recourse_rule(StochasticNetworkDesign)
def recourse(
    problem: StochasticNetworkDesign, run: Run, plan: StochasticSteinerPlan, scenario: Any
) -> Recourse:
    """The edges to add. Their cost includes the routing."""
    alone = StochasticNetworkDesign(
        problem.network,
        problem.root,
        [certain(scenario)],
        unit_cost=problem.unit_cost,
        reprice_all=problem.reprice_all,
    )
    alone.check_feasible()
    best, is_exact = complete(alone, run, problem.network.edge_mask(plan.first_stage))
    cost = alone.spending(StochasticSteinerPlan(plan.first_stage, best.recourse))[1]
    return within_budget(Recourse(best.recourse[0], float(cost), is_exact), alone.budgets)
