import itertools
import math

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.routing.published.k_tree import k_trees


def scatter(seed, n=7):
    """Points on a coarse grid, so that distances tie and vanish, with uneven prizes."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 6, (n, 2)) if seed % 2 else rng.uniform(0, 6, (n, 2))
    prizes = rng.integers(0, 4, n) ** 3 if seed % 3 else rng.uniform(0, 1, n)
    return np.linalg.norm(points[:, None] - points, axis=2), prizes.astype(float)


def walks(nodes):
    return (list(p) for k in range(len(nodes) + 1) for p in itertools.permutations(nodes, k))


def length(distance, route):
    return distance[route[:-1], route[1:]].sum()


def routes(n, end):
    tail = [] if end is None else [end]
    return ([0, *stops, *tail] for stops in walks([v for v in range(1, n) if v != end]))


def test_no_path_lies_below_the_chords_of_the_k_trees():
    for seed in range(25):
        distance, prize = scatter(seed)
        prize[2:] += 0.1
        trees = k_trees(distance, prize)
        for route in routes(7, 1):
            chord = np.interp(prize[route].sum(), trees.prize, trees.length)
            assert length(distance, route) >= chord - 1e-7, seed
        for won, cost, walk in zip(*trees, strict=True):
            assert prize[np.unique(walk)].sum() == pytest.approx(won)
            assert length(distance, walk) <= 2 * cost - distance[0, 1] + 1e-9


@pytest.mark.parametrize("end", [None, 0, 1])
def test_quota_paths_keep_their_factors(end):
    ratios = []
    for seed in range(12):
        distance, prize = scatter(seed)
        quota = prize.sum() * (0.3 + 0.7 * (seed % 4) / 3)
        problem = sn.QuotaPath(distance, prize, quota, end=end)
        best = sn.solve(problem, "subset-dp").value
        tree, cost, excess = (
            sn.solve(problem, m) for m in ("k-tree", "min-cost-path", "min-excess")
        )
        assert tree.bound <= best + 1e-9 <= tree.value + 2e-9
        assert cost.value <= cost.guarantee * best + 1e-9
        direct = 0 if end is None else distance[0, end]
        assert excess.value - direct <= excess.guarantee * (best - direct) + 1e-9
        ratios.append(cost.value / best if best else 1)
    assert max(ratios) > 1.001


def test_a_graft_takes_only_part_of_a_cluster():
    star = nx.star_graph(9)
    problem = sn.QuotaPath(star, dict.fromkeys(range(1, 10), 1), 2, tour=True, weight=None)
    assert sn.solve(problem, "k-tree").value == 18  # all leaves join at one price
    assert sn.solve(problem, "min-cost-path").value == 4


@pytest.mark.parametrize(("end", "factor"), [(None, 6), (0, 12), (1, None)])
def test_orienteering_keeps_its_factor(end, factor):
    for seed in range(10):
        distance, prize = scatter(seed)
        limit = 4 + seed + distance[0, 1]
        problem = sn.Orienteering(distance, prize, limit, end=end)
        result = sn.solve(problem, "min-excess", epsilon=0)
        best = sn.solve(problem, "subset-dp").value
        assert result.guarantee == factor
        assert best / (factor or math.inf) <= result.value <= best + 1e-9


def test_orienteering_is_not_always_optimal():
    problem = sn.Orienteering(*scatter(60, 9), 12, tour=True)
    assert sn.solve(problem, "min-excess").value < sn.solve(problem, "subset-dp").value - 1e-6


@pytest.mark.parametrize(
    ("build", "factor"),
    [
        (lambda d, p: sn.Orienteering(d, p, 5, vehicles=2), 6.51),
        (lambda d, p: sn.Orienteering(d, p, 5, starts=[0, 1]), 7),
        (lambda d, p: sn.DiscountedTSP(d, p, 0.7), 14.25),
        (lambda d, p: sn.DiscountedTSP(d, p, 0.7, vehicles=2), 15.52),
        (lambda d, p: sn.BudgetTree(d, p, 6), 12),
    ],
)
def test_the_extensions_keep_their_factors(build, factor):
    for seed in range(6):
        problem = build(*scatter(seed))
        result, best = sn.solve(problem, "min-excess"), sn.solve(problem, "subset-dp").value
        assert factor <= result.guarantee * 1.001 <= factor * 1.012
        assert best / result.guarantee <= result.value <= best + 1e-9


def test_each_robot_gets_a_leaf_of_a_star():
    """The best path for one vehicle takes every leaf, and would leave the others nothing."""
    problem = sn.DiscountedTSP(nx.star_graph(6), [0] + [1] * 6, 0.1, vehicles=6, weight=None)
    assert sn.solve(problem, "min-excess").value == pytest.approx(0.6)


def test_without_a_metric_there_is_a_plan_and_no_guarantee():
    distance = np.random.default_rng(0).uniform(1, 9, (7, 7))
    distance[2, 3] = np.inf
    for problem in (sn.QuotaPath(distance, 1, 5, end=1), sn.Orienteering(distance, 1, 9)):
        result = sn.solve(problem, "min-excess")
        assert (result.status, result.guarantee) == ("feasible", None)
        assert "not symmetric" in result.notes[0]


@pytest.mark.parametrize(("prizes", "factor"), [([0, 1, 0, 0], 6), ([0, 1, 1, 0], None)])
def test_only_short_cuts_from_depots_and_prizes_void_a_guarantee(prizes, factor):
    """From 2 to 3 it is shorter by way of 0, which matters only if one of them has a prize."""
    distance = [[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 9], [1, 1, 9, 0]]
    assert sn.solve(sn.Orienteering(distance, prizes, 3), "min-excess").guarantee == factor


def test_a_short_cut_through_nodes_without_a_prize_voids_the_guarantee():
    """Only the way 0, 2, 3, 1 is short: no detour by one node gets from 0 to 1 any sooner."""
    distance = [[0, 9, 1, 9], [9, 0, 9, 1], [1, 9, 0, 1], [9, 1, 1, 0]]
    for build in (sn.Orienteering, sn.BudgetTree):
        result = sn.solve(build(distance, [0, 1, 0, 0], 3), "min-excess")
        assert (result.value, result.guarantee) == (0, None)


def test_a_large_input_is_skipped_with_a_pointer_to_auto():
    (row,) = sn.compare(sn.generate("orienteering", size="large"), ["min-excess"])
    assert row.notes[0].startswith("skipped:")
    assert "at most 22; use auto" in row.notes[0]


@pytest.mark.parametrize(
    ("lengths", "prizes"),
    [([2, 1], [1, 1e-30]), ([1, 1e12], [1, 1e11])],
    ids=["a prize that vanishes in a sum", "a far prize that dwarfs the rest"],
)
def test_the_bound_of_the_k_trees_survives_uneven_numbers(lengths, prizes):
    star = nx.Graph((0, leaf, {"weight": far}) for leaf, far in enumerate(lengths, 1))
    for end in (None, 0):
        result = sn.solve(sn.QuotaPath(star, [0, *prizes], 1, end=end), "k-tree")
        assert result.bound <= lengths[0] * (1 + (end == 0))


def test_long_fronts_are_thinned_and_the_factor_says_so():
    lengths = np.random.default_rng(0).uniform(1, 2, 12)
    star = nx.Graph([(0, leaf, {"weight": x}) for leaf, x in enumerate(lengths, 1)])
    problem = sn.QuotaPath(star, [0, *lengths], 0.6 * lengths.sum(), tour=True)
    result = sn.solve(problem, "min-excess")
    assert result.guarantee == 4.75 * 1.25
    assert result.value <= 1.25 * sn.solve(problem, "subset-dp").value
