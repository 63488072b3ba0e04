"""No verdict is false, though one instance has costs from 1e-6 to 1e14.

STOCHNET_SEEDS=50 tries more instances than CI has time for.
"""

import os
import random

import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.core import registry
from stochnet.models.solver.solver import TOO_WIDE
from support import paths, tiny
from support.reference import ROOT
from support.wide_costs import MAKERS, Draws

SEEDS = range(3 * int(os.environ.get("STOCHNET_SEEDS", 1)))


def test_every_kind_is_tried():
    built_in = {k for k, t in registry.kinds().items() if t.__module__.startswith("stochnet.")}
    assert {name.split()[0] for name in MAKERS} == built_in


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", MAKERS)
def test_verdicts_against_enumeration(name, seed):
    problem, optimum = MAKERS[name](seed)
    for method, solver in [("mip", "highs"), ("mip", "cbc"), ("auto", "highs")]:
        result = sn.solve(problem, method, solver=solver)
        assert result.status == "optimal", (method, solver)
        assert result.value == pytest.approx(optimum, rel=1e-6, abs=0), (method, solver)
    bound = sn.solve(problem, "lp").bound
    assert (bound - optimum) * (1 if problem.sense == "min" else -1) <= 1e-6 * optimum


@pytest.mark.parametrize("method", ["auto", "mip", "lp"])
@pytest.mark.parametrize("seed", [46, 219])
def test_a_prize_does_not_swallow_the_digits_of_small_costs(seed, method):
    problem, optimum = MAKERS["prize-collecting-steiner"](seed)
    assert sn.solve(problem, method).bound == pytest.approx(optimum, rel=1e-7, abs=0)


def test_a_swap_that_pays_only_by_rounding_starts_no_cycle():
    problem, optimum = MAKERS["penalty-facility-location"](457)
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, abs=0, rel=1e-9))


def test_a_maybecast_with_a_prohibitive_edge():
    result = sn.solve(sn.read(ROOT / "tests/fixtures/verdicts/maybecast-big-cost.json"), "mip")
    assert (result.status, result.value) == ("optimal", pytest.approx(634.796, abs=1e-3))


@pytest.mark.parametrize("seed", [6, 10, 11])
def test_chains_of_small_passabilities(seed):
    """With probing, HiGHS proves a plan that is up to 28% short."""
    rng = random.Random(seed)
    barriers = [
        sn.Barrier(
            v,
            max(0, v - rng.randint(1, 2)) if v else None,
            10 ** rng.uniform(-2, 3),
            rng.choice([0, 1e-4, 0.01, 0.1, 0.5, 0.9]),
            [sn.Action("fix", rng.randint(1, 30))],
        )
        for v in range(22)
    ]
    problem = sn.BarrierRemoval(barriers, rng.choice([20, 80]), "connectivity")
    assert sn.solve(problem, "mip").value == pytest.approx(sn.solve(problem).value, rel=1e-6)


@pytest.mark.parametrize("seed", [0, 42, 47, 49])
def test_chances_of_every_size(seed):
    graph = tiny.random_graph(rng := random.Random(seed), 6, 9)
    sizes = [1e-9, 1e-6, 1e-3, 0.3, 0.999999, 1]
    cost = sn.AnyActive({v: rng.choice(sizes) for v in range(1, 5)}, 5)
    result = sn.solve(sn.InformationNetwork(graph, 0, [1, 2, 3, 4], cost), "mip")
    optimum = paths.information_optimum(graph, [1, 2, 3, 4], cost)
    assert result.bound <= optimum * (1 + 1e-6)
    assert result.value == pytest.approx(optimum, rel=1e-6)


def worst_case_model(seed):
    """Return a problem, a model that minimises its dearest scenario, and that minimum."""
    rng = Draws(seed)
    graph, scenarios = rng.graph(5, 7), rng.scenarios(5)
    problem = sn.StochasticSteiner(graph, 0, scenarios)
    m = sn.model(problem)
    m.worst = pyo.Var()
    m.is_worst = pyo.Constraint(m.scenarios, rule=lambda m, k: m.worst >= m.scenario_cost[k])
    m.objective.deactivate()
    m.robust = pyo.Objective(expr=m.first_stage_cost + m.worst)

    def value(now):
        later = graph.copy()
        later.add_weighted_edges_from((*edge, 0) for edge in now)
        dearest = max(
            s.inflation * tiny.steiner_optimum(later, {0, *s.terminals}) for s in scenarios
        )
        return sum(graph.edges[edge]["weight"] for edge in now) + dearest

    return problem, m, min(map(value, tiny.subsets(graph.edges)))


@pytest.mark.parametrize("seed", range(2 * len(SEEDS)))
def test_costs_in_a_users_rows(seed):
    problem, model, optimum = worst_case_model(seed)
    result = sn.solve(problem, model=model)
    assert result.status == "optimal" or TOO_WIDE in result.notes
    assert result.details["model_objective"] == pytest.approx(optimum, rel=1e-6, abs=0)


def test_doubt_that_remains_is_named_and_nothing_is_claimed():
    """Two huge amounts must cancel for the small ones to count."""
    m = sn.model(problem := tiny.hub_example())
    m.y = pyo.Var([0, 1], domain=pyo.Integers)
    m.balance = pyo.Constraint(expr=1e14 * (m.y[0] - m.y[1]) + m.first_stage_cost == 10)
    result = sn.solve(problem, model=m)
    assert result.status in ("feasible", "bound", "unknown") and TOO_WIDE in result.notes


def fixed_to_one(cap):
    problem = sn.StochasticSteiner(tiny.weighted([(0, 1, 0.1), (1, 2, 0.2)]), 0, [(1, [2], 2)])
    m = sn.model(problem)
    m.first_stage.fix(1)
    m.cap = pyo.Constraint(expr=m.first_stage_cost <= cap)
    return problem, m


@pytest.mark.parametrize("method", ["mip", "lp"])
def test_a_row_whose_variables_are_all_fixed_has_a_tolerance(method):
    problem, m = fixed_to_one(0.3)
    m.spare = pyo.Var(domain=pyo.NonNegativeReals)
    m.nearly_fixed = pyo.Constraint(expr=m.first_stage_cost + m.spare - 0.3 <= 0)
    assert sn.solve(problem, method, model=m).bound == pytest.approx(0.3)
    assert m.cap.active
    problem, m = fixed_to_one(0.2999999)
    result = sn.solve(problem, method, model=m)
    assert result.status == "infeasible" and "constraint cap" in result.notes[0]


def with_variable(**declared):
    m = sn.model(problem := tiny.hub_example())
    m.z = pyo.Var(**declared)
    m.at_least = pyo.Constraint(expr=m.z >= 2.2)
    m.objective.set_value(m.objective.expr + m.z)
    return problem, m


@pytest.mark.parametrize(
    "domain", [pyo.RangeSet(0, 10, 5), pyo.RangeSet(0.5, 9.5, 1), pyo.Set(initialize=[0, 3, 7])]
)
def test_a_domain_with_steps_or_holes_is_refused_by_name(domain):
    domain.construct()
    problem, m = with_variable(domain=domain)
    with pytest.raises(sn.InputError, match="the domain of z"):
        sn.solve(problem, model=m)


def test_ranges_are_honoured():
    for domain, least in [(pyo.RangeSet(1, 9), 3), (pyo.RangeSet(1, 9, 0), 2.2)]:
        domain.construct()
        problem, m = with_variable(domain=domain)
        sn.solve(problem, model=m)
        assert m.z.value == pytest.approx(least)


@pytest.mark.parametrize("value", [0.5, 2])
def test_a_variable_that_is_fixed_outside_its_domain_admits_no_plan(value):
    m = sn.model(problem := tiny.hub_example())
    m.first_stage[0].fix(value, skip_validation=True)
    result = sn.solve(problem, model=m)
    assert result.status == "infeasible" and "first_stage[0] is fixed" in result.notes[0]
