"""Instances of vertex cover with preplanning: generated, or made from a PACE graph."""

from typing import Any

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import random_probabilities, road_network
from stochnet.problems.positions import placed
from stochnet.problems.preplanning.vertex_cover import IndependentCover, PreplanVertexCover
from stochnet.problems.submodular.cover import SubmodularVertexCover


@generator(PreplanVertexCover)
def generate(rng: np.random.Generator, size: Size) -> PreplanVertexCover:
    """A planar graph, each of whose edges turns up with a chance of its own."""
    n_nodes, n_scenarios = (20, 6) if size == "small" else (300, 50)
    network, _ = road_network(rng, n_nodes)
    chance = rng.uniform(0.05, 0.7, len(network.edges))
    scenarios = [
        (probability, network.labelled(rng.random(len(chance)) < chance))
        for probability in random_probabilities(rng, n_scenarios)
    ]
    weights = dict(enumerate(rng.integers(5, 16, n_nodes).tolist()))
    return placed(PreplanVertexCover(weights, scenarios, inflation=1.8), network.positions)


@recast(SubmodularVertexCover, PreplanVertexCover)
def with_independent_edges(
    problem: SubmodularVertexCover, *, probability: Any = None, inflation: float | None = None
) -> IndependentCover:
    if probability is None and (problem.probabilities < 1).any():
        probability = problem.probabilities
    if probability is None or inflation is None:
        raise InputError(
            "preplan-vertex-cover needs --probability, the chance that an edge turns up, "
            "and --inflation, the factor on later prices"
        )
    for node, cost in zip(problem.nodes, problem.costs, strict=True):
        if not isinstance(cost, float):
            raise InputError(f"the cost of node {node!r} is a set function, not a number")
    weights = dict(zip(problem.nodes, problem.costs, strict=True))
    cover = IndependentCover(weights, probability, inflation, edges=problem.edges)
    return placed(cover, problem.positions)
