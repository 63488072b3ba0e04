"""Preplanning, cover and information network instances of any size."""

import numpy as np

import stochnet as sn
from stochnet.instances.maybecast import information_network
from stochnet.instances.random_graphs import road_network


def _roads(nodes):
    """Return a random stream, a road-like graph, and a price for each node."""
    rng = np.random.default_rng(0)
    network, _ = road_network(rng, nodes)
    return rng, network, dict(enumerate(rng.integers(5, 16, nodes).tolist()))


def flow(nodes, scenarios=30) -> sn.PreplanFlow:
    """Four commodities share narrow two-way roads, and each has a dear direct link."""
    rng, roads, _ = _roads(nodes)
    commodities = rng.choice(nodes, (4, 2), replace=False).tolist()
    arcs = [(*ends, 3 * nodes**0.5 * roads.cost.mean()) for ends in commodities]
    for edge, cost in zip(roads.edges, roads.cost.tolist(), strict=True):
        arcs += [(*ends, cost, int(rng.integers(1, 6))) for ends in (edge, edge[::-1])]
    drawn = [(1 / scenarios, demands) for demands in rng.integers(0, 9, (scenarios, 4)).tolist()]
    data = {"nodes": range(nodes), "arcs": arcs, "commodities": commodities, "scenarios": drawn}
    return sn.PreplanFlow.from_json(data | {"inflation": 2.5})


def listed_cover(nodes) -> sn.PreplanVertexCover:
    rng, roads, weights = _roads(nodes)
    chances = rng.uniform(0.05, 0.7, len(roads.edges))
    drawn = [(0.02, roads.labelled(rng.random(len(chances)) < chances)) for _ in range(50)]
    return sn.PreplanVertexCover(weights, drawn, inflation=1.8)


def independent_cover(nodes) -> sn.PreplanVertexCover:
    _, roads, weights = _roads(nodes)
    return sn.PreplanVertexCover.independent(dict.fromkeys(weights, 1), 0.1, 4, edges=roads.edges)


def packing(items) -> sn.PreplanBinPacking:
    sizes = np.random.default_rng(0).integers(20, 101, items).tolist()
    return sn.PreplanBinPacking(sizes, inflation=5, capacity=150, probability=0.6)


def set_cover(elements) -> sn.SubmodularSetCover:
    """As many sets as elements, each of which lies in seven."""
    rng, sets = np.random.default_rng(0), {}
    for element, holders in enumerate(rng.integers(elements, size=(elements, 7)).tolist()):
        for label in holders:
            sets.setdefault(label, []).append(element)
    costs = {label: int(rng.integers(10, 21)) for label in sets}
    return sn.SubmodularSetCover(sets, costs, probability=0.5)


def vertex_cover(nodes) -> sn.SubmodularVertexCover:
    _, roads, costs = _roads(nodes)
    return sn.SubmodularVertexCover(roads.edges, costs, probability=0.5)


def topics(nodes) -> sn.InformationNetwork:
    return information_network.random_instance(np.random.default_rng(0), nodes, nodes // 7, 20)
