import random

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.cheap_path.bounds import FlowDual, group_bound
from stochnet.algorithms.steiner.cheap_path.local_search import LocalSearch
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.run import Run
from stochnet.problems.network import Network
from support import paths, tiny
from support.reference import data_file


@pytest.mark.parametrize("seed", range(10))
def test_every_method_against_enumeration(seed):
    case = paths.pairs_case(seed)
    problem, optimum = sn.CheapPath(*case), paths.pairs_optimum(*case)
    exact = [sn.solve(problem), sn.solve(problem, "mip", solver="cbc" if seed < 2 else "highs")]
    for result in exact:
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    dual = FlowDual(problem)
    relaxed = sn.solve(problem, "lp").bound
    assert 0.9 * relaxed <= max(dual.advance() for _ in range(300)) <= relaxed + 1e-7
    assert max(relaxed, group_bound(problem, Run(problem))) <= optimum + 1e-7
    waiting = sn.solve(problem, "wait-and-see")
    assert waiting.value <= waiting.guarantee * optimum + 1e-9
    sampled = [sn.solve(problem, "sample-and-augment", seed=s) for s in range(10)]
    assert np.mean([r.value for r in sampled]) <= sampled[0].guarantee * optimum
    for result in sampled:
        assert result.value == pytest.approx(paths.path_plan_cost(*case, result.plan.first_stage))


@pytest.mark.parametrize(("seed", "factor"), [(0, 5), (2, 4)])
def test_the_search_alone_beats_sampling(seed, factor):
    problem = sn.generate("cheap-path", seed=seed)
    optimum = sn.solve(problem, "mip").value
    sampled = [sn.solve(problem, "sample-and-augment", seed=s) for s in range(10)]
    assert sampled[0].guarantee == factor
    assert optimum < np.mean([r.value for r in sampled]) <= factor * optimum
    run = Run(problem)
    search = LocalSearch(problem, run)
    for _ in range(10):
        search.restart()
        search.perturb()
        search.rebuild()
    assert run.value <= 1.02 * optimum


def slow_moats(graph, pairs):
    """The dual of moat growing, one event at a time."""
    moat, width, dual = {v: frozenset([v]) for v in graph}, dict.fromkeys(graph, 0.0), 0.0
    while active := {moat[v] for s, t in pairs if moat[s] != moat[t] for v in (s, t)}:
        step, u, v = min(
            ((cost - width[u] - width[v]) / speed, u, v)
            for u, v, cost in graph.edges(data="weight")
            if moat[u] != moat[v] and (speed := (moat[u] in active) + (moat[v] in active))
        )
        dual += step * len(active)
        width = {v: w + step * (moat[v] in active) for v, w in width.items()}
        moat |= dict.fromkeys(moat[u] | moat[v], moat[u] | moat[v])
    return dual


@pytest.mark.parametrize("seed", range(10))
def test_the_forest_and_the_routes_against_slow_versions(seed):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 30, 55, costs=(0, 2 + 50 * (seed % 2)))
    network, pairs = Network.of(graph, "weight"), [rng.sample(range(30), 2) for _ in range(5)]
    forest, dual = steiner_forest(network.graph, network.cost, np.array(pairs))
    kept = nx.Graph(network.labelled(forest))
    assert nx.is_forest(kept) and all(nx.has_path(kept, s, t) for s, t in pairs)
    assert network.cost[forest].sum() <= 2 * dual + 1e-9
    assert dual == pytest.approx(slow_moats(graph, pairs))
    length, load = route_pairs(network.graph, network.cost, np.array(pairs), np.ones(5))
    assert length.tolist() == [nx.dijkstra_path_length(graph, s, t) for s, t in pairs]
    assert load @ network.cost == length.sum()


def test_the_forest_keeps_the_path_between_two_growing_moats():
    network = Network.of(tiny.weighted([(0, 1, 10), (1, 2, 1), (2, 3, 10)]), "weight")
    assert steiner_forest(network.graph, network.cost, np.array([[0, 1], [2, 3]]))[0].all()


@pytest.mark.parametrize("factor", [0.5, 3, 100])
def test_rent_or_buy_both_ways(factor):
    graph, pairs, _ = paths.pairs_case(4)
    demands = [(s, t, k + 1) for k, (s, t, _) in enumerate(pairs)]
    problem = sn.CheapPath.from_rent_or_buy(graph, demands, factor)
    optimum = paths.rent_or_buy_optimum(graph, demands, factor)
    assert factor * sn.solve(problem).value == pytest.approx(optimum)
    assert paths.rent_or_buy_optimum(*problem.to_rent_or_buy(factor)) == pytest.approx(optimum)


def test_awkward_instances():
    graph = nx.MultiGraph(tiny.weighted([("007", (1, 2), 3), ((1, 2), 7, 0), ("x", "y", 5)]))
    graph.add_edge("x", "y", weight=2)
    problem = sn.CheapPath(graph, {("007", 7): 0.5, ("x", "y"): 0.1, (7, 7): 0.2, (7, "x"): 0}, 4)
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(3 + 0.8))
    assert result.recourse(("y", "x")).cost == 8 and result.recourse((7, "007")).cost == 0
    with pytest.raises(sn.InfeasibleError, match="no path joins"):
        result.recourse((7, "x"))
    assert sn.solve(sn.CheapPath(graph, [(7, "x", 1)], 2)).status == "infeasible"
    for row in sn.compare(sn.CheapPath.to_root(graph, 7, [], 2)):
        assert not row.value and not row.bound


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(0, 1, 0.7), (1, 2, 0.7)], "sum to 1.4"),
        ([(0, 9, 1)], "pair 1: node 9 is not in the graph"),
        ([(0, 1)], r"expected \(source, target, probability\)"),
        ([(0, 1, -1)], "must not be negative"),
        ({1: 0.5}, "to_root"),
    ],
)
def test_bad_pairs(pairs, message):
    with pytest.raises(sn.InputError, match=message):
        sn.CheapPath(nx.path_graph(3), pairs, 2, weight=None)


def test_a_steiner_file_with_dear_recourse_gives_the_steiner_tree():
    path = next(iter(sorted(data_file("steinlib").glob("b01*"))))
    assert sn.solve(sn.read(path, kind="cheap-path", inflation=100)).value == pytest.approx(82)
    assert len(sn.read(path, kind="cheap-path", inflation=2, pair_up=True).pairs) == 5
    with pytest.raises(sn.InputError, match="--inflation"):
        sn.read(path, kind="cheap-path")
