"""mpi-sppy takes every two-stage kind. Without mpi4py it runs in one process."""

import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from mpisppy.opt.ef import ExtensiveForm
from mpisppy.opt.ph import PH

import stochnet as sn

# The rim is dear and the spokes to the hub are cheap, so scenarios gain by sharing "r"–"hub".
WHEEL = nx.Graph()
WHEEL.add_weighted_edges_from(
    [("r", "hub", 5), ("hub", "a", 2), ("hub", "b", 2), ("r", "a", 6), ("r", "b", 6), ("b", "c", 1)]
)
ROADS = nx.DiGraph()
ROADS.add_weighted_edges_from(
    [("s", "a", 1), ("a", "b", 1), ("b", "t", 1), ("s", "b", 3), ("a", "t", 3)]
)
nx.set_edge_attributes(ROADS, 1, "capacity")
WEIGHTS = {"a": 1, "b": 1.5, "c": 1, "idle": 0}
THIRDS = [(0.333, ["a"], 2), (0.333, ["b"], 2), (0.333, ["a", "c"], 2)]
DEMANDS = [(5 / 12, 0), (1 / 4, 1), (1 / 3, 2)]

PROBLEMS = {
    "steiner": sn.StochasticSteiner(WHEEL, "r", THIRDS),
    "steiner with budgets": sn.StochasticSteiner(
        WHEEL,
        "r",
        [sn.Scenario(0.1, ["a"], 2, budget=5), (0.9, ["b"], 1.1)],
        first_stage_budget=6,
    ),
    "steiner with prices and an impossible scenario": sn.StochasticSteiner(
        WHEEL, "r", [sn.Scenario(1, ["a"], costs=[9, 1, 9, 9, 9, 9]), (0, ["c"], 2)]
    ),
    "network design": sn.StochasticNetworkDesign(
        WHEEL,
        "r",
        [sn.Scenario(0.5, {"a": 2}, 2, unit_inflation=2), (0.5, {"b": 1, "c": 3}, 3)],
        unit_cost=0.1,
        reprice_all=True,
    ),
    "cheap path": sn.CheapPath(WHEEL, [("a", "r", 0.3), ("c", "r", 0.3), ("a", "b", 0.1)], 2.5),
    "cheap path to a root": sn.CheapPath.to_root(WHEEL, "r", ["a", "b"], 1.8),
    "cheap path without pairs": sn.CheapPath(WHEEL, [], 2),
    "predesign": sn.SteinerPredesign(WHEEL, "r", {"a": 0.4, "c": 0.4}, 2),
    "flow": sn.PreplanFlow(ROADS, [("s", "t")], DEMANDS, 2),
    "flow in whole units": sn.PreplanFlow(
        ROADS, [("s", "t")], [(0.5, 0.5), (0.5, 1.5)], 3, integer=True
    ),
    "cover": sn.PreplanVertexCover(WEIGHTS, [(0.5, [("a", "b")]), (0.5, [("b", "c")], 3)], 2),
    "cover of independent edges": sn.PreplanVertexCover.independent(nx.star_graph(3), 0.3, 4),
    "bins": sn.PreplanBinPacking([0.6, 0.5, 0.4], 3, probability=0.6),
}
every_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)


@every_problem
def test_the_extensive_form_has_our_optimum(problem, tmp_path):
    best, parts = sn.solve(problem, "mip").value, sn.decompose(problem)
    form = ExtensiveForm({"solver": "appsi_highs"}, parts.scenario_names, parts.scenario_creator)
    form.solve_extensive_form()
    assert form.get_objective_value() == pytest.approx(best)

    result = parts.complete(form.get_root_solution())
    assert result.value == problem.evaluate(result.plan) == pytest.approx(best)
    form.write_first_stage_solution(str(tmp_path / "first.csv"))
    assert parts.complete(tmp_path / "first.csv").plan == result.plan


@pytest.mark.parametrize("name", ["steiner", "flow"])
def test_progressive_hedging_raises_a_valid_bound(name):
    problem = PROBLEMS[name]
    best, parts = sn.solve(problem, "mip").value, sn.decompose(problem)
    options = {
        "solver_name": "appsi_highs",
        "PHIterLimit": 2,
        "defaultPHrho": 0.5,
        "convthresh": 1e-6,
        "verbose": False,
        "display_progress": False,
        "linearize_binary_proximal_terms": True,
        "linearize_proximal_terms": True,
    }
    hedging = PH(options, parts.scenario_names, parts.scenario_creator)
    _, _, with_foresight = hedging.ph_main()
    result = parts.complete(hedging.local_scenarios[parts.scenario_names[-1]])
    assert with_foresight < hedging.post_solve_bound() <= best + 1e-6
    assert result.value >= best - 1e-6


@every_problem
def test_models_share_their_components(problem):
    m = sn.model(problem)
    result = sn.solve(problem, model=m)
    assert m.first_stage.ctype is m.recourse.ctype is pyo.Var
    assert len(m.recourse) == len(m.scenarios) * len(m.first_stage)
    assert list(m.recourse_cost) == list(m.scenarios)
    later = sum(m.probability[k] * m.scenario_cost[k] for k in m.scenarios)
    for total in (m.first_stage_cost + later, m.expected_cost, m.objective):
        assert pyo.value(total) == pytest.approx(result.value)


def test_a_scenario_is_built_without_the_others():
    def size(count):
        problem = sn.StochasticSteiner(WHEEL, "r", [(1 / count, ["a"], 2)] * count)
        return sn.decompose(problem).scenario_creator("scenario0").nvariables()

    assert size(500) == size(1)


def first_stage(*values):
    return {f"first_stage[{i}]": value for i, value in enumerate(values)}


def test_a_first_stage_is_kept_as_given_and_gets_the_best_recourse():
    parts = sn.decompose(PROBLEMS["cover"])
    result = parts.complete(first_stage(1 - 1e-7, -1e-9, 0, 1))
    assert (result.plan.first_stage, result.plan.recourse) == (("a", "idle"), ((), ("c",)))
    assert (result.status, result.value, result.bound) == ("feasible", 1 + 0.5 * 3, None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (first_stage(0.5, 0, 0, 0), r"first_stage\[0\] is 0.5, not a whole number"),
        (first_stage(0, 2, 0, 0), r"first_stage\[1\] cannot be 2"),
        (first_stage(0, -1, 0, 0), r"first_stage\[1\] cannot be -1"),
        (first_stage(0, 0, float("nan"), 0), r"first_stage\[2\]"),
        (first_stage(0, 0, 0), r"no value for 'first_stage\[3\]'"),
        (first_stage(0, 0, 0, 0, 0), r"no variable 'first_stage\[4\]'"),
        ([0, 0, 0, 0], "expected a scenario's model"),
        ("missing.csv", "missing.csv: cannot be read"),
    ],
)
def test_a_bad_first_stage_is_refused(given, message):
    with pytest.raises(sn.InputError, match=message):
        sn.decompose(PROBLEMS["cover"]).complete(given)


def test_a_bad_file_is_refused_by_line(tmp_path):
    (tmp_path / "first.csv").write_text("first_stage[0],1\n\nfirst_stage[1];0\n")
    with pytest.raises(sn.InputError, match=r"first\.csv: line 3"):
        sn.decompose(PROBLEMS["cover"]).complete(tmp_path / "first.csv")


def test_a_first_stage_that_leaves_a_scenario_over_its_budget_is_refused():
    with pytest.raises(sn.PlanError, match="no recourse in scenario0"):
        sn.decompose(PROBLEMS["steiner with budgets"]).complete(first_stage(*[0] * 6))


def test_what_cannot_be_decomposed_is_refused():
    with pytest.raises(sn.UnsuitedError, match="'steiner' cannot be decomposed"):
        sn.decompose(sn.Steiner(WHEEL, ["a", "r"]))
    with pytest.raises(sn.TooLargeError, match=r"2\^20 outcomes"):
        sn.decompose(sn.PreplanVertexCover.independent(nx.star_graph(20), 0.3, 4))
    with pytest.raises(sn.InputError, match="unknown scenario 'scenario2'"):
        sn.decompose(PROBLEMS["cover"]).scenario_creator("scenario2")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpisppy.utils.sputils", None)
    with pytest.raises(sn.InputError, match="pip install mpi-sppy"):
        sn.decompose(PROBLEMS["cover"]).scenario_creator("scenario0")
