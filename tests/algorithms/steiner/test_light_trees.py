import random

import networkx as nx
import pytest

from stochnet.algorithms.steiner.light_trees import BALANCED, light_tree
from stochnet.problems.network import Network
from support import tiny


def check(graph, tree, roots, needed, stretch):
    """Assert both bounds, and return the new tree's cost and its worst stretch."""
    network = Network.of(graph, "weight")
    before = network.edge_mask(list(tree.edges))
    masks = (network.graph.node_mask(network.nodes.numbers(x, "node")) for x in (roots, needed))
    after = light_tree(network.graph, network.cost, before, *masks, stretch)
    light = nx.Graph(graph.edge_subgraph(network.labelled(after)))
    light.add_nodes_from(roots)
    assert nx.is_forest(light)
    assert nx.number_connected_components(light) == len(roots)
    best, got = (nx.multi_source_dijkstra_path_length(g, roots) for g in (graph, light))
    assert all(got[v] <= stretch * best[v] + 1e-9 for v in needed)
    assert network.cost @ after <= (1 + 2 / (stretch - 1)) * (network.cost @ before) + 1e-9
    return network.cost @ after, max(got[v] / (best[v] or 1) for v in needed)


@pytest.mark.parametrize("seed", range(12))
def test_both_bounds_on_random_graphs(seed):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 30, 90, costs=(seed % 2, 9))
    tree = nx.minimum_spanning_tree(graph) if seed % 4 else nx.dfs_tree(graph, 0)
    stretch = rng.choice([1.1, 1.5, BALANCED])
    check(graph, tree, list(range(1 + seed % 3)), rng.sample(range(30), 20), stretch)


@pytest.mark.parametrize("stretch", [1.2, BALANCED, 4])
def test_a_fan_on_which_neither_plain_tree_will_do(stretch):
    """The spanning tree stretches by 10.9, and the shortest-path tree is 9.2 times as dear."""
    rim = [(v, v + 1, 1) for v in range(1, 100)]
    graph = tiny.weighted([*rim, *((0, v, 10) for v in range(1, 101))])
    tree = tiny.weighted([*rim, (0, 1, 10)])
    cost, worst = check(graph, tree, [0], list(graph), stretch)
    assert cost > 109
    assert worst > 1
