import networkx as nx
import pytest

import stochnet as sn
from support import tiny


@pytest.mark.parametrize("seed", range(10))
def test_stochastic_steiner_baselines_are_exact_for_their_policy(seed):
    graph, scenarios = tiny.stochastic_case(seed, proportional=True, n=8, m=13)
    problem = sn.StochasticSteiner(graph, 0, scenarios)
    trees = [tiny.steiner_optimum(graph, [0, *s.terminals]) for s in scenarios]
    union = {0}.union(*(s.terminals for s in scenarios))
    waiting, buying, knowing = sn.compare(
        problem, "wait-and-see,buy-everything,perfect-information"
    )
    pairs = list(zip(scenarios, trees, strict=True))
    assert waiting.value == pytest.approx(
        sum(s.probability * s.inflation * tree for s, tree in pairs)
    )
    assert buying.value == tiny.steiner_optimum(graph, union)
    assert knowing.bound == pytest.approx(sum(s.probability * tree for s, tree in pairs))
    assert not waiting.plan.first_stage
    assert not any(buying.plan.recourse)


@pytest.mark.parametrize("seed", range(5))
def test_vertex_cover_baselines_are_exact_for_their_policy(seed):
    weights, scenarios = tiny.cover_case(seed)
    waiting, buying = sn.compare(
        sn.PreplanVertexCover(weights, scenarios), "wait-and-see,buy-everything"
    )
    everything = [(1, [edge for _, edges, _ in scenarios for edge in edges], 1)]
    assert waiting.value == pytest.approx(
        tiny.cover_optimum(weights, scenarios, lambda now: not now)
    )
    assert buying.value == tiny.cover_optimum(weights, everything)


def test_expected_demand_attains_its_worst_ratio_on_one_arc():
    """At p = (1 + λ) / 2λ it costs (1 + λ)² / 4λ times the optimum (Minkoff, §3.3)."""
    factor, chance = 9, 10 / 18
    problem = sn.PreplanFlow(
        nx.DiGraph([(0, 1)]), [(0, 1)], [(chance, 1), (1 - chance, 0)], factor, weight=None
    )
    table = sn.compare(problem)
    assert table.ratio(table["expected-demand"]) == pytest.approx(100 / 36)
    assert table["wait-and-see"].value == pytest.approx(chance * factor)
