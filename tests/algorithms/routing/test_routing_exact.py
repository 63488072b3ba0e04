"""The models, the subset DP and branch-and-cut, against enumeration and each other."""

import numpy as np
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.algorithms.routing.exact import branch_and_cut, close_gap
from stochnet.algorithms.routing.exact.branch_and_cut import BranchAndCut
from stochnet.algorithms.routing.exact.quick_bounds import quick_bound
from stochnet.algorithms.routing.exact.set_packing import pack_routes
from stochnet.core.errors import InfeasibleError
from stochnet.core.run import Run
from stochnet.problems.routing import DiscountedTSP, Orienteering
from support.reference import data_file
from support.routes import KINDS, optimum, random_problem

LINEAR = [kind for kind in KINDS if kind != "discounted-tsp"]


def proved(value):
    return ("infeasible", None) if value is None else ("optimal", pytest.approx(value, 1e-6, 0))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_the_models_and_the_dp_match_enumeration(kind, seed):
    problem = random_problem(kind, seed, n=5)
    expected, solver = proved(optimum(problem)), "highs" if seed else "cbc"
    exact = sn.solve(problem, "subset-dp")
    assert (exact.status, exact.value) == expected
    for formulation in ["cut", "flow"] if kind in LINEAR else ["flow"]:
        start = exact.plan if seed % 2 else None
        result = sn.solve(problem, "mip", formulation=formulation, solver=solver, warm_start=start)
        assert (result.status, result.value) == expected


@pytest.mark.parametrize("kind", LINEAR)
@pytest.mark.parametrize("seed", range(12))
def test_branch_and_cut_matches_the_dp(kind, seed):
    problem = random_problem(kind, seed, n=8)
    run, exact = Run(problem), sn.solve(problem, "subset-dp")
    try:
        problem.check_feasible()
        BranchAndCut(problem, run).solve()
    except InfeasibleError:
        assert exact.status == "infeasible"
    else:
        assert (run.value, run.bound) == pytest.approx((exact.value,) * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("kind", LINEAR)
def test_pricing_reaches_the_bound_of_the_whole_lp(kind):
    problem = sn.generate(kind, seed=2)
    run = Run(problem)
    BranchAndCut(problem, run).bound_root()
    whole, best = sn.solve(problem, "lp").bound, sn.solve(problem, "subset-dp").value
    sign = 1 if problem.sense == "min" else -1
    assert sign * whole - 0.02 * whole <= sign * run.bound <= sign * best + 1e-9


def test_packing_short_routes_matches_the_dp():
    for seed in range(20):
        problem = random_problem("orienteering", seed, n=9)
        if (best := sn.solve(problem, "subset-dp").value) is not None:
            run = Run(problem)
            run.offer(sn.solve(problem.replace(prizes=0), "subset-dp").plan)
            assert pack_routes(problem, run)
            assert (run.value, run.bound) == pytest.approx((best, best), rel=1e-6, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_quick_bound_is_valid(kind):
    for seed in range(30):
        problem = random_problem(kind, seed, n=7)
        if (best := sn.solve(problem, "subset-dp").value) is not None:
            excess = (quick_bound(problem) - best) * (1 if problem.sense == "max" else -1)
            assert excess >= -1e-9 * best, seed


def test_the_knapsack_bound_takes_a_part_of_the_last_stop():
    """The shortest steps in are 1, 1 and 2, so the stops come in their order."""
    line, prizes = [[0], [1], [2], [-2]], [1, 5, 4, 2]
    assert quick_bound(Orienteering.from_points(line, prizes, 3)) == pytest.approx(10 + 2 / 2)
    assert quick_bound(sn.BudgetTree.from_points(line, prizes, 3)) == pytest.approx(10 + 2 / 2)
    assert quick_bound(sn.QuotaPath.from_points(line, prizes, 8)) == pytest.approx(1 + 2 / 4)


def test_only_places_within_reach_count_towards_the_size_of_a_model(monkeypatch):
    monkeypatch.setattr("stochnet.models.formulation.MOST_VARIABLES", 100)
    problem = Orienteering.from_points([[x] for x in range(20)], 1, 3)
    assert sn.solve(problem, "mip").value == 4
    with pytest.raises(sn.TooLargeError, match=r"840 variables.*auto"):
        sn.model(problem.replace(limit=19))


def test_a_discount_cannot_circle_between_coinciding_nodes():
    problem = DiscountedTSP.from_points([(0, 0), (1, 0), (1, 0), (-1, 0)], [0, 8, 8, 8], 0.5)
    result = sn.solve(problem, "mip")
    assert (result.status, result.value) == proved(4 + 4 + 1)


@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_a_route_within_the_solvers_tolerance_of_the_limit_is_refused(formulation):
    problem = Orienteering.from_points([(0, 0), (1, 0), (1, 1)], 1, 2 - 1e-8)
    assert sn.solve(problem, "mip", formulation=formulation).value == 2


def test_a_users_constraint_holds():
    problem = sn.generate("orienteering")
    stop, m = sn.solve(problem, "subset-dp").plan.routes[0][1], sn.model(problem)
    m.avoid = pyo.Constraint(expr=m.visited[stop] == 0)
    assert stop not in sn.solve(problem, model=m).plan.routes[0]


def test_the_dp_refuses_many_stops():
    with pytest.raises(sn.TooLargeError, match=r"at most 20 stops.*auto"):
        sn.solve(Orienteering.from_points([(x, 0) for x in range(22)], 1, 99), "subset-dp")


def test_a_reference_file_is_proved_without_a_first_plan():
    problem = sn.read(data_file("oplib/gr48-gen2-50.oplib"))
    run = Run(problem)
    close_gap(problem, run)
    assert (run.value, run.bound) == (1761, 1761)


def branching_problem(seed):
    """The depot's prize is a fraction, so only the rest of the objective may be rounded."""
    rng = np.random.default_rng(seed)
    prizes = [0.5, *rng.integers(1, 30, 14)]
    return Orienteering.from_points(rng.uniform(0, 100, (15, 2)), prizes, 200, tour=True)


@pytest.mark.parametrize("stored", [1, 1e8], ids=["depth first", "plunging"])
def test_branching_closes_the_gap_however_few_nodes_may_wait(stored, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "_MOST_STORED", stored)
    nodes = 0
    for seed in range(4):
        problem = branching_problem(seed)
        search = BranchAndCut(problem, run := Run(problem))
        search.solve()
        nodes += search._tree.nodes if hasattr(search, "_tree") else 0
        assert run.value == run.bound == sn.solve(problem, "subset-dp").value
    assert nodes > 10


def test_branching_ends_at_the_requested_gap():
    problem = branching_problem(0)
    BranchAndCut(problem, run := Run(problem, gap=0.9)).solve()
    assert run.is_within(0.9) and not run.proved
    assert run.bound >= sn.solve(problem, "subset-dp").value
