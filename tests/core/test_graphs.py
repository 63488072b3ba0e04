import random

import networkx as nx
import numpy as np
import pytest

from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.dijkstra import (
    clear,
    label,
    new_search,
    propagate,
    settle_all,
    settle_until,
)
from stochnet.core.graphs.flows import augment, thin_cuts
from stochnet.core.graphs.paths import path_edges, shortest_paths
from stochnet.core.graphs.subsets import dreyfus_wagner
from stochnet.core.graphs.trees import components, pruned_spanning_tree, rooted, spanning_forest
from stochnet.problems.network import Network
from support.tiny import random_graph, steiner_optimum


@pytest.fixture(params=range(10))
def case(request):
    graph = random_graph(random.Random(request.param), 15, 35, costs=(0, 9))
    network = Network.of(graph, "weight")
    return graph, network.graph, network.cost.copy()


def test_shortest_paths_agree_with_networkx(case):
    reference, graph, cost = case
    distance, via = shortest_paths(graph, per_arc(cost), graph.node_mask([0, 7]))
    for node, length in nx.multi_source_dijkstra_path_length(reference, {0, 7}).items():
        assert distance[node] == length == cost[path_edges(graph, via, node)].sum()


def test_spanning_trees_agree_with_networkx(case):
    reference, graph, cost = case
    everything = np.ones(graph.n_edges, dtype=bool)
    prim = pruned_spanning_tree(graph, cost, everything, 0, np.ones(15, dtype=bool))
    for tree in (prim, spanning_forest(graph, cost, everything)):
        assert tree.sum() == 14
        assert cost[tree].sum() == nx.minimum_spanning_tree(reference).size("weight")


def test_maximum_flow_and_its_cut_agree_with_networkx(case):
    reference, graph, cost = case
    sent, inside = augment(graph, per_arc(cost), 0, 9, 1e6)
    crossing = inside[graph.head[::2]] != inside[graph.head[1::2]]
    assert sent == cost[crossing].sum() == nx.maximum_flow_value(reference, 0, 9, capacity="weight")


def test_cuts_are_found_exactly_when_a_unit_does_not_fit(case):
    reference, graph, cost = case
    most = nx.maximum_flow_value(reference, 0, 9, capacity="weight")
    assert not list(thin_cuts(graph, per_arc(cost) / most, 0, np.array([9])))
    capacity = per_arc(cost) / (most * 1.0001)
    cuts = list(thin_cuts(graph, capacity, 0, np.array([9])))
    assert cuts
    assert all(capacity[cut].sum() < 1 for cut in cuts)


def test_a_search_stops_at_a_target_goes_on_and_starts_afresh(case):
    reference, graph, cost = case
    search = new_search(15)
    for source in (0, 7):
        lengths = nx.single_source_dijkstra_path_length(reference, source)
        label(search, source)
        for target in (3, 11, source):
            assert settle_until(graph, cost, search, target) == lengths[target]
            assert cost[path_edges(graph, search.via, target)].sum() == lengths[target]
        clear(search)
        assert np.isinf(search.distance).all()


def test_a_search_labels_only_the_nodes_within_its_limit(case):
    reference, graph, cost = case
    label(search := new_search(15), 0)
    settle_all(graph, cost, search, 5.0)
    near = nx.single_source_dijkstra_path_length(reference, 0, cutoff=4.5)
    assert sorted(search.reached[: search.reached[-1]]) == sorted(near)


def test_values_spread_along_shortest_paths(case):
    reference, graph, cost = case
    values = np.where(np.arange(15) % 4, np.inf, np.arange(15.0))
    expected = (nx.floyd_warshall_numpy(reference, range(15)) + values).min(axis=1)
    propagate(graph, cost, new_search(15), values)
    assert values.tolist() == expected.tolist()


def test_a_subgraph_keeps_its_edges_and_their_directions(case):
    reference, graph, _ = case
    nodes = np.array([9, 2, 4, 11, 7, 0])
    edges = np.flatnonzero(graph.edges_within(graph.node_mask(nodes)))
    part, expected = graph.subgraph(nodes, edges), reference.subgraph(nodes.tolist())
    assert len(edges) == len(expected.edges)
    assert np.array_equal(nodes[part.ends], graph.ends[edges])
    assert components(6, part.ends).max() + 1 == nx.number_connected_components(expected)


def test_a_rooted_tree_lists_parents_first(case):
    _, graph, cost = case
    order, up = rooted(graph, spanning_forest(graph, cost, cost >= 0), 3)
    assert order[0] == 3 and up[3] < 0 and sorted(order) == list(range(15))
    assert all(graph.head[up[order[i]]] in order[:i] for i in range(1, 15))


def test_dreyfus_wagner_agrees_with_enumeration():
    reference = random_graph(random.Random(0), 7, 10)
    network, terminals = Network.of(reference, "weight"), np.array([1, 4, 6])
    best = dreyfus_wagner(
        network.graph, network.cost.copy(), terminals, np.full(8, 2.0), np.array([False])
    )
    for subset in range(1, 8):
        chosen = [t for i, t in enumerate(terminals.tolist()) if subset >> i & 1]
        assert best[subset, 0] == 2 * steiner_optimum(reference, [0, *chosen])
