"""Error bars hold the exact value, also where what is costly is rare."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binom

import stochnet as sn
from stochnet.benchmarking.judging import judged
from stochnet.benchmarking.rows import Row


def assert_covered(problem, plan, exact, widest, streams=20):
    """Most streams are within two errors and all within five, and the errors are of use."""
    found = [problem.estimate(plan, np.random.default_rng(seed)) for seed in range(streams)]
    assert all(0 < one.stderr <= widest for one in found)
    misses = np.array([abs(one.value - exact) / one.stderr for one in found])
    assert misses.max() < 5 and np.mean(misses < 2) >= 0.8


def overflow(count, chance, bins):
    present = np.arange(count + 1)
    return binom.pmf(present, count, chance) @ np.maximum(present - bins, 0)


@pytest.mark.parametrize(
    ("chance", "inflation", "bins", "widest"),
    [
        (1e-6, 1e3, 0, 0.005),
        (1e-6, 1e12, 1, 100),  # only two rare items together cost anything
        (0.5, 1e7, 27, 1),  # nothing is rare but the total
        (1e-5, 10, 0, 0.02),
        (1 - 1e-6, 100, 0, 0.5),
        (0.5, 4, 16, 0.2),
    ],
)
def test_bins(chance, inflation, bins, widest):
    problem = sn.PreplanBinPacking([0.6] * 30, inflation, probability=chance)
    assert_covered(problem, {"bins": bins}, bins + inflation * overflow(30, chance, bins), widest)


def test_a_rare_size_beside_common_small_items():
    items = [0.01] * 20 + [0.7, {0.01: 1 - 1e-7, 0.7: 1e-7}]
    problem = sn.PreplanBinPacking(items, 1e8, probability=[0.5] * 20 + [1, 1])
    assert_covered(problem, {"bins": 1}, 11, 2)


def test_a_rare_outcome_that_costs_nothing():
    problem = sn.PreplanBinPacking([0.01] * 13, 1000, probability=0.5)
    assert_covered(problem, {"bins": 0}, 1000 * (1 - 0.5**13), 3)


def test_items_from_a_function():
    problem = sn.PreplanBinPacking(lambda rng: [0.6] * (rng.random() < 2e-4), 1000)
    assert_covered(problem, {"bins": 0}, 0.2, 2, streams=3)


@pytest.mark.parametrize(("common", "dear"), [(1e-6, 1), (0.5, 1e9), (1 - 1e-6, 1)])
def test_vertex_cover(common, dear):
    """On a star with a forbidding centre, each edge costs its leaf."""
    weights, chances = [dear] + [1] * 19, [1e-7] + [common] * 19
    edges = [("centre", leaf) for leaf in range(20)]
    problem = sn.IndependentCover(dict(enumerate(weights), centre=1e12), chances, 3, edges=edges)
    exact = 3 * np.dot(weights, chances)
    assert_covered(problem, {"first_stage": []}, exact, 0.1 * exact)


@pytest.mark.parametrize(
    ("common", "rare", "dear"), [(1e-6, 1e-6, 1), (0.5, 1e-7, 1e9), (0.3, 0, 1)]
)
def test_predesign(common, rare, dear):
    """Clients share one edge, but for one far away. An unused cycle makes the value sampled."""
    graph = nx.Graph()
    graph.add_weighted_edges_from([("root", "hub", 1), ("root", "far", dear), (0, 1, 5)])
    graph.add_weighted_edges_from(("hub", client, 0) for client in range(24))
    problem = sn.SteinerPredesign(
        graph, "root", dict.fromkeys(range(24), common) | {"far": rare}, 2
    )
    exact = 2 * (1 - (1 - common) ** 24 + rare * dear)
    assert_covered(problem, {"first_stage": []}, exact, 0.1 * exact)


@pytest.mark.parametrize("common", [0, 0.5])
def test_stages_from_a_function(common):
    graph = nx.Graph([(0, "near", {"weight": 1}), (0, "far", {"weight": 1e4})])

    def sample(history, rng):
        chances = {"near": common, "far": 1e-3}
        return sn.Outcome(
            terminals=[t for t, p in chances.items() if rng.random() < p], inflation=2
        )

    problem = sn.MultistageSteiner(graph, 0, sample=sample, stages=2, max_inflation=2, samples=300)
    plan = {"first_stage": [], "recourse": lambda past: [(0, t) for t in past[-1].terminals]}
    assert_covered(problem, plan, 2 * (common + 10), 300, streams=5)


@pytest.mark.parametrize("chance", [1e-6, 1 - 1e-5])
def test_the_statistical_bound_holds_when_all_samples_are_alike(chance):
    problem = sn.PreplanBinPacking([0.6] * 30, 0.5, probability=chance)
    result = sn.solve(problem, "saa", samples=20)
    assert 15 * chance - 0.5 <= result.details["statistical_bound"] <= 15 * chance


def test_a_study_and_a_comparison_of_rare_items():
    problem = sn.PreplanBinPacking([0.6] * 30, 1000, probability=1e-6)
    table = sn.compare(problem)
    best = table["auto"]
    assert best.bound == pytest.approx(0.03) and best.details["statistical_bound"] >= 0
    assert math.isclose(best.value, 0.03, abs_tol=3 * best.stderr) and best.stderr < 0.005
    assert judged([row_of(result) for result in table])[1] == []


@pytest.mark.parametrize(("stderr", "faults"), [(None, 1), (0.001, 1), (0.01, 0), (0.0, 0)])
def test_a_sample_that_never_varied_disproves_no_bound(stderr, faults):
    result = sn.Result("own", "min", "auto", "feasible", 0.0, 0.03, stderr=stderr)
    assert len(judged([row_of(result)])[1]) == faults


def row_of(result):
    figures = {name: getattr(result, name) for name in ("sense", "value", "bound", "stderr")}
    return Row("key", "group", "rare", result.status, label=result.method, digest="d", **figures)
