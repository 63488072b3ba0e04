"""Gathering: the model and the algorithms against enumeration, and what is refused."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import stochnet as sn
from stochnet.algorithms.facility import stages
from stochnet.algorithms.facility.gathering import auto
from stochnet.algorithms.facility.gathering.published import gathering_costs
from stochnet.algorithms.facility.lagrangian import relax_assignment
from support.facilities import FAMILIES, case, triangle
from support.reference import data_file
from support.side_conditions import gathering_case, gathering_optimum


def two_towns(lower=4):
    """Towns of demand 3 and 5, at distance 10. With a bound of 4, the smaller must travel."""
    return sn.Gathering(sn.FacilityLocation([0, 0], [[0, 10], [10, 0]], [3, 5]), lower)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(5))
def test_methods_against_enumeration(family, seed):
    problem = gathering_case(family, seed, scale=[1, 1e-6, 1e6][seed % 3])
    optimum = gathering_optimum(problem)
    for method, solver in [("auto", "highs"), ("mip", "cbc" if seed == 0 else "highs")]:
        result = sn.solve(problem, method, solver=solver)
        expected = ("optimal", pytest.approx(optimum)) if optimum < np.inf else ("infeasible", None)
        assert (result.status, result.value) == expected
    for epsilon in (0.2, 0.5, 0.9) if family != "sparse" else ():
        result = sn.solve(problem, "bicriterion", epsilon=epsilon)
        cost, overruns = problem.assess((found := result.bicriterion or result).plan)
        assert result.bound <= optimum * (1 + 1e-9)
        assert all(one.actual >= epsilon * one.limit for one in overruns)
        if family in ("plane", "hubs"):
            assert found.guarantee == pytest.approx(1.52 * (1 + epsilon) / (1 - epsilon))
            assert cost <= found.guarantee * optimum


def test_a_relaxed_plan_is_reported_but_not_ranked():
    table = sn.compare(two_towns())
    relaxed = table["bicriterion"]
    assert (table.optimum, table["greedy"].value, table["auto"].value) == (30, 30, 30)
    assert (relaxed.status, relaxed.value, table.ratio(relaxed)) == ("bound", None, None)
    assert relaxed.bicriterion.cost == 0
    assert relaxed.bicriterion.overruns == (("the demand at 0", 4, 3),)
    with pytest.raises(sn.PlanError, match="the demand at 0 is 3, below its limit of 4"):
        two_towns().evaluate(relaxed.bicriterion.plan)
    assert sn.solve(two_towns(), "bicriterion", epsilon=0.8).value == 30


def test_regions_improve_a_plan_and_the_core_proves_it(monkeypatch):
    monkeypatch.setattr(auto, "_FEW_PAIRS", 0)
    points = np.random.default_rng(2).random((21, 2))
    problem = sn.Gathering(sn.FacilityLocation.from_points(0, points, points), 3)
    result = sn.solve(problem)
    assert (result.status, result.value) == (
        "optimal",
        pytest.approx(sn.solve(problem, "mip").value),
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_each_facility_chooses_as_an_lp_would(family):
    sites = case(family, 0).sites
    opening, distance, demand = (np.array(x) for x in (sites.opening, sites.distance, sites.demand))
    multipliers = np.random.default_rng(0).integers(-1, 4, len(demand)).astype(float)
    lower = 0.6 * (np.isfinite(distance) @ demand)
    reduced = relax_assignment(opening, distance, demand, lower, multipliers).extra.reduced
    for i, allowed in enumerate(np.isfinite(distance)):
        net = (sites.cost[i] - multipliers)[allowed]
        best = linprog(net, [-demand[allowed]], [-lower[i]], bounds=(0, 1))
        assert reduced[i] == pytest.approx(opening[i] + best.fun, abs=1e-6)


def test_the_last_client_is_split_for_the_charge():
    costs = gathering_costs(np.array([[5, 1, 2]]), np.array([4, 1, 1]), np.array([3]))
    assert costs == pytest.approx([1 + 2 + 5])


def test_rounding_in_demands_neither_helps_nor_hurts():
    sites = sn.FacilityLocation([0, 0], [[0, 0, 9], [9, 9, 0]], [0.1, 0.7, 1])
    for method in ("auto", "mip"):
        assert sn.solve(sn.Gathering(sites, 0.8), method).value == 0
        assert sn.solve(sn.Gathering(sites, 0.8 + 1e-8), method).value == pytest.approx(7.2)


def test_infeasible_problems_name_the_cause():
    result = sn.solve(two_towns(9))
    assert result.status == "infeasible"
    assert result.notes == ["the total demand, 8, is below the lower bound, 9"]
    graph = nx.Graph([("a", "b"), ("c", "d")])
    sites = sn.FacilityLocation.from_graph(graph, {"a": 0, "c": 0}, ["a", "b", "d"], weight=None)
    assert "reaches client 'd' can be opened" in sn.solve(sn.Gathering(sites, 2)).notes[0]


def test_facilities_that_need_the_same_client():
    problem = sn.Gathering(sn.FacilityLocation([0, 0], [[1, 1, None], [None, 1, 1]]), 2)
    table = sn.compare(problem)
    assert table["auto"].status == table["mip"].status == "infeasible"
    assert table["greedy"].notes[0].startswith("skipped")
    assert table["bicriterion"].bicriterion.overrun_guarantee is None


@pytest.mark.parametrize("opening", [[], [1, 2]])
def test_without_clients_nothing_opens(opening):
    problem = sn.Gathering(sn.FacilityLocation(opening, [[] for _ in opening], []), 3)
    assert {
        result.bound if result.value is None else result.value for result in sn.compare(problem)
    } == {0}


@pytest.mark.parametrize(
    ("lower", "message"),
    [
        (-1, "must not be negative"),
        ("3", "must be a number"),
        ([1], "1 lower bounds, for 2 facilities"),
        ({0: 1}, "no lower bound is given for facility 1"),
        ({0: 1, 1: 1, 2: 1}, "facility 2 is unknown"),
        ([1, None], "the lower bound of facility 1"),
    ],
)
def test_bad_lower_bounds(lower, message):
    with pytest.raises(sn.InputError, match=message):
        two_towns(lower)


@pytest.mark.parametrize("epsilon", [0, 1, "half"])
def test_bad_epsilon(epsilon):
    with pytest.raises(sn.InputError, match="epsilon must"):
        sn.solve(two_towns(), "bicriterion", epsilon=epsilon)


def test_a_facility_file_serves():
    path = data_file("facility-orlib/cap71.txt")
    with pytest.raises(sn.InputError, match="needs --lower-bound"):
        sn.read(path, kind="gathering")
    free = sn.read(path, kind="gathering", lower_bound=0)
    assert sn.solve(free).value == pytest.approx(932615.75)
    assert sn.solve(free, lower_bound=5000).value > 932616


def test_the_search_goes_on_where_the_core_is_too_large(monkeypatch):
    monkeypatch.setattr(stages, "MOST_MIP_PAIRS", 0)
    problem = sn.Gathering(triangle(), 1)
    for time_limit in (0.3, None):
        result = sn.solve(problem, time_limit=time_limit)
        assert (result.status, result.value) == ("feasible", 7)
        assert any("at the time limit" in note for note in result.notes) == bool(time_limit)
    assert "too large for the MIP" in result.notes[0]
