"""The river models against enumeration."""

import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.expr import identify_variables

import stochnet as sn
from stochnet import Action, Barrier
from stochnet.problems.river.gains import gains
from support import rivers

objectives = pytest.mark.parametrize("objective", ["upstream", "connectivity"])
solvers = pytest.mark.parametrize("solver", ["highs", "cbc"])
REMOVE = [Action("remove", 2)]


def two_dams(budget, objective="upstream"):
    """All the habitat to be won lies above two impassable dams in a row."""
    barriers = [
        Barrier("mouth", None, 1, 1),
        Barrier("lower", "mouth", 0, 0, REMOVE),
        Barrier("upper", "lower", 10, 0, REMOVE),
    ]
    return sn.BarrierRemoval(barriers, budget, objective)


@objectives
@solvers
@pytest.mark.parametrize("seed", range(15))
def test_the_mip_is_exact_and_its_lp_is_a_bound(seed, solver, objective):
    problem = rivers.random_problem(seed, objective, 8, species=1 + seed % 2)
    optimum = rivers.optimum(problem)
    result = sn.solve(problem, "mip", solver=solver)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    assert sn.solve(problem, "lp", solver=solver).bound >= optimum * (1 - 1e-7)


@objectives
@pytest.mark.parametrize("seed", range(5))
def test_the_model_values_any_plan_rightly(seed, objective):
    problem = rivers.random_problem(seed, objective, species=2)
    plans = rivers.plans(problem)
    for plan in plans[:: 1 + len(plans) // 3]:
        m = sn.model(problem)
        for (v, j), repair in m.repair.items():
            barrier = problem.barriers[v]
            repair.fix(int(plan.get(barrier.id) == barrier.actions[j].name))
        assert sn.solve(problem, model=m).bound == pytest.approx(rivers.naive_value(problem, plan))


@solvers
@pytest.mark.parametrize(
    ("objective", "relaxed", "optimum"), [("upstream", 10.5, 8), ("connectivity", 80, 75)]
)
def test_a_fractional_lp(objective, relaxed, optimum, solver):
    """The money buys one and a half of two culverts, which open 5 and 6 km.

    So the LP gains 6 + 5/2 on 2 upstream, and twice that on 2 + 5² + 6² for connectivity.
    """
    barriers = [
        Barrier("east", None, 1, 1),
        Barrier("a", "east", 5, 0, REMOVE),
        Barrier("west", None, 1, 1),
        Barrier("b", "west", 6, 0, REMOVE),
    ]
    problem = sn.BarrierRemoval(barriers, 3, objective)
    lp = sn.solve(problem, "lp", solver=solver)
    assert (lp.status, lp.plan, lp.relaxation.is_integral) == ("bound", None, False)
    assert sum(lp.relaxation["repair"].values()) == pytest.approx(1.5)
    assert lp.bound == pytest.approx(relaxed)
    assert sn.solve(problem, "mip", solver=solver).value == optimum


@objectives
@solvers
@pytest.mark.parametrize("seed", range(4))
def test_a_cap_per_owner(seed, solver, objective):
    problem = sn.BarrierRemoval(rivers.random_river(seed, 9, asymmetric=True), 25, objective)
    owned = [range(0, 9, 2), range(1, 9, 2)]

    def spent(plan, owner):
        barriers = [problem.barriers[v] for v in owned[owner]]
        return sum(a.cost for b in barriers for a in b.actions if plan.get(b.id) == a.name)

    capped = [plan for plan in rivers.plans(problem) if max(spent(plan, 0), spent(plan, 1)) <= 5]
    m = sn.model(problem)
    m.cap = pyo.Constraint([0, 1], rule=lambda m, i: sum(m.cost_at[v] for v in owned[i]) <= 5)
    result = sn.solve(problem, model=m, solver=solver)
    assert result.plan.actions in capped
    assert result.value == pytest.approx(max(rivers.naive_value(problem, p) for p in capped))


@solvers
def test_the_least_cost_of_a_habitat_target(solver):
    problem = two_dams(100)
    m = sn.model(problem)
    m.target = pyo.Constraint(expr=m.habitat >= 5)
    m.objective.deactivate()
    m.cheapest = pyo.Objective(expr=m.cost)
    result = sn.solve(problem, model=m, solver=solver)
    assert (result.value, result.details["cost"]) == (11, 4)


@objectives
def test_useless_repairs_are_dropped_though_money_is_left(objective):
    assert sn.solve(two_dams(3, objective), "mip").plan.actions == {}


@solvers
def test_a_plan_one_dollar_over_a_large_budget_is_not_taken(solver):
    barriers = [
        Barrier("a", None, 5, 0, [Action("remove", 50_000_000)]),
        Barrier("b", None, 6, 0, [Action("remove", 50_000_001)]),
    ]
    result = sn.solve(sn.BarrierRemoval(barriers, 100_000_000), "mip", solver=solver)
    assert (result.status, result.value) == ("optimal", 6)


@solvers
def test_chances_far_below_the_solvers_tolerances(solver):
    """Twelve dams of passability 0.01: the best three to remove gain a factor of 10⁶."""
    barriers = [
        Barrier(v, v - 1 if v else None, float(v == 11), 0.01, [Action("remove", 1 + v % 4)])
        for v in range(12)
    ]
    result = sn.solve(sn.BarrierRemoval(barriers, 3), "mip", solver=solver)
    assert result.value == pytest.approx(1e-18, rel=1e-6, abs=0)


def test_a_wide_confluence_is_exact_and_linear_in_size():
    def star(n):
        branches = [
            Barrier(v, 0, v, v / (n + 1), [Action("remove", 1 + v % 3)], 0.5) for v in range(1, n)
        ]
        return sn.BarrierRemoval([Barrier(0, None, 3, 1), *branches], 4, "connectivity")

    def entries(m):
        rows = m.component_data_objects(pyo.Constraint)
        return sum(len(list(identify_variables(row.body))) for row in rows)

    assert sn.solve(star(12), "mip").value == pytest.approx(rivers.optimum(star(12)))
    assert entries(sn.model(star(200))) < 2.2 * entries(sn.model(star(100)))


@objectives
@pytest.mark.parametrize("seed", range(5))
def test_gains_against_changing_each_barrier(seed, objective):
    problem = rivers.random_problem(seed, objective, 10, species=2)
    river, rng = problem.river, np.random.default_rng(seed)
    choice = rng.integers(river.first_option[:-1], river.first_option[1:])
    changed = np.tile(choice, (len(river.cost), 1))
    for option, row in enumerate(changed):
        row[river.barrier_of[option]] = option
    expected = [problem.value(row) - problem.value(choice) for row in changed]
    assert gains(problem, choice) == pytest.approx(expected, abs=1e-9)


def test_cbc_is_right_where_habitats_span_eight_orders_of_magnitude():
    """With its preprocessing, CBC called a plan optimal that is 18% short."""
    rng = random.Random(56)
    barriers = [
        barrier._replace(habitat=barrier.habitat * 10 ** rng.uniform(-4, 4))
        for barrier in rivers.random_river(56, 12)
    ]
    problem = sn.BarrierRemoval(barriers, rng.randint(3, 25), "connectivity")
    by_cbc, by_highs = (sn.solve(problem, "mip", solver=name) for name in ("cbc", "highs"))
    assert by_cbc.value == pytest.approx(by_highs.value, rel=1e-6)
