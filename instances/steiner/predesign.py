"""Steiner predesign instances: generated, or made from a Steiner tree file."""

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import road_network
from stochnet.instances.steiner.tree import root_and_clients
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.tree import Steiner


@recast(Steiner, SteinerPredesign)
def from_steiner(
    steiner: Steiner, *, probability: float | None = None, inflation: float | None = None
) -> SteinerPredesign:
    """The first terminal is the root, and the others are the clients."""
    if probability is None or inflation is None:
        raise InputError(
            "steiner-predesign needs --probability, each terminal's chance of being active, "
            "and --inflation, the factor on later prices"
        )
    root, clients = root_and_clients(steiner)
    return SteinerPredesign(steiner.network, root, dict.fromkeys(clients, probability), inflation)


@generator(SteinerPredesign)
def generate(rng: np.random.Generator, size: Size) -> SteinerPredesign:
    """Random clients in a road-like network."""
    if size == "small":
        return random_instance(rng, 12, 4, most_likely=0.6)
    return random_instance(rng, 10_000, 2000)


def random_instance(
    rng: np.random.Generator, n_nodes: int, n_clients: int, most_likely: float = 0.2
) -> SteinerPredesign:
    network, _ = road_network(rng, n_nodes)
    root, *clients = rng.choice(n_nodes, n_clients + 1, replace=False).tolist()
    chances = rng.uniform(most_likely / 20, most_likely, n_clients).round(4).tolist()
    inflation = round(rng.uniform(2.0, 4.0), 1)
    return SteinerPredesign(network, root, dict(zip(clients, chances, strict=True)), inflation)
