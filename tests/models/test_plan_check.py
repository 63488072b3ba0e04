"""A user's constraints hold for the plan, and cut off no more than they say."""

import random

import networkx as nx
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.core.run import Run
from stochnet.models.plan_check import judge
from support import tiny
from support.kinds import Form, all_cases

INVASIVE = """\
id,downstream,habitat:trout,habitat:lamprey,passability:trout,passability:lamprey,cost
A,,1,1,0.1,0,50
A2,A,10,20,0.9,0.5,50
B,,8,1,0.1,0,50
"""


def test_a_cap_on_an_invasive_species(tmp_path):
    (tmp_path / "invasive.csv").write_text(INVASIVE)
    problem = sn.read(tmp_path / "invasive.csv", budget=50).replace(weights=[1, 0])
    m = sn.model(problem)
    m.cap = pyo.Constraint(expr=m.species_habitat[1] <= 5)
    result = sn.solve(problem, model=m)
    assert (result.status, list(result.plan.actions)) == ("optimal", ["B"])
    habitats = result.details["habitat:trout"], result.details["habitat:lamprey"]
    assert habitats == pytest.approx((9, 1))


def test_a_solved_model_holds_true_values_that_its_objective_ignores(tmp_path):
    (tmp_path / "invasive.csv").write_text(INVASIVE)
    problem = sn.read(tmp_path / "invasive.csv", budget=50).replace(weights=[1, 0])
    m = sn.model(problem)
    assert list(sn.solve(problem, model=m).plan.actions) == ["A"]
    assert pyo.value(m.species_habitat[1]) == pytest.approx(11, rel=1e-5)


@pytest.mark.parametrize(
    ("seed", "objective"),
    [(1, "upstream"), (6, "upstream"), (8, "connectivity"), (20, "connectivity")],
)
def test_long_chains_of_small_passabilities_cut_no_plan_off(seed, objective, monkeypatch):
    monkeypatch.setattr("stochnet.models.attempt.Attempt.solve_unpinned", lambda *_: False)
    rng = random.Random(seed)
    barriers = [
        sn.Barrier(
            v,
            max(0, v - rng.randint(1, 2)) if v else None,
            10 ** rng.uniform(-2, 3),
            rng.choice([0, 1e-4, 0.01, 0.1, 0.5, 0.9]),
            [sn.Action("remove", rng.randint(1, 30))],
        )
        for v in range(40)
    ]
    problem = sn.BarrierRemoval(barriers, rng.choice([20, 80]), objective)
    best, m = sn.solve(problem), sn.model(problem)
    assert sn.solve(problem, model=m).value == pytest.approx(best.value)
    assert sn.solve(problem, "lp", model=m).bound >= best.value * (1 - 1e-6)


@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_a_ring_of_prize_collecting_edges(formulation):
    problem = sn.PrizeCollectingSteiner(nx.cycle_graph(4), {2: 20}, 0, weight=None)
    m = sn.model(problem, formulation)

    @m.Constraint(range(4))
    def two_edges(m, v):
        return sum(m.buy[e] for e, edge in enumerate(problem.edges) if v in edge) == 2

    result = sn.solve(problem, model=m)
    assert (result.status, result.value, len(result.plan.edges)) == ("optimal", 4, 4)


@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_a_node_without_a_prize_is_joined_and_not_by_a_cycle_apart(formulation):
    graph = tiny.weighted(
        [("r", "p", 1), ("r", "a", 9), ("a", "b", 1), ("b", "c", 1), ("c", "a", 1)]
    )
    problem = sn.PrizeCollectingSteiner(graph, {"p": 5}, "r")
    m = sn.model(problem, formulation)
    m.joined[problem.node_index("a")].fix(1)
    result = sn.solve(problem, model=m)
    assert (result.status, result.value) == ("optimal", 10)


@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_the_offset_is_part_of_the_cost(formulation):
    graph = nx.path_graph(3)
    for problem in (
        sn.Steiner(graph, [0, 2], weight=None, offset=100),
        sn.PrizeCollectingSteiner(graph, {2: 9}, 0, weight=None, offset=100),
    ):
        assert sn.solve(problem, "lp", formulation=formulation).bound == pytest.approx(102)
        result = sn.solve(problem, model=sn.model(problem, formulation))
        assert (result.status, result.value, result.bound) == ("optimal", 102, 102)


@pytest.mark.parametrize(
    "name", ["steiner-predesign", "preplan-vertex-cover independent", "preplan-bin-packing"]
)
def test_recourse_that_is_forced_up_is_refused_by_name(name):
    problem = all_cases()[name].make(0, Form())
    m = sn.model(problem)
    m.floor = pyo.Constraint(expr=sum(m.recourse_cost.values()) >= 2)
    for variable in m.first_stage.values():
        variable.fix(variable.ub or 9)
    with pytest.raises(sn.InputError, match=r"constraint 'floor' counts on.*recourse"):
        sn.solve(problem, model=m)

    m.floor.deactivate()
    m.objective.set_value(-m.recourse_cost[0])
    with pytest.raises(sn.InputError, match=r"objective.*recourse"):
        sn.solve(problem, model=m)


def test_a_one_sided_cost_may_be_capped_through_a_variable():
    problem = sn.SteinerPredesign(tiny.weighted([(0, 1, 4), (1, 2, 1)]), 0, {2: 0.1}, 2)
    m = sn.model(problem)
    m.later = pyo.Var(m.scenarios, bounds=(0, 8))
    m.is_later = pyo.Constraint(m.scenarios, rule=lambda m, k: m.later[k] == m.recourse_cost[k])
    result = sn.solve(problem, model=m)
    assert (result.status, result.value) == ("optimal", pytest.approx(1 + 0.1 * 8))


def test_a_recourse_that_the_plan_would_not_take_is_refused():
    graph = tiny.weighted([(0, 1, 1), (0, 2, 2), (2, 1, 2)])
    problem = sn.SteinerPredesign(graph, 0, {1: 0.01}, 2)
    m = sn.model(problem)
    m.recourse[:, problem.edge_index(0, 1)].fix(0)
    with pytest.raises(sn.InputError, match="recourse_cost"):
        sn.solve(problem, model=m)


def test_a_restricted_model_without_a_solution_proves_nothing():
    problem = tiny.hub_example()
    m = sn.model(problem, "tree")
    m.first_stage.fix(0)
    m.recourse.fix(0)
    with pytest.raises(sn.UnsuitedError, match="the problem may have one"):
        sn.solve(problem, model=m)


def test_a_plan_that_meets_a_row_only_by_tolerance_is_passed_over():
    problem = sn.Steiner(tiny.weighted([(0, 1, 1), (0, 2, 1), (2, 1, 1)]), [0, 1])
    m = sn.model(problem)
    m.cap = pyo.Constraint(expr=0.1 * m.buy[problem.edge_index(0, 1)] <= 0.1 - 5e-8)
    rows = m.nconstraints()
    result = sn.solve(problem, model=m)
    assert (result.status, result.value, m.nconstraints()) == ("optimal", 2, rows)


def test_judging_a_plan_leaves_the_model_as_it_was():
    problem = sn.CheapPath(tiny.weighted([(0, 1, 3), (1, 2, 1)]), [(0, 2, 1)], 2)
    m = sn.model(problem)
    m.worst = pyo.Var(bounds=(0, 7))
    m.is_worst = pyo.Constraint(expr=m.worst >= m.recourse_cost[0])
    m.objective.set_value(m.worst)
    before = str(m.recourse_cost[0].expr), m.nconstraints()
    assert judge(m, {"first_stage": [(1, 2)]}, Run(problem)) == ([], pytest.approx(6))
    assert judge(m, {"first_stage": []}, Run(problem)) == (["is_worst"], None)
    assert (str(m.recourse_cost[0].expr), m.nconstraints()) == before
    assert not any(x.fixed for x in m.component_data_objects(pyo.Var))
