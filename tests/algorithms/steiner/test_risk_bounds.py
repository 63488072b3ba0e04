import math

import networkx as nx
import pytest

import stochnet as sn
from stochnet.core.errors import InfeasibleError, UnsuitedError
from support import designs, tiny


@pytest.mark.parametrize("unit_cost", [0, 0.4], ids=["steiner", "design"])
@pytest.mark.parametrize("seed", range(4))
def test_every_method_keeps_to_budgets_or_says_so(seed, unit_cost):
    design = designs.with_budgets(designs.case(seed, unit_cost=unit_cost), seed)
    optimum, problem = designs.optimum(design), design if unit_cost else designs.steiner_of(design)
    table = sn.compare(problem)
    for result in table:
        assert not any(note.startswith("failed") for note in result.notes)
        assert result.status != "infeasible" or optimum == math.inf
        assert (result.bound or 0) <= optimum + 1e-9
    for name in ("mip", "auto"):
        assert table[name].status == ("infeasible" if optimum == math.inf else "optimal")
        assert optimum == math.inf or table[name].value == pytest.approx(optimum)
    if over := table["lp-rounding"].bicriterion:
        assert 1 < over.overrun <= over.overrun_guarantee
        assert over.cost <= over.guarantee * optimum


@pytest.mark.parametrize("with_routing", [False, True])
def test_an_infeasible_tree_lp_proves_nothing(with_routing):
    """Only the lone edge u-v fits the first budget and leaves the scenarios within theirs."""
    problem = tiny.hub_example().replace(first_stage_budget=10, scenario_budget=2.5)
    if with_routing:
        problem = sn.StochasticNetworkDesign.from_steiner(problem, unit_cost=0)
    assert sn.solve(problem, "mip").value == 12.5
    with pytest.raises(UnsuitedError, match="the problem may have one"):
        sn.solve(problem, "mip", formulation="tree")
    rounded = sn.solve(problem, "lp-rounding")
    assert (rounded.status, rounded.bound) == ("bound", pytest.approx(12.5))
    assert rounded.bicriterion.overruns
    assert sn.solve(problem, "lp-rounding", first_stage_budget=9).status == "infeasible"
    waiting = sn.solve(problem, "wait-and-see")
    assert (waiting.value, len(waiting.bicriterion.overruns)) == (None, 4)
    assert "cannot keep to the budgets" in waiting.notes[0]


@pytest.mark.parametrize("kind", [sn.StochasticSteiner, sn.StochasticNetworkDesign])
def test_a_budget_is_not_met_by_the_solvers_tolerance(kind):
    problem = kind(nx.path_graph(4), 0, [(1, [3], 2)], weight=None)
    free = sn.solve(problem, "mip")
    tight = problem.replace(first_stage_budget=3 - 1e-8)
    assert sn.solve(tight, "mip").value == free.value + 1
    with pytest.raises(sn.PlanError, match="the first-stage cost is 3, above its limit"):
        tight.evaluate(free.plan)
    spent = problem.spending(sn.solve(tight).plan)[1]
    assert sn.solve(tight, "mip", scenario_budget=spent - 1e-8).status == "infeasible"
    with pytest.raises(InfeasibleError, match="budget is 1"):
        sn.solve(tight).recourse(sn.Scenario(1, [3], 2, budget=1))


@pytest.mark.parametrize("kind", [sn.StochasticSteiner, sn.StochasticNetworkDesign])
def test_budgets_survive_files_and_parallel_edges(kind, tmp_path):
    graph = nx.MultiGraph([(0, 1, {"weight": 2}), (0, 1, {"weight": 3})])
    scenarios = [sn.Scenario(0.5, [1], costs=[9, 8]), sn.Scenario(0.5, [], 2)]
    problem = kind(graph, 0, scenarios).replace(first_stage_budget=1, scenario_budget="20,inf")
    assert problem.budgets.limits.tolist() == [1, 20, math.inf]
    sn.write(problem, tmp_path / "problem.json")
    assert sn.read(tmp_path / "problem.json") == problem
    for budget, message in [("1,2,3", "3 scenario budgets"), ("x", "one amount"), (-1, "negative")]:
        with pytest.raises(sn.InputError, match=message):
            problem.replace(scenario_budget=budget)
