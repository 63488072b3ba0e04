"""Maybecast instances: generated, or made from Steiner tree files."""

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import road_network
from stochnet.instances.steiner.tree import root_and_clients
from stochnet.problems.maybecast.independent import Maybecast
from stochnet.problems.steiner.tree import Steiner


@recast(Steiner, Maybecast)
def from_steiner(steiner: Steiner, *, probability: float | None = None) -> Maybecast:
    """The first terminal is the root, and the others are clients."""
    if probability is None:
        raise InputError("maybecast needs --probability, the chance that each client is active")
    root, clients = root_and_clients(steiner)
    return Maybecast(steiner.network, root, dict.fromkeys(clients, probability))


def random_maybecast(
    rng: np.random.Generator, n_nodes: int, n_clients: int, most: float
) -> Maybecast:
    """Return random clients in a road-like network, with probabilities of up to `most`."""
    network, _ = road_network(rng, n_nodes)
    root, *clients = rng.choice(n_nodes, n_clients + 1, replace=False).tolist()
    chances = most * rng.integers(5, 101, n_clients) / 100
    return Maybecast(network, root, zip(sorted(clients), chances.round(12).tolist(), strict=True))


@generator(Maybecast)
def generate(rng: np.random.Generator, size: Size) -> Maybecast:
    """Random clients in a road-like network."""
    if size == "small":
        return random_maybecast(rng, 22, 8, 0.6)
    return random_maybecast(rng, 10_000, 2000, 0.2)
