import random
from statistics import mean

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.predesign import auto, bounds
from stochnet.algorithms.steiner.predesign.clustering import Dendrogram
from stochnet.algorithms.steiner.predesign.local_search import LocalSearch
from stochnet.algorithms.steiner.predesign.published import groups
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.instances.steiner.predesign import random_instance
from stochnet.problems.steiner.predesign.recourse import NearestFirst
from support import tiny
from support.predesign import all_values, case, ultrametric_case
from support.reference import data_file


@pytest.mark.parametrize("seed", range(8))
def test_values_methods_and_bounds_against_enumeration(seed):
    problem = case(seed)
    values = all_values(problem)
    optimum = values.min()
    for bits in random.Random(seed).sample(range(len(values)), 10):
        edges = [edge for e, edge in enumerate(problem.edges) if bits >> e & 1]
        assert problem.evaluate({"first_stage": edges}) == pytest.approx(values[bits])
    for method, solver in [("auto", "highs"), ("mip", "highs" if seed % 4 else "cbc")]:
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    for method in ("small-probabilities", "spanning-tree", "tree-embedding"):
        results = [sn.solve(problem, method, seed=s) for s in range(5)]
        assert mean(r.value for r in results) <= results[0].guarantee * optimum + 1e-9
        assert (results[0].bound or 0) <= optimum + 1e-9
    for prove in (bounds.prove_by_ascent, bounds.prove_by_balls):
        prove(problem, run := Run(problem))
        assert (run.bound or 0) <= optimum + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_trees_are_solved_exactly(seed):
    problem = case(seed, nodes=8, edges=7)
    result = sn.solve(problem, "tree-exact")
    assert (result.status, result.value) == ("optimal", pytest.approx(all_values(problem).min()))
    with pytest.raises(sn.InputError, match="without cycles"):
        sn.solve(case(seed), "tree-exact")


@pytest.mark.parametrize("seed", range(5))
def test_clustering_is_within_five_on_ultrametrics(seed):
    problem = ultrametric_case(seed)
    result = sn.solve(problem, "ultrametric-clustering")
    assert result.guarantee == 5 and result.value <= 5 * all_values(problem).min()
    assert sn.solve(case(2 * seed), "ultrametric-clustering").guarantee is None


def test_a_small_side_is_absorbed_and_cannot_represent():
    """Client 1 alone is below 1/4, and so is 2, until it absorbs the distant 3."""
    graph = tiny.weighted([(0, 1, 1), (1, 2, 5), (2, 3, 9)])
    problem = sn.SteinerPredesign(graph, 0, {1: 0.1, 2: 0.1, 3: 0.2}, 2)
    assert sorted(Dendrogram(problem).representatives(0.25, 0.5)) == [0, 2]


def test_groups_expect_at_most_one_client():
    chances = np.random.default_rng(0).random(50)
    parts = groups(chances)
    assert sorted(i for part in parts for i in part) == list(range(50))
    assert max(chances[part].sum() for part in parts) <= 1 and len(parts) <= 2 * chances.sum()


@pytest.mark.parametrize("seed", range(5))
def test_the_policy_joins_the_nearest_client_first(seed):
    rng = np.random.default_rng(seed)
    problem = random_instance(rng, 40, 12)
    network, root = problem.network, problem.root_number
    prices = rng.random(len(network.edges)) * (rng.random(len(network.edges)) < 0.8)
    active = rng.random((4, 12)) < 0.6
    costs, _ = NearestFirst(network.graph, prices, root, problem.client_numbers).serve(active)
    graph = tiny.weighted([(*edge, p) for edge, p in zip(network.edges, prices, strict=True)])
    for row, cost in zip(active, costs, strict=True):
        joined, spent = {root}, 0.0
        while waiting := set(problem.client_numbers[row]) - joined:
            distance, paths = nx.multi_source_dijkstra(graph, joined)
            nearest = min(waiting, key=distance.get)
            joined, spent = joined | set(paths[nearest]), spent + distance[nearest]
        assert cost == pytest.approx(spent)


def test_many_clients_are_sampled():
    problem = random_instance(np.random.default_rng(0), 40, 20)
    result = sn.solve(problem)
    assert result.status == "feasible" and 0 < result.stderr < 0.03 * result.value
    assert 0.4 * result.value < result.bound < result.value == problem.evaluate(result.plan)
    assert any("nearest first" in note for note in result.notes)
    assert result.value < sn.solve(problem, "wait-and-see").value
    sampled = sn.solve(problem, "saa", samples=5, replications=2)
    assert sampled.bound is None and sampled.details["confidence"] == 0.95
    with pytest.raises(sn.TooLargeError, match="saa"):
        sn.solve(problem, "mip")


def test_recourse_for_new_clients():
    """Each of a and b is nearer to the root than to the other, but the hub serves both for less."""
    edges = [("r", "a", 5), ("r", "b", 5), *(("hub", v, 3) for v in "rab")]
    problem = sn.SteinerPredesign(tiny.weighted(edges), "r", {"a": 0.1}, 2)
    result = sn.solve(problem)
    best, quick = result.recourse(["a", "b"]), result.recourse(["a", "b"], search=False)
    assert (best.cost, best.optimal, len(best.bought)) == (18, True, 3)
    assert (quick.cost, quick.optimal) == (20, False)
    assert result.recourse([]).bought == ()
    with pytest.raises(sn.InputError, match="client 'z' is not in the graph"):
        result.recourse(["z"])


@pytest.mark.parametrize("clients", [{}, {0: 1, 1: 0, "far": 0}, {1: 1, 2: 0.5}])
def test_awkward_inputs(clients):
    graph = nx.MultiGraph(tiny.weighted([(0, 1, 0), (1, 2, 0), (0, 2, 4), ("far", (7,), 1)]))
    graph.add_edge(0, 1, weight=3)
    for result in sn.compare(sn.SteinerPredesign(graph, 0, clients, 2)):
        assert result.value == 0 or result.method in ("lp", "tree-exact"), result
    assert sn.solve(sn.SteinerPredesign(graph, 0, {"far": 0.1}, 2)).status == "infeasible"


@pytest.mark.parametrize(
    ("clients", "inflation", "message"),
    [
        ({1: 1.5}, 2, "client 1 must be at most 1"),
        ({1: "x"}, 2, "must be a number"),
        ({9: 0.5}, 2, "client 9 is not in the graph"),
        ([1], 2, "must map each node"),
        ({1: 0.5}, 0.5, "at least 1"),
    ],
)
def test_bad_input(clients, inflation, message):
    with pytest.raises(sn.InputError, match=message):
        sn.SteinerPredesign(nx.path_graph(3), 0, clients, inflation, weight=None)


def test_sure_clients_make_a_steiner_tree_problem():
    path, kind = data_file("steinlib/b01.stp"), "steiner-predesign"
    result = sn.solve(sn.read(path, kind=kind, probability=1, inflation=2))
    assert (result.status, result.value) == ("optimal", 82)
    with pytest.raises(sn.InputError, match="--probability"):
        sn.read(path, kind=kind, inflation=2)


def test_with_exact_values_and_a_gap_auto_goes_on_until_it_is_stopped(monkeypatch):
    problem, perturb, calls = (
        random_instance(np.random.default_rng(0), 30, 6),
        LocalSearch.perturb,
        [],
    )

    def counted(search):
        calls.append(search)
        if len(calls) == 30:
            search.run.interrupt()
        return perturb(search)

    monkeypatch.setattr(auto, "_MOST_LISTED", 0)
    one_round = sn.solve(problem, time_limit=None)
    monkeypatch.setattr(LocalSearch, "perturb", counted)
    result = sn.solve(problem)
    assert len(calls) == 30 and result.stderr is None
    assert one_round.bound <= result.bound < result.value <= one_round.value


def test_the_limit_ends_the_valuing_of_a_first_plan():
    problem = random_instance(np.random.default_rng(0), 40, 20)
    late = Run(problem, -60.0)
    with pytest.raises(OutOfTime), late.enforced():
        late.offer({"first_stage": []})
