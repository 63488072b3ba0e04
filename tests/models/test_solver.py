"""The solver layer, on every backend, with a test for each known trap of the solver stack."""

import gc
import math
import multiprocessing
import os
import random
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import highspy
import networkx as nx
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.models.solver import Column, Solver
from stochnet.models.solver import highs as highs_backend
from stochnet.models.solver.highs_hosts import InChild
from support.solvers import market_split
from support.tiny import hub_example, random_graph, steiner_optimum, subsets

BACKENDS = ["highs", "cbc", "appsi_highs"]  # the last stands for any solver reached by name


@pytest.fixture(params=BACKENDS)
def run(request):
    return sn.Run(hub_example(), solver=request.param)


def knapsack(values, weights, limit):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(values)), domain=pyo.Binary)
    m.objective = pyo.Objective(
        expr=sum(v * m.x[i] for i, v in enumerate(values)), sense=pyo.maximize
    )
    m.room = pyo.Constraint(expr=sum(w * m.x[i] for i, w in enumerate(weights)) <= limit)
    return m


def random_knapsack(seed, base=0):
    rng = random.Random(seed)
    values, weights = (
        [base + rng.randint(1, 30) for _ in range(12)],
        [rng.randint(5, 30) for _ in range(12)],
    )
    fitting = (items for items in subsets(range(12)) if sum(weights[i] for i in items) <= 70)
    return values, weights, max(sum(values[i] for i in items) for items in fitting)


@pytest.mark.parametrize("scale", [1e-12, 1e-8, 1, 1e15, 1e21])
def test_a_maximum_is_found_at_any_objective_scale(run, scale):
    values, weights, best = random_knapsack(1)
    solution = Solver(knapsack([v * scale for v in values], weights, 70), run).solve()
    assert solution.ending == "optimal"
    assert (solution.objective / scale, solution.bound / scale) == pytest.approx((best, best))


@pytest.mark.parametrize("scale", [1e-12, 1e-9, 1e15])
def test_tiny_and_huge_matrix_entries_are_kept(run, scale):
    values, weights, best = random_knapsack(2)
    model = knapsack(values, [w * scale for w in weights], 70.5 * scale)
    assert Solver(model, run).solve().objective == pytest.approx(best)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("huge", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("seed", range(4))
def test_prohibitive_costs_do_not_blur_the_others(solver, huge, seed):
    rng = random.Random(seed)
    graph = random_graph(rng, 8, 15)
    for edge in rng.sample(list(graph.edges), 3 if seed % 2 else 8):
        graph.edges[edge]["weight"] = huge
    result = sn.solve(sn.Steiner(graph, range(4)), "mip", solver=solver)
    optimum = steiner_optimum(graph, range(4))
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("seed", range(4))
def test_the_scale_follows_the_optimum_down_through_several_sizes(solver, seed):
    rng = random.Random(seed)
    graph = nx.complete_graph(7)
    for u, v in graph.edges:
        size = 1e-9 if v - u == 1 or v < 3 else 1.0 if v - u == 2 else 1e12
        graph[u][v]["weight"] = size * rng.randint(1, 9)
    result = sn.solve(sn.Steiner(graph, [0, 2, 6]), "mip", solver=solver)
    assert result.value == pytest.approx(steiner_optimum(graph, [0, 2, 6]), rel=1e-9, abs=0)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("relax", [True, False])
@pytest.mark.parametrize(
    ("limits", "ending"), [((None, None), "unbounded"), ((1, 0), "infeasible"), ((0, 1), "optimal")]
)
def test_a_variable_in_no_constraint(solver, relax, limits, ending):
    m = knapsack([5, 4], [1, 1], 1)
    m.loose = pyo.Var(bounds=limits)
    m.objective.set_value(m.objective.expr - m.loose)
    assert Solver(m, sn.Run(hub_example(), solver=solver), relax=relax).solve().ending == ending


def test_values_keep_more_digits_than_cbc_prints(run):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.objective = pyo.Objective(expr=m.x)
    m.least = pyo.Constraint(expr=3 * m.x >= 1000)
    assert Solver(m, run).solve().objective == pytest.approx(1000 / 3, rel=1e-12)


@pytest.mark.parametrize(("relax", "best"), [(False, 3), (True, 3.5)])
def test_a_row_with_entries_of_every_size_is_solved(run, relax, best):
    m = knapsack([1, 2, 1, 7], [1e-9, 1, 1, 1e15], 1.5)
    solution = Solver(m, run, relax=relax).solve()
    assert (solution.ending, solution.objective) == ("optimal", pytest.approx(best))


def test_a_row_too_wide_to_scale_is_refused_by_name(run):
    m = knapsack([1, 1], [1, 1], 1)
    m.y = pyo.Var([0, 1], domain=pyo.Integers)
    m.wide = pyo.Constraint(expr=1e-9 * m.y[0] + 1e15 * m.y[1] == m.x[0])
    with pytest.raises(sn.InputError, match="constraint wide run from 1e-09 to 1e\\+15"):
        Solver(m, run)


@pytest.mark.parametrize("seed", range(4))
def test_optimal_means_a_gap_far_below_the_default(run, seed):
    values, weights, best = random_knapsack(seed, base=100_000)
    assert Solver(knapsack(values, weights, 70), run).solve().objective == pytest.approx(
        best, abs=0.1
    )


@pytest.mark.parametrize("relax", [True, False])
def test_an_infeasible_model_has_no_objective(run, relax):
    solution = Solver(knapsack([1, 2], [1, 1], -1), run, relax=relax).solve()
    assert (solution.ending, solution.objective, solution.bound) == ("infeasible", None, None)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_duals_are_in_the_models_own_terms(run, unit):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], domain=pyo.NonNegativeReals)
    m.objective = pyo.Objective(
        expr=3e-7 * m.x[0] + 1e-7 * m.x[1] + 1e-7 * unit, sense=pyo.maximize
    )
    m.total = pyo.Constraint(expr=1e-10 * (m.x[0] + m.x[1]) == 5e-10 * unit)
    m.window = pyo.Constraint(expr=(unit, m.x[0], 2 * unit))
    solver = Solver(m, run)
    assert solver.solve().objective / unit == pytest.approx(10e-7)
    assert [x.value / unit for x in m.x.values()] == pytest.approx([2, 3])
    assert [solver.duals()[row] for row in (m.total, m.window)] == pytest.approx([1000, 2e-7])


def test_cuts_are_enforced_on_integer_solutions_too(run):
    values, weights, best = random_knapsack(3)
    m = knapsack(values, weights, 100)
    m.cuts = pyo.ConstraintList()

    def forbid_if_overfull():
        chosen = [i for i in m.x if m.x[i].value > 1 - 1e-6]
        if sum(weights[i] for i in chosen) > 70 and len(m.cuts) < 3:
            yield sum(m.x[i] for i in chosen) <= len(chosen) - 1
        elif sum(weights[i] for i in chosen) > 70:
            yield sum(w * m.x[i] for i, w in enumerate(weights)) <= 70

    assert Solver(m, run).solve_with_cuts(forbid_if_overfull).objective == pytest.approx(best)
    assert len(m.cuts) > 1


def test_a_cut_may_bring_in_a_variable_that_nothing_else_uses(run):
    m = knapsack([5, 4], [1, 1], 2)
    m.spare = pyo.Var(bounds=(0.5, 1))
    m.cuts = pyo.ConstraintList()
    cuts = [[], [m.x[0] + m.x[1] + m.spare <= 2]]
    assert Solver(m, run).solve_with_cuts(lambda: cuts.pop() if cuts else []).objective == 5


def test_column_generation_reaches_the_full_lp(run):
    """Cover the three sides of a triangle: singletons cost 3, and half of each pair costs 1.5."""
    m = pyo.ConcreteModel()
    m.use = pyo.VarList(domain=pyo.NonNegativeReals)
    singles = [m.use.add() for _ in range(3)]
    m.objective = pyo.Objective(expr=sum(singles))
    m.covered = pyo.Constraint(range(3), rule=lambda m, i: singles[i] >= 1)
    solver = Solver(m, run)

    def price():
        duals = solver.duals()
        rows = sorted(m.covered.values(), key=duals.get)[1:]
        if sum(duals[row] for row in rows) > 1 + 1e-6:
            yield Column(m.use.add(), 1.0, [(row, 1.0) for row in rows])

    assert solver.solve_with_columns(price).bound == pytest.approx(1.5)
    assert Solver(m, run).solve().objective == pytest.approx(1.5)  # the model has them too


@pytest.mark.parametrize("backend", ["highs", "cbc"])
def test_a_warm_start_is_used_and_a_time_limit_is_not_called_optimal(backend):
    rng = random.Random(0)
    hidden = [rng.randint(0, 1) for _ in range(60)]
    m = market_split()
    m.is_hidden = pyo.Var(domain=pyo.Binary)
    m.needle = pyo.ConstraintList()
    for _ in range(7):  # a reward for hitting seven subset sums at once
        row = [rng.randint(0, 999) for _ in hidden]
        off = sum(a * (m.x[j] - hidden[j]) for j, a in enumerate(row))
        m.needle.add(off <= 60_000 * (1 - m.is_hidden))
        m.needle.add(off >= -60_000 * (1 - m.is_hidden))
    m.objective.set_value(m.objective.expr + 10_000 * (1 - m.is_hidden))
    start = [(m.is_hidden, 1), *zip(m.x.values(), hidden, strict=True)]
    solution = Solver(m, sn.Run(hub_example(), 1.5, solver=backend)).solve(start)
    assert solution.ending == "stopped"
    assert m.is_hidden.value == 1


def test_earlier_lp_solves_are_added_to_the_limit_that_highs_counts_them_against():
    run = sn.Run(hub_example(), time_limit=50)
    solver = Solver(sn.model(sn.generate("stochastic-steiner")), run, relax=True)
    solver.solve()
    highs = solver._backend._host.worker.highs
    used = highs.getRunTime()
    solver.solve()
    assert used > 0
    assert highs.getOptionValue("time_limit")[1] >= used + run.remaining


@pytest.mark.skipif(sys.platform == "win32", reason="sends itself a POSIX signal")
@pytest.mark.parametrize("backend", ["highs", "cbc"])
def test_ctrl_c_stops_the_solver(backend):
    run = sn.Run(hub_example(), solver=backend)
    solver = Solver(market_split(), run)
    threading.Timer(1.0, os.kill, [os.getpid(), signal.SIGINT]).start()
    solution = solver.solve()
    assert run.interrupted
    assert solution.ending == "stopped"
    assert solution.objective is not None


def test_a_solver_that_overruns_is_left_behind_with_its_incumbent(monkeypatch):
    release = threading.Event()
    real_run = highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda self: (real_run(self), release.wait(60)))
    solution = Solver(market_split(), sn.Run(hub_example(), 0.5)).solve()
    release.set()
    assert solution.ending == "stopped"
    assert solution.objective >= solution.bound


@pytest.fixture
def in_child(monkeypatch):
    monkeypatch.setattr(highs_backend, "MOST_ENTRIES_IN_THREAD", 0)


def test_a_large_model_is_solved_in_a_child_process_that_serves_again(in_child):
    values, weights, best = random_knapsack(1)
    children = set()
    for _ in range(2):
        solver = Solver(knapsack(values, weights, 70), sn.Run(hub_example()))
        assert solver.solve().objective == best
        children.add(solver._backend._host.process.pid)
        del solver
        gc.collect()
    assert len(children) == 1
    assert sn.solve(hub_example(), "mip", formulation="cut").value == pytest.approx(12.5)


@pytest.mark.skipif(sys.platform == "win32", reason="pauses a process by a POSIX signal")
def test_a_child_that_overruns_is_killed_and_its_incumbent_kept(in_child, monkeypatch):
    run, children = sn.Run(hub_example()), []
    solver = Solver(market_split(), run)

    def deaf(host):
        children.append(host.process)
        host.process.send_signal(signal.SIGSTOP)

    monkeypatch.setattr(InChild, "stop", deaf)
    solver._backend.progress = lambda value, bound: value < math.inf and run.interrupt()
    solution = solver.solve()
    assert solution.ending == "stopped" and solution.objective >= solution.bound
    assert children[0].returncode == -signal.SIGKILL
    assert sn.solve(hub_example(), "mip").value == pytest.approx(12.5)


def test_the_time_limit_covers_building_the_model(caplog):
    problem = sn.generate("stochastic-steiner", "large")
    result = sn.solve(problem, "mip", time_limit=0.3)
    assert (result.status, result.notes) == ("unknown", ["stopped at the time limit of 0.3 s"])
    assert not caplog.records


def test_threads_and_spawned_processes_solve_after_a_threaded_solve_elsewhere():
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.minimize(other.addVariable(lb=1))
    sn.solve(hub_example(), "mip")
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawn)):
        with pool:
            results = pool.map(sn.solve, [hub_example()] * 2, ["mip"] * 2, timeout=120)
            assert [result.value for result in results] == pytest.approx([12.5] * 2)


def test_an_unknown_solver_is_named():
    with pytest.raises(sn.InputError, match="the solver 'nonesuch' is not installed"):
        sn.solve(hub_example(), "mip", solver="nonesuch")
