import itertools
import random

import networkx as nx
import numpy as np
import pytest

from stochnet.algorithms.steiner.tree_embedding import embed, expected_stretch
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.network import Network
from support import tiny


def embedded(graph, points, seed):
    network, run = Network.of(graph, "weight"), Run(tiny.hub_example(), seed=seed)
    return network, embed(network.graph, network.cost, 0, points, run)


@pytest.mark.parametrize("seed", range(10))
def test_tree_edges_are_shortest_paths(seed):
    graph = tiny.random_graph(random.Random(seed), 25, 45, costs=(0, 1 + seed))
    network, tree = embedded(graph, np.arange(0, 25, 1 + seed % 3), seed)
    labels, head = network.nodes.labels, network.graph.head
    assert sorted(tree.nodes) == list(range(0, 25, 1 + seed % 3))
    for point in range(1, len(tree.nodes)):
        assert 0 <= tree.parent[point] < point
        ends = (labels[v] for v in tree.nodes[[point, tree.parent[point]]])
        assert network.cost[tree.path(point) >> 1].sum() == nx.dijkstra_path_length(graph, *ends)
        walk = tree.walk(point)
        assert [tree.nodes[point], *head[walk]] == [*head[walk ^ 1], 0]


def test_every_edge_of_a_cycle_is_stretched_little_on_average():
    """Any one tree stretches some edge of this cycle by 399, more than the bound."""
    graph, stretch = tiny.weighted([(v, (v + 1) % 400, 1) for v in range(400)]), np.zeros(400)
    for seed in range(30):
        _, tree = embedded(graph, np.arange(400), seed)
        up = {0: {0: 0.0}}
        for point, parent in itertools.islice(enumerate(tree.parent.tolist()), 1, None):
            up[point] = {a: d + len(tree.path(point)) for a, d in up[parent].items()} | {point: 0.0}
        chains = [up[point] for point in np.argsort(tree.nodes).tolist()]
        for v, (one, other) in enumerate(zip(chains, chains[1:] + chains[:1], strict=True)):
            stretch[v] += min(one[a] + other[a] for a in one.keys() & other.keys()) / 30
    assert stretch.min() >= 1 - 1e-9 and stretch.max() <= expected_stretch(400) < 399


def test_the_root_alone_and_points_out_of_reach():
    graph = tiny.weighted([(0, 1, 1), (2, 3, 1)])
    assert embedded(graph, np.arange(0), 0)[1].parent.tolist() == [-1]
    with pytest.raises(ValueError, match="no path"):
        embedded(graph, np.arange(3), 0)


def test_a_large_embedding_stops_when_the_run_does():
    network, run = Network.of(nx.path_graph(50_000), None), Run(tiny.hub_example())
    run.interrupt()
    with pytest.raises(OutOfTime):
        embed(network.graph, network.cost, 0, np.arange(50_000), run)
