import itertools

import networkx as nx
import numpy as np
import pytest

from stochnet.algorithms.steiner.sample_augment import GrowingTree, route, tree_on_sample
from stochnet.problems.network import Network


def random_graph(seed):
    rng = np.random.default_rng(seed)
    graph = nx.connected_watts_strogatz_graph(14, 4, 0.4, seed=seed)
    for u, v in graph.edges:
        graph[u][v]["weight"] = int(rng.integers(0, 6))
    return rng, graph, Network.of(graph, "weight")


@pytest.mark.parametrize("seed", range(25))
def test_joins_cost_no_more_than_the_spanning_tree_in_the_contracted_graph(seed):
    rng, graph, network = random_graph(seed)
    tree = GrowingTree(network.graph, network.cost, 0)
    states = []
    for _ in range(3):
        states.append((tree.size, tree.up.copy()))
        terminals = rng.choice(14, 4).tolist()
        distance = dict(nx.all_pairs_dijkstra_path_length(graph))
        metric = nx.Graph()
        for u, v in itertools.combinations({0, *terminals}, 2):
            metric.add_edge(u, v, weight=distance[u][v])
        new = tree.join(terminals)
        assert network.cost[new].sum() <= nx.minimum_spanning_tree(metric).size("weight")
        assert nx.is_tree(nx.Graph(network.labelled(tree.edges())))
        for t in set(terminals) - {0}:
            assert network.graph.head[route(network.graph, tree.up, t)[-1]] == 0
        for e in new:
            graph.edges[network.edges[e]]["weight"] = 0
    for size, up in reversed(states):
        tree.shrink(size)
        assert np.array_equal(tree.up, up)


def test_the_others_take_shortest_paths_to_the_tree():
    rng, graph, network = random_graph(1)
    grown = tree_on_sample(network.graph, network.cost, 0, np.arange(14), np.full(14, 0.3), rng)
    tree, up = grown.edges(), grown.augmented()
    nearest = nx.multi_source_dijkstra_path_length(graph, {0}.union(*network.labelled(tree)))
    for node in graph:
        edges = route(network.graph, up, node) >> 1
        assert network.cost[edges[~tree[edges]]].sum() == nearest[node]


def test_terminals_out_of_reach_are_left_out():
    network = Network(range(4), [(0, 1, 1), (2, 3, 1)])
    assert GrowingTree(network.graph, network.cost, 0).join([2, 3, 1]).tolist() == [0]
