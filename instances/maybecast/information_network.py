"""Generated information networks, and Steiner files as such instances."""

import numpy as np

from stochnet.core.errors import InputError, located
from stochnet.instances import json_files
from stochnet.instances.catalogue import Size, Source, generator, recast
from stochnet.instances.random_graphs import road_network
from stochnet.instances.steiner.tree import root_and_clients
from stochnet.instances.text import PathLike
from stochnet.problems.maybecast.information_network import InformationNetwork
from stochnet.problems.steiner.tree import Steiner
from stochnet.problems.submodular.set_functions import AnyActive, Coverage


@recast(Steiner, InformationNetwork)
def from_steiner(
    steiner: Steiner, *, cost_file: PathLike | None = None, probability: float | None = None
) -> InformationNetwork:
    """The first terminal as the root, and the others as clients."""
    if (cost_file is None) == (probability is None):
        raise InputError(
            "information-network needs one of --cost-file, a set function in JSON, "
            "and --probability, the chance that each client is active"
        )
    root, clients = root_and_clients(steiner)
    if cost_file is None:
        return InformationNetwork(steiner.network, root, clients, AnyActive(probability))
    with located(cost_file):
        cost = json_files.load(Source(cost_file))
        return InformationNetwork(steiner.network, root, clients, cost)


@generator(InformationNetwork)
def generate(rng: np.random.Generator, size: Size) -> InformationNetwork:
    """Subscribers in a road-like network; an edge carries each topic once."""
    return random_instance(rng, *((12, 5, 4) if size == "small" else (1000, 150, 20)))


def random_instance(
    rng: np.random.Generator, n_nodes: int, n_clients: int, n_topics: int
) -> InformationNetwork:
    network, _ = road_network(rng, n_nodes)
    clients = sorted((1 + rng.choice(n_nodes - 1, n_clients, replace=False)).tolist())
    topics = {v: rng.choice(n_topics, rng.integers(1, 4), replace=False).tolist() for v in clients}
    volumes = dict(enumerate(rng.integers(1, 6, n_topics).tolist()))
    return InformationNetwork(network, 0, clients, Coverage(topics, volumes))
