import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.rerouting import reroute
from stochnet.algorithms.maybecast.client_paths.trees import from_root
from stochnet.algorithms.maybecast.independent.dual_ascent import ascent_bound
from stochnet.algorithms.maybecast.independent.local_search import TreeSearch
from stochnet.algorithms.maybecast.independent.mettu_plaxton import sparse_hubs
from stochnet.algorithms.maybecast.independent.published import factor
from stochnet.core.run import Run
from stochnet.instances.maybecast.independent import random_maybecast
from stochnet.problems.maybecast.independent import Maybecast
from support import maybecast as tiny
from support.reference import data_file, expected


def test_the_constant_of_the_thesis_and_ours():
    assert 36.4 < factor(1.52, 1.55, 0.361) <= 36.5
    problem = tiny.grid(3, 0.5)
    assert sn.solve(problem, "gathering").guarantee == pytest.approx(45.53, abs=0.01)
    sparse = sn.solve(problem, "gathering", subroutine="mettu-plaxton")
    assert sparse.guarantee == pytest.approx(83.42, abs=0.01)


@pytest.mark.parametrize("m", [10, 30])
def test_shortest_paths_are_poor_on_the_grid(m):
    problem = tiny.grid(m, 0.5)
    assert sn.solve(problem, "shortest-paths").value == pytest.approx(0.5 * m * m)
    for facility in ("myz", "mettu-plaxton"):
        assert sn.solve(problem, "gathering", subroutine=facility).value <= 2 * m


def test_plans_and_bounds_enclose_the_optimum():
    ratios, searched, bounds = [], [], []
    for seed in range(15):
        problem = tiny.problem_of(seed, 25, 40, 9)
        run, optimum = Run(problem), sn.solve(problem, "subset-dp").value
        for facility in ("myz", "mettu-plaxton"):
            result = sn.solve(problem, "gathering", subroutine=facility)
            assert optimum - 1e-9 <= result.value <= result.guarantee * optimum
            ratios.append(result.value / optimum)
        ascents = [ascent_bound(problem, run, overlap, 1.5) for overlap in (0.3, 2, 100)]
        prove_by_moats(problem, run)
        assert max(run.bound, *ascents) <= optimum + 1e-9
        bounds.append(ascents[-1] / optimum)

        search = TreeSearch(problem, from_root(problem)[1])
        before = search.value()
        while search.sweep(run):
            assert search.value() < before
            before = search.value()
        assert before == pytest.approx(problem.evaluate(problem.plan(search.via)))
        searched.append(before / optimum)
    assert max(ratios) > 1.02
    assert np.mean(searched) < 1.02
    assert np.mean(bounds) > 0.97


def test_a_sweep_stops_at_the_limit():
    problem = tiny.grid(5, 0.5)
    search = TreeSearch(problem, from_root(problem)[1])
    assert search.sweep(Run(problem, time_limit=0)) == 0 < search.sweep(Run(problem))


def test_rerouting_joins_the_grids_paths():
    problem = tiny.grid(5, 0.5)
    plan = reroute(problem, problem.plan(from_root(problem)[1]), Run(problem))
    assert problem.evaluate(plan) == pytest.approx(sn.solve(problem).value, rel=0.05)


@pytest.mark.parametrize("epsilon", [0.2, 0.36, 0.8])
def test_each_sparse_hub_gathers_enough(epsilon):
    problem = random_maybecast(np.random.default_rng(1), 200, 80, 0.6)
    network, demand = (
        problem.network,
        np.bincount(problem.client_numbers, problem.probabilities, 200),
    )
    is_hub = sparse_hubs(network.graph, network.cost, demand, np.arange(200), epsilon, Run(problem))
    graph = nx.Graph()
    graph.add_weighted_edges_from(network.to_json()["edges"])
    cells = nx.voronoi_cells(graph, np.flatnonzero(is_hub).tolist()).values()
    assert len(cells) > 2
    assert min(demand[list(cell)].sum() for cell in cells) >= epsilon


def test_the_ascent_does_not_depend_on_its_pauses(monkeypatch):
    problem = random_maybecast(np.random.default_rng(0), 400, 60, 0.9)
    whole = ascent_bound(problem, Run(problem), 4.0, 2.0)
    monkeypatch.setattr(
        "stochnet.algorithms.maybecast.independent.dual_ascent._ARCS_BETWEEN_CHECKS", 1
    )
    assert ascent_bound(problem, Run(problem), 4.0, 2.0) == pytest.approx(whole)


def test_auto_beyond_the_exact_methods(monkeypatch):
    monkeypatch.setattr("stochnet.algorithms.maybecast.independent.auto._NODES_SEARCHED", 1000)
    problem = random_maybecast(np.random.default_rng(0), 400, 60, 0.9)
    result = sn.solve(problem, time_limit=None)
    assert result.gap < 0.1
    assert result.value < sn.solve(problem, "steiner-tree").value


def test_later_rounds_improve_on_the_first_starts(monkeypatch):
    monkeypatch.setattr("stochnet.algorithms.maybecast.independent.auto._NODES_SEARCHED", 1)
    problem = random_maybecast(np.random.default_rng(0), 400, 120, 0.5)
    first = sn.solve(problem, time_limit=None)
    later = sn.solve(problem, gap=0.98 * first.gap)
    assert later.gap <= 0.98 * first.gap
    assert later.value <= first.value and later.bound >= first.bound


def test_too_large_is_refused():
    problem = Maybecast(nx.path_graph(1000), 0, dict.fromkeys(range(1000), 0.5), weight=None)
    for method in ("subset-dp", "mip"):
        with pytest.raises(sn.TooLargeError, match="auto"):
            sn.solve(problem, method)


@pytest.mark.parametrize("clients", [{}, {0: 0.5}, {1: 0}])
@pytest.mark.parametrize("edges", [[(0, 1)], [(0, 1), (2, 3)]])
def test_nothing_to_pay(edges, clients):
    for result in sn.compare(Maybecast(nx.Graph(edges), 0, clients, weight=None)):
        assert (result.bound if result.method == "lp" else result.value) == 0


@pytest.mark.parametrize(
    ("options", "fault"), [({"epsilon": 1}, "strictly between"), ({"subroutine": "jms"}, "myz")]
)
def test_bad_options(options, fault):
    with pytest.raises(sn.InputError, match=fault):
        sn.solve(tiny.grid(2, 0.5), "gathering", **options)


def test_certain_clients_need_a_steiner_tree():
    row = expected("steinlib")[0]
    path = data_file(f"steinlib/{row['file']}")
    result = sn.solve(sn.read(path, kind="maybecast", probability=1))
    assert (result.status, result.value) == ("optimal", pytest.approx(float(row["value"])))
    with pytest.raises(sn.InputError, match="--probability"):
        sn.read(path, kind="maybecast")
