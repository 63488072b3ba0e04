import itertools

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.algorithms.facility.choices import list_choices
from stochnet.algorithms.facility.interchange import descend
from stochnet.algorithms.facility.location import auto, branching
from stochnet.algorithms.facility.location.published import primal_dual
from stochnet.algorithms.facility.location.published.rounding import round_fractional
from stochnet.algorithms.facility.location.volume import ascend
from support.facilities import FAMILIES, case, optimum, triangle
from support.reference import data_file, expected

FACTORS = {"jain-vazirani": 3, "jms": 1.61, "myz": 1.52, "lp-rounding": 4}
GO = np.zeros(1, dtype=bool)


@pytest.mark.parametrize("family", FAMILIES)
def test_methods_against_the_optimum(family):
    missed = set()
    for seed in range(8):
        problem = case(family, seed, scale=[1, 1e-6, 1e6][seed % 3])
        best = optimum(problem)
        for method in [*FACTORS, "greedy", "open-nearest"]:
            result = sn.solve(problem, method)
            assert (result.bound or 0) <= best * (1 + 1e-9) <= result.value * (1 + 2e-9)
            if result.value > best * (1 + 1e-6):
                missed.add(method)
                is_metric = family in ("plane", "hubs")
                assert result.guarantee == (FACTORS.get(method) if is_metric else None)
                assert result.value <= (result.guarantee or np.inf) * best
        result = sn.solve(problem)
        assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-9))
    assert family != "hubs" or missed >= set(FACTORS)


def jms_by_small_steps(opening, distance, demand):
    is_open, paying = np.zeros(len(opening), dtype=bool), np.full(len(demand), np.inf)
    for time in itertools.count(0, 0.005):
        offers = np.maximum(np.minimum(time, paying) - distance, 0) @ demand
        for i in np.flatnonzero(~is_open & (offers >= opening))[:1]:
            is_open[i], paying = True, np.minimum(paying, distance[i])
        if time > paying.max():
            break
    return is_open


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
def test_jms_is_the_continuous_process(seed):
    sites = case("table", seed).sites
    data = sites.opening, sites.distance, sites.demand
    assert primal_dual.jms(*data).tolist() == jms_by_small_steps(*data).tolist()


def test_myz_augments_what_the_scaled_greedy_leaves_closed():
    """The second facility saves 1.2: more than its cost, but less than 1.504 times it."""
    data = np.array([0.1, 1.0]), np.array([[0, 1.2], [1.2, 0]]), np.ones(2)
    assert primal_dual.jms(1.504 * data[0], *data[1:]).tolist() == [True, False]
    assert primal_dual.myz(*data).tolist() == [True, True]


@pytest.mark.parametrize("family", ["plane", "hubs"])
def test_jain_vazirani_pays_three_times_for_opening_within_three_times_its_dual(family):
    for seed in range(20):
        sites = case(family, seed).sites
        is_open, duals = primal_dual.jain_vazirani(sites.opening, sites.distance, sites.demand)
        assert np.all(np.maximum(duals - sites.cost, 0).sum(axis=1) <= sites.opening + 1e-9)
        service = sites.cost[is_open].min(axis=0).sum()
        assert 3 * sites.opening[is_open].sum() + service <= 3 * duals.sum() + 1e-9


def test_rounding_keeps_its_factors_for_any_fractional_solution():
    for seed in range(30):
        sites = case("plane", seed).sites
        x = np.random.default_rng(seed).dirichlet(np.full(8, 0.2), 14).T
        is_open = round_fractional(sites.opening, sites.distance, sites.demand, x)
        assert sites.opening[is_open].sum() <= 4 * sites.opening @ x.max(axis=1)
        mean = (x * sites.distance).sum(axis=0)
        assert np.all(sites.distance[is_open].min(axis=0) <= 4 * mean + 1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_kernels_against_their_definitions(family):
    sites = case(family, 2).sites
    choices, _ = list_choices(sites.opening, sites.cost)

    def value(is_open):
        served = sites.cost[is_open].min(axis=0, initial=np.inf)
        return sites.opening[is_open].sum() + np.minimum(served, choices.fallback).sum()

    for is_open in np.random.default_rng(0).random((5, 8)) < 0.4:
        found = descend(choices, is_open, GO)
        assert found == pytest.approx(value(is_open))
        for i, k in itertools.product(range(8), repeat=2):
            if i == k or is_open[i] != is_open[k]:
                assert value(is_open ^ np.isin(range(8), [i, k])) >= found - 1e-9

    first, scale = np.zeros(14), np.ones(14)
    bound, multipliers, computed, _ = ascend(choices, first, scale, found, found, 1000, GO)
    reduced = sites.opening - np.maximum(multipliers - sites.cost, 0).sum(axis=1)
    assert computed == pytest.approx(reduced)
    assert bound == pytest.approx(multipliers.sum() + np.minimum(reduced, 0).sum())
    assert bound == pytest.approx(sn.solve(case(family, 2), "lp").bound, rel=0.01)


@pytest.mark.parametrize("finish", ["best first", "depth first", "mip"])
def test_auto_finds_the_optimum_without_its_local_search(finish, monkeypatch):
    def only_the_value(choices, is_open, _):
        return descend(choices, is_open.copy(), ~GO)

    monkeypatch.setattr(branching, "descend", only_the_value)
    if finish == "depth first":
        monkeypatch.setattr(auto, "_MOST_QUEUE_BYTES", -1)
    if finish == "mip":
        monkeypatch.setattr(auto, "_FEWEST_OPEN_FOR_MIP", 0)
        monkeypatch.setattr(auto, "_WORK_BEFORE_MIP", 0)
    for family, seed in itertools.product(["hubs", "sparse"], range(3)):
        problem = case(family, seed, m=10, n=40, scale=1 + seed / 7)
        result = sn.solve(problem)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem)))


def test_the_same_seed_gives_the_same_plan():
    problem = case("hubs", 1, m=20, n=60)
    assert sn.solve(problem, seed=3).plan == sn.solve(problem, seed=3).plan


def test_awkward_instances_by_every_method():
    graph = nx.Graph([((0, 0), "007", {"weight": 2}), ("a", "b", {"weight": 0})])
    apart = sn.FacilityLocation.from_graph(graph, {(0, 0): 1, "a": 4, "b": 4}, {"007": 3, "a": 0})
    for problem, value in [
        (apart, 11),  # a client without demand still needs a facility
        (sn.FacilityLocation([1, 2], [[], []]), 0),
        (sn.FacilityLocation([], []), 0),
        (sn.FacilityLocation([0, 0], np.zeros((2, 3))), 0),
    ]:
        for result in sn.compare(problem):
            assert (result.bound if result.method == "lp" else result.value) == value, result


def test_the_model_where_the_lp_is_fractional():
    assert sn.solve(triangle(), "lp").bound == pytest.approx(6)
    assert sn.solve(triangle(), "mip").value == 7


@pytest.mark.parametrize("family", FAMILIES)
def test_the_model_against_enumeration(family):
    for seed, solver in enumerate(["highs", "highs", "cbc"]):
        result = sn.solve(problem := case(family, seed), "mip", solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem)))


def test_a_users_capacity_may_send_a_client_past_its_nearest_facility():
    problem = sn.FacilityLocation([1, 1], [[0, 0, 0], [5, 6, 7]])
    m = sn.model(problem)
    m.capacity = pyo.Constraint(expr=sum(m.assign[0, j] for j in m.clients) <= 2)
    assert sn.solve(problem, model=m).plan.assignment == ((0, 1), (1, 0), (2, 0))


@pytest.mark.parametrize("folder", ["facility-orlib", "facility-euclid", "facility-m"])
def test_reference_files(folder):
    row = expected(folder)[0]
    problem = sn.read(data_file(f"{folder}/{row['file']}"))
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(float(row["value"])))
    assert (problem.sites.metric.stretch is not None) == (folder == "facility-euclid")


def test_greedy_opens_the_best_single_facility_and_then_those_that_pay():
    """The middle one is best alone. Each end then saves 5."""
    problem = sn.FacilityLocation.from_points([2, 1, 2], [[0], [5], [10]], [[0], [4.5], [10]])
    result = sn.solve(problem, "greedy")
    assert (result.plan.open, result.value) == ((0, 1, 2), 5.5)
    dear_ends = sn.FacilityLocation([6, 1, 6], problem.sites.distance)
    assert sn.solve(dear_ends, "greedy").plan.open == (1,)
