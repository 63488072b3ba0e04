"""PACE vertex cover graphs, and generated instances of set cover and vertex cover."""

import numpy as np

from stochnet.instances.catalogue import Size, Source, generator, reader
from stochnet.instances.random_graphs import road_network
from stochnet.instances.words import MOST_NODES
from stochnet.problems.positions import placed
from stochnet.problems.submodular.cover import SubmodularSetCover, SubmodularVertexCover


@reader("pace-vertex-cover", lambda source: source.has_line(r"p td( \d|\W*$)"))
def read_pace(source: Source) -> SubmodularVertexCover:
    """``p td nodes edges``, then one edge a line. Every node costs 1."""
    header, rest = source.words.under_problem_line("p td nodes edges")
    n = header.integer(2, "the number of nodes", 0, MOST_NODES)
    edges = []
    for line in rest:
        line.expect("node node")
        edges.append((line.integer(0, "a node", 1, n), line.integer(1, "a node", 1, n)))
    if len(edges) != header.integer(3, "the number of edges", 0, 10**18):
        raise header.error(f"{header.words[3]} edges are announced, but there are {len(edges)}")
    header.check_bare_nodes(n, len(edges))
    source.words.warn_if_unfinished()
    return SubmodularVertexCover(edges, dict.fromkeys(range(1, n + 1), 1.0))


@generator(SubmodularSetCover)
def generate_set_cover(rng: np.random.Generator, size: Size) -> SubmodularSetCover:
    """Each element lies in a few random sets, and is active with a chance of its own."""
    n_elements, n_sets, most = (25, 14, 4) if size == "small" else (500, 400, 12)
    sets: dict[int, list[int]] = {label: [] for label in range(n_sets)}
    for element in range(n_elements):
        for label in rng.choice(n_sets, rng.integers(2, most + 1), replace=False).tolist():
            sets[label].append(element)
    costs = dict(enumerate(rng.integers(10, 21, n_sets).tolist()))
    chances = dict(enumerate(rng.uniform(0.2, 0.9, n_elements).round(2).tolist()))
    return SubmodularSetCover(sets, costs, probability=chances, elements=range(n_elements))


@generator(SubmodularVertexCover)
def generate_vertex_cover(rng: np.random.Generator, size: Size) -> SubmodularVertexCover:
    """A planar graph, each of whose edges is active with a chance of its own."""
    n_nodes = 14 if size == "small" else 1000
    roads, _ = road_network(rng, n_nodes)
    edges = roads.edges
    costs = dict(enumerate(rng.integers(10, 21, n_nodes).tolist()))
    chances = zip(edges, rng.uniform(0.2, 0.9, len(edges)).round(2).tolist(), strict=True)
    return placed(SubmodularVertexCover(edges, costs, probability=dict(chances)), roads.positions)
