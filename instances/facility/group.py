"""Generated group facility location instances, and Steiner files as such instances."""

import numpy as np

from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import road_network
from stochnet.problems import checks
from stochnet.problems.facility.group import GroupFacilityLocation
from stochnet.problems.steiner.tree import Steiner


@recast(Steiner, GroupFacilityLocation)
def from_steiner(
    steiner: Steiner, *, resources: int = 1, opening_cost: float | None = None
) -> GroupFacilityLocation:
    """The terminals as clients. Without `opening_cost`, the first is the one facility, and free."""
    count = checks.count(resources, "the number of resources")
    facilities = dict.fromkeys(steiner.terminals[:1], 0.0)
    if opening_cost is not None:
        cost = checks.non_negative(opening_cost, "the opening cost")
        facilities = dict.fromkeys(steiner.network.nodes.labels, cost)
    clients = [(terminal, k % count + 1) for k, terminal in enumerate(steiner.terminals)]
    return GroupFacilityLocation(steiner.network, facilities, clients)


@generator(GroupFacilityLocation)
def generate(rng: np.random.Generator, size: Size) -> GroupFacilityLocation:
    """Random facilities and clients in a road-like network."""
    return random_instance(rng, *((30, 6, 12, 3) if size == "small" else (10_000, 500, 2000, 20)))


def random_instance(
    rng: np.random.Generator, n_nodes: int, n_facilities: int, n_clients: int, n_resources: int
) -> GroupFacilityLocation:
    """A facility costs about as much as a few links between neighbouring clients of a resource."""
    network, _ = road_network(rng, n_nodes)
    spacing = 100 * np.sqrt(n_nodes * n_resources / n_clients)
    costs = np.ceil(spacing * np.sqrt(n_resources) * rng.uniform(0.5, 1.5, n_facilities))
    homes, clients = (rng.choice(n_nodes, k, replace=False) for k in (n_facilities, n_clients))
    return GroupFacilityLocation(
        network,
        dict(sorted(zip(homes.tolist(), costs.tolist(), strict=True))),
        [(node, k % n_resources + 1) for k, node in enumerate(clients.tolist())],
    )
