"""Generated cheap path instances, and Steiner files as such instances."""

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import random_probabilities, road_network
from stochnet.problems.steiner.cheap_path import CheapPath
from stochnet.problems.steiner.tree import Steiner


@recast(Steiner, CheapPath)
def from_steiner(
    steiner: Steiner, *, inflation: float | None = None, pair_up: bool = False
) -> CheapPath:
    """Equally likely pairs: each terminal with the first or, with `pair_up`, with its neighbour."""
    network, terminals = steiner.network, steiner.terminals
    if inflation is None:
        raise InputError("a Steiner file holds no later prices; give --inflation")
    if not pair_up:
        pairs = [(terminal, terminals[0]) for terminal in terminals[1:]]
    else:  # an odd one out goes with the first
        pairs = list(zip(terminals[::2], terminals[1::2] + terminals[:1], strict=False))
    return CheapPath(network, [(s, t, 1 / len(pairs)) for s, t in pairs], inflation)


@generator(CheapPath)
def generate(rng: np.random.Generator, size: Size) -> CheapPath:
    """Random pairs in a road-like network; half of the instances have a root."""
    n_nodes, n_pairs, inflation = (12, 5, 2.8) if size == "small" else (1000, 200, 30.0)
    return random_instance(rng, n_nodes, n_pairs, inflation, rooted=rng.random() < 0.5)


def random_instance(
    rng: np.random.Generator, n_nodes: int, n_pairs: int, inflation: float, *, rooted: bool
) -> CheapPath:
    network, _ = road_network(rng, n_nodes)
    sources = 1 + rng.choice(n_nodes - 1, n_pairs, replace=False)
    targets = 0 * sources if rooted else (sources + rng.integers(1, n_nodes, n_pairs)) % n_nodes
    pairs = zip(sources.tolist(), targets.tolist(), random_probabilities(rng, n_pairs), strict=True)
    return CheapPath(network, pairs, inflation)
