import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.preplanning.vertex_cover.bounds import dual_bound
from stochnet.algorithms.preplanning.vertex_cover.published import degree_threshold
from stochnet.problems.preplanning.vertex_cover.covers import cover
from support.reference import data_file

independent = sn.PreplanVertexCover.independent


def enumerated(weights, edges, chances, inflation):
    subsets = [set(s) for k in range(len(weights) + 1) for s in itertools.combinations(weights, k)]

    def total(now):
        cost = sum(weights[v] for v in now)
        for on in itertools.product([0, 1], repeat=len(edges)):
            bare = [e for e in itertools.compress(edges, on) if now.isdisjoint(e)]
            covers = (s for s in subsets if not any(s.isdisjoint(e) for e in bare))
            chance = math.prod(p if x else 1 - p for p, x in zip(chances, on, strict=True))
            cost += chance * inflation * min(sum(weights[v] for v in s) for s in covers)
        return cost

    return min(map(total, subsets))


@pytest.mark.parametrize("seed", range(8))
def test_against_enumeration(seed):
    rng = random.Random(seed)
    weights = {v: rng.randint(0, 9) for v in ["007", (1, 2), 3, "d"]}
    edges = rng.sample(list(itertools.combinations_with_replacement(weights, 2)), 5)
    chances, inflation = [rng.choice([0, 0.1, 0.3, 0.6, 1]) for _ in edges], rng.uniform(0.8, 5)
    problem = independent(weights, dict(zip(edges, chances, strict=True)), inflation, edges=edges)
    optimum = enumerated(weights, edges, chances, inflation)
    best = sn.solve(problem)
    for result in (
        best,
        sn.solve(problem, "mip", warm_start=best, solver="highs" if seed else "cbc"),
    ):
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    assert dual_bound(problem) <= optimum + 1e-9
    assert sn.solve(problem, "lp-rounding").value <= 4 * optimum + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_k_matching_keeps_its_guarantee(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(8, 11, seed)
    problem = independent(graph, rng.choice([0.03, 0.1, 0.3, 1]), rng.choice([2, 3, 5, 20]))
    published, exact = sn.compare(problem, ["k-matching", "subset-dp"])
    assert published.guarantee == (2 if problem.inflation == 2 else 4)
    assert exact.value - 1e-9 <= published.value <= published.guarantee * exact.value + 1e-9


def test_the_threshold_is_rounded_up_unless_it_is_whole():
    assert [degree_threshold(p, 4) for p in (1, 0.25, 0.2, 0.1)] == [1, 1, 2, 3]
    assert degree_threshold(0.1, 1 / (1 - 0.9**3)) == 3


def test_k_matching_claims_only_what_is_proved():
    weighted = independent({"a": 1, "b": 100}, 0.5, 4, edges=[("a", "b")])
    assert sn.solve(weighted, "k-matching").guarantee is None
    assert sn.solve(independent(nx.cycle_graph(30), 0.01, 4), "k-matching").guarantee == 5
    with pytest.raises(sn.UnsuitedError, match="one probability"):
        sn.solve(independent(nx.path_graph(3), [0.1, 0.2], 4), "k-matching")


@pytest.mark.parametrize(("n", "m"), [(12, 30), (20, 45), (60, 55), (30, 80)])
def test_the_assumed_recourse_against_the_mip(n, m):
    ends = np.array(nx.gnm_random_graph(n, m, seed=n).edges)
    cost = np.random.default_rng(n).integers(1, 9, n).astype(float)
    chosen, exact = cover(ends, cost)
    problem = sn.PreplanVertexCover(dict(enumerate(cost)), [(1, ends.tolist())], 2)
    least = sn.solve(problem, "mip").value
    assert chosen[ends].any(axis=1).all() and exact == (n != 30)
    assert least <= cost[chosen].sum() <= (1 if exact else 2) * least
    waiting = independent(problem.weights, 0.01, 2, edges=ends.tolist())
    later = sn.solve(waiting, "wait-and-see").recourse(ends.tolist())
    assert (later.cost, later.optimal) == (2 * least, True)


def test_auto_beyond_the_exact_program():
    """Every edge of K(2, 12) is covered by the two hubs."""
    result = sn.solve(independent(nx.complete_bipartite_graph(2, 12), 0.3, 3, weight=None))
    assert (result.plan.first_stage, result.value, result.stderr) == ((0, 1), 2, None)
    assert result.bound <= 2


def test_recourse_for_a_scenario_that_was_not_listed():
    result = sn.solve(sn.PreplanVertexCover({"a": 1, "b": 2, "c": 3}, [(1, [("a", "b")])], 2))
    later = result.recourse([("a", "c"), ("b", "c")])
    assert (later.bought, later.cost, later.optimal) == (("b",), 4, True)
    with pytest.raises(sn.InputError, match="'z'"):
        result.recourse([("a", "z")])


def test_a_pace_graph(tmp_path):
    path, kind = data_file("vertex-cover/vc-exact_005.gr"), "preplan-vertex-cover"
    with pytest.raises(sn.InputError, match="needs --probability"):
        sn.read(path, kind=kind, inflation=5)
    problem = sn.read(path, kind=kind, probability=0.1, inflation=5)
    sn.write(problem, tmp_path / "problem.json")
    assert sn.read(tmp_path / "problem.json") == problem
    assert sn.solve(problem, "k-matching").details["k"] == 3
    with pytest.raises(sn.TooLargeError, match="method auto"):
        sn.solve(problem, "mip")
