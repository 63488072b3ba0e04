"""The two ways not to plan, and the bound that foresight gives."""

import numpy as np

from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.auto import best_tree
from stochnet.core.arrays import Floats, Mask
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.stochastic import (
    StochasticSteiner,
    StochasticSteinerPlan,
    TwoStageNetwork,
    tidy_plan,
)

_SECONDS_PER_COST = 1e-7


@method(StochasticSteiner, "recourse-only")
def recourse_only(problem: StochasticSteiner, run: Run) -> None:
    """Buy nothing now, and each scenario's best tree later."""
    searching = before_valuing(problem, run)
    trees, _ = _best_trees(problem, searching, problem.recourse_costs)
    if searching.expired:
        run.note("time ran out, so a scenario's tree may not be its best")
    offer_regardless(run, tidy_plan(problem, np.zeros(len(problem.edges), dtype=np.bool_), trees))


@method(StochasticSteiner, "buy-everything")
def buy_everything(problem: StochasticSteiner, run: Run) -> None:
    """Buy now the best tree on every terminal of every scenario."""
    network, terminals = problem.network, np.concatenate(problem.terminal_numbers).tolist()
    tree, _ = best_tree(network, network.cost, [problem.root_number, *terminals], run)
    offer_regardless(
        run, StochasticSteinerPlan(network.labelled(tree), ((),) * len(problem.scenarios))
    )


@method(StochasticSteiner, "perfect-information")
def perfect_information(problem: StochasticSteiner, run: Run) -> None:
    """A bound: the expected cost to a planner who knows the scenario before buying."""
    _, bounds = _best_trees(problem, run, problem.foresight_costs())
    run.prove(float(problem.probabilities @ bounds))


def before_valuing(problem: TwoStageNetwork, run: Run) -> Run:
    """Return a run that ends early enough to build and value a plan."""
    needed = _SECONDS_PER_COST * len(problem.scenarios) * len(problem.edges)
    return run.subrun(problem, max(run.remaining - needed, 0.0))


def offer_regardless(run: Run, plan: StochasticSteinerPlan) -> None:
    """Hand in a plan that was made without regard to budgets, and say so if it breaks one."""
    run.offer_bicriterion(plan)
    if run.bicriterion is not None:
        run.note("this method cannot keep to the budgets; auto and mip do")


def _best_trees(problem: StochasticSteiner, run: Run, costs: Floats) -> tuple[Mask, Floats]:
    """Solve every scenario with growing effort, so that a time limit finds them all advanced."""
    solver = ScenarioTrees(problem, run)
    trees, bounds = solver.first_trees(costs), np.zeros(len(costs))
    for effort in (10**power for power in range(1, 10)):
        trees, proved = solver.solve(costs, trees, effort)
        bounds = np.maximum(bounds, proved)
        if run.expired or np.all(bounds >= (costs * trees).sum(axis=1) * (1 - 1e-9)):
            break
    return trees, bounds
