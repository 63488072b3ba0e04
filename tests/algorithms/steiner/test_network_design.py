import math

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.network_design.lagrangian import raise_bound
from stochnet.algorithms.steiner.rerouting import Rerouting
from stochnet.core.run import Run
from support import designs, tiny
from support.reference import data_file

KIND = "stochastic-network-design"


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_every_method_against_enumeration(seed):
    problem = designs.case(seed, factors=(1, 2, 5) if seed < 4 else (0.1, 0.5, 2))
    optimum, table = designs.optimum(problem), sn.compare(problem)
    exact = [table["mip"], table["auto"]]
    if seed == 1:
        exact.append(sn.solve(problem, "mip", solver="cbc"))
        assert table["lp-rounding"].guarantee == pytest.approx(204.535, abs=1e-3)
    for result in exact:
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    assert table["lp"].bound <= optimum + 1e-9
    rounded = table["lp-rounding"]
    assert rounded.bound is None
    assert rounded.value <= rounded.guarantee * optimum
    waiting = sum(
        s.probability * designs.cheapest_recourse(problem, [], s) for s in problem.scenarios
    )
    assert table["wait-and-see"].value == pytest.approx(waiting)
    assert not any(table["buy-everything"].plan.recourse)


def test_the_parts_of_auto_where_the_lp_is_fractional():
    problem = designs.three_hubs()
    lp, optimum = sn.solve(problem, "lp"), sn.solve(problem, "mip").value
    assert lp.bound < optimum <= sn.solve(problem, "lp-rounding").value < 2 * optimum
    assert sn.solve(problem, "lp-rounding", relaxation=lp).bound == lp.bound
    run = Run(problem)
    search = Rerouting(problem, run)
    search.begin([np.ones(len(problem.edges), dtype=np.bool_)])
    search.search(patience=3)
    raise_bound(problem, run, math.inf)
    assert run.value <= 1.02 * optimum
    assert 0.98 * lp.bound <= run.bound <= lp.bound + 1e-6


def test_rounding_shortens_the_long_way_round():
    """With slight routing costs the LP buys the rim, and only the light tree adds a spoke."""
    rim = [(v, v + 1, 1) for v in range(1, 12)]
    graph = tiny.weighted([*rim, (0, 1, 2), *((0, v, 2.5) for v in range(2, 13))])
    problem = sn.StochasticNetworkDesign(graph, 0, [(1, range(1, 13), 9)], unit_cost=1e-3)
    rounded = sn.solve(problem, "lp-rounding")
    built = graph.edge_subgraph(rounded.plan.first_stage)
    assert max(nx.shortest_path_length(built, 0, weight="weight").values()) <= 2.5 * 2.42
    assert rounded.details["rounded_lp"] < rounded.value < 2.42 * 13


def test_no_constant_factor_holds_when_new_edges_are_cheaper_per_unit():
    """Theorem 14 fails: the optimum is 3 L², and a first stage through the root costs L³ + L²."""
    for size in (3, 4):
        problem = designs.broom(size)
        rounded = sn.solve(problem, "lp-rounding")
        assert (rounded.value, rounded.guarantee) == (size**3 + size**2, None)
        assert problem.evaluate(designs.broom_plan(size)) == 3 * size**2


def test_an_edge_is_bought_twice_if_that_pays_unless_all_edges_are_repriced():
    scenarios = [
        sn.Scenario(0.1, {1: 100}, 5, unit_inflation=0.1),
        sn.Scenario(0.9, {1: 1}, 5),
    ]
    problem = sn.StochasticNetworkDesign(nx.path_graph(2), 0, scenarios, weight=None)
    assert sn.solve(problem).value == pytest.approx(1 + 0.1 * (5 + 10) + 0.9)
    assert sn.solve(problem, reprice_all=True).value == pytest.approx(1 + 0.1 * 10 + 0.9)


@pytest.mark.parametrize("seed", range(2))
def test_recourse_for_a_new_scenario(seed):
    problem = designs.case(seed)
    new = sn.Scenario(0.2, {2: 3, 4: 1}, 2, unit_inflation=0.5)
    for kind, given in (
        (problem, new),
        (problem.steiner, {"terminals": [2, 4], "inflation": 2}),
    ):
        result = sn.solve(kind, "lp-rounding")
        priced = problem if kind is problem else problem.replace(unit_cost=0)
        found = result.recourse(given)
        assert found.optimal
        assert found.cost == pytest.approx(
            designs.cheapest_recourse(priced, result.plan.first_stage, new)
        )
        assert {2, 4} <= set(tiny.root_component([*result.plan.first_stage, *found.bought]))
    with pytest.raises(sn.InputError, match="give a Scenario"):
        result.recourse([2, 4])


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        ((1, {1: -2}, 2), {}, "scenario 1: the demand of 1 must not be negative"),
        ((1, {7: 1}, 2), {}, "scenario 1: terminal 7 is not in the graph"),
        ((1, [1, 1], 2), {}, "listed twice"),
        (sn.Scenario(1, [1], 2, unit_inflation="x"), {}, "unit inflation must be a number"),
        ((1, [1], 2), {"unit_cost": -1}, "unit cost must not be negative"),
        ((1, [1], 2), {"reprice_all": "no"}, "true or false"),
    ],
)
def test_bad_input(scenario, options, message):
    with pytest.raises(sn.InputError, match=message):
        sn.StochasticNetworkDesign(nx.path_graph(2), 0, [scenario], weight=None, **options)


def test_a_reference_file_without_routing_costs_is_its_steiner_problem():
    path = data_file("sstp/K100-5s.stp")
    steiner, problem = (
        sn.solve(sn.read(path), "wait-and-see"),
        sn.read(path, kind=KIND, unit_cost=0),
    )
    assert problem.evaluate(steiner.plan) == pytest.approx(steiner.value)
    assert problem.replace(unit_cost=1).evaluate(steiner.plan) > steiner.value
