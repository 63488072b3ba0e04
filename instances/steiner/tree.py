"""Steiner tree instances: generated, or as the start of another kind."""

from collections.abc import Hashable

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator
from stochnet.instances.random_graphs import road_network
from stochnet.problems.steiner.tree import Steiner


def root_and_clients(steiner: Steiner) -> tuple[Hashable, list[Hashable]]:
    """Return the first terminal, and the others."""
    if not steiner.terminals:
        raise InputError("there is no terminal to serve as the root")
    root, *clients = steiner.terminals
    return root, clients


@generator(Steiner)
def generate(rng: np.random.Generator, size: Size) -> Steiner:
    """Random terminals in a road-like network."""
    n_nodes, n_terminals = (40, 8) if size == "small" else (2000, 100)
    network, _ = road_network(rng, n_nodes)
    return Steiner(network, sorted(rng.choice(n_nodes, n_terminals, replace=False).tolist()))
