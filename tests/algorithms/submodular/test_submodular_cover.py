import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.engine.rounding import Rounding
from stochnet.algorithms.submodular.cover import annealing, published
from stochnet.algorithms.submodular.cover.branching import SetBranching
from stochnet.algorithms.submodular.cover.lagrangian import Lagrangian
from stochnet.algorithms.submodular.cover.moves import Moves
from stochnet.algorithms.submodular.cover.row_weighting import search
from stochnet.algorithms.submodular.set_functions import minimise
from stochnet.core.run import Run
from support.reference import data_file
from support.set_functions import masks
from support.submodular_cover import random_cover


@pytest.mark.parametrize("graph", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_every_method_against_enumeration(seed, graph):
    problem, optimum = random_cover(seed, graph=graph)
    slack = 1e-6 * optimum
    for method, solver in [("auto", "highs"), ("mip", "highs" if seed % 4 else "cbc")]:
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    lp = sn.solve(problem, "lp").bound
    for method in ("greedy", "primal-dual"):
        result = sn.solve(problem, method)
        assert result.bound - slack <= lp <= optimum + slack
        assert optimum - slack <= result.value <= result.guarantee * result.bound + slack
    assert sn.solve(problem, "cheapest-alone").value >= optimum - slack


@pytest.mark.parametrize("seed", range(9))
def test_minima_and_reduced_costs_against_enumeration(seed):
    problem, optimum = random_cover(seed, graph=True)
    _, dual = published.primal_dual_cover(problem)
    multipliers = dual * np.random.default_rng(seed).integers(0, 4, len(dual))
    lagrangian = Lagrangian(problem)
    minima, slack = lagrangian.solve(multipliers).extra, 1e-8 * optimum
    for i, (h, members) in enumerate(zip(problem.functions, problem.members, strict=True)):
        assert minimise(h, dual[members]).value >= -slack
        subsets = masks(len(h))
        values = np.array([h.value(s) for s in subsets]) - subsets @ multipliers[members]
        rises = [values[holds].min() - values.min() for holds in subsets.T]
        assert minima.least[i] == pytest.approx(values.min(), abs=slack)
        assert lagrangian.reduced_costs(minima, i) == pytest.approx(rises, abs=slack)


def test_the_greedy_factor_is_nearly_met():
    sets = {k: [k] for k in (1, 2, 3, 4)} | {"all": [1, 2, 3, 4]}
    problem = sn.SubmodularSetCover(sets, {k: 1 / k for k in (1, 2, 3, 4)} | {"all": 1.01})
    result = sn.solve(problem, "greedy")
    assert (result.value, result.guarantee) == pytest.approx((25 / 12, 25 / 12))
    assert sn.solve(problem).plan.chosen == ("all",)


def test_an_odd_cycle_has_a_fractional_lp():
    problem = sn.SubmodularVertexCover(nx.cycle_graph(5))
    rounded = sn.solve(problem, "primal-dual")
    assert (rounded.guarantee, rounded.bound) == (2, 2) and 3 <= rounded.value <= 4
    assert sn.solve(problem, "lp").bound == pytest.approx(2.5)
    assert sn.solve(problem).value == 3


def test_local_searches_reach_the_optimum_from_a_poor_plan():
    problem = sn.generate("submodular-vertex-cover", seed=2)
    run = Run(problem)
    run.offer(sn.solve(problem, "primal-dual").plan)
    annealed = problem.evaluate(problem.plan(annealing.anneal(problem, run, 1e7)))
    assert annealed <= 1.01 * sn.solve(problem).value < run.value

    plain = problem.replace(probability=1)
    everything = np.ones(len(plain.sets), dtype=bool)
    cover = search(plain.incidence, plain.fixed_costs, everything, Run(plain), 3)
    assert (cover @ plain.incidence).all()
    assert plain.fixed_costs @ cover == sn.solve(plain, "mip").value


@pytest.mark.parametrize("seed", range(8))
def test_branching_from_a_poor_plan_against_enumeration(seed):
    rng, is_whole = np.random.default_rng(seed), seed % 2 == 0
    holds = rng.random((12, 25)) < 0.35
    costs = rng.integers(0, 9, 12) if is_whole else rng.uniform(1, 2, 12) * 1e-6
    sets = {i: np.flatnonzero(row).tolist() for i, row in enumerate(holds)}
    problem = sn.SubmodularSetCover(sets, dict(enumerate(costs.tolist())))
    run, subsets = Run(problem), masks(12)
    run.offer(sn.solve(problem, "cheapest-alone").plan)
    multipliers = np.zeros(len(problem.elements))
    SetBranching(problem, run, np.arange(12), multipliers, Rounding.of(costs)).search()
    optimum = (subsets @ costs)[((subsets @ holds) == holds.any(axis=0)).all(axis=1)].min()
    assert run.proved and run.value == pytest.approx(optimum, rel=1e-9, abs=0)


def test_filling_a_set_gains_where_no_single_move_does():
    sets = {"a": [1], "b": [2], "both": [1, 2]}
    problem = sn.SubmodularSetCover(sets, {"a": 2, "b": 2, "both": lambda part: 3 * bool(part)})
    moves = Moves(problem, run := Run(problem), np.array([0, 1]))
    moves.descend()
    assert run.value == 4
    moves.close_and_open()
    assert run.value == 3


def test_auto_ends_without_a_limit_where_the_mip_is_too_large(monkeypatch):
    monkeypatch.setattr("stochnet.algorithms.submodular.cover.auto._MOST_CORE_ENTRIES", 0)
    result = sn.solve(sn.SubmodularVertexCover(nx.complete_graph(4)), time_limit=None)
    assert (result.status, result.value, result.bound) == ("feasible", 3, 2)
    assert "too many choices" in result.notes[0]


def test_a_users_constraint_holds():
    problem = sn.SubmodularSetCover({"a": [1, 2], "b": [1, 2]}, {"a": 1, "b": 3}, probability=0.5)
    m = sn.model(problem)
    m.assigned[problem.set_index("a"), problem.element_index(2)].fix(0)
    assert sn.solve(problem, model=m).plan.assignment == (("a", (1,)), ("b", (2,)))


def test_only_a_complete_model_is_exported(tmp_path):
    with pytest.raises(sn.InputError, match="too many constraints"):
        sn.export(sn.SubmodularSetCover({"a": [1, 2]}, sn.ConcaveOfWeight()), tmp_path / "m.lp")


def test_reference_files():
    result = sn.solve(sn.read(data_file("set-cover/scp49.txt")))
    assert (result.status, result.value) == ("optimal", 641)
    result = sn.solve(sn.read(data_file("vertex-cover/vc-exact_031.gr")), "primal-dual")
    assert result.bound <= 136 <= result.value <= 2 * result.bound
