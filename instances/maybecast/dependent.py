"""Generated dependent maybecast instances, and those made from other kinds' files."""

from typing import Any

import numpy as np

from stochnet.core.arrays import Ints
from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import road_network
from stochnet.instances.steiner.tree import root_and_clients
from stochnet.problems.maybecast.dependent import DependentMaybecast
from stochnet.problems.maybecast.independent import Maybecast
from stochnet.problems.steiner.tree import Steiner


@recast(Maybecast, DependentMaybecast)
def from_maybecast(problem: Maybecast) -> DependentMaybecast:
    """Independent clients are a distribution tree of one level."""
    branches = zip(problem.probabilities.tolist(), problem.client_nodes, strict=True)
    return DependentMaybecast(problem.network, problem.root, branches)


@recast(Steiner, DependentMaybecast)
def from_steiner(problem: Steiner, *, probability: Any = None) -> DependentMaybecast:
    """The first terminal is the root, and the others are independent clients."""
    if probability is None:
        raise InputError("dependent-maybecast needs --probability, each client's chance")
    root, clients = root_and_clients(problem)
    return DependentMaybecast(problem.network, root, [(probability, node) for node in clients])


def regional_clients(
    rng: np.random.Generator, n_nodes: int, n_clients: int, widths: list[int]
) -> DependentMaybecast:
    """A road-like network whose clients form nested regions, `widths` to a level."""
    network, points = road_network(rng, n_nodes)

    def branches(clients: Ints, widths: list[int]) -> list[Any]:
        if not widths:
            return [(round(rng.uniform(0.1, 0.7), 2), node) for node in clients.tolist()]
        centres = points[rng.choice(clients, min(widths[0], len(clients)), replace=False)]
        region = np.linalg.norm(points[clients, None] - centres, axis=2).argmin(axis=1)
        return [
            (round(rng.uniform(0.2, 0.8), 2), branches(clients[region == r], widths[1:]))
            for r in range(len(centres))
        ]

    clients = 1 + np.sort(rng.choice(n_nodes - 1, n_clients, replace=False))
    return DependentMaybecast(network, 0, branches(clients, widths))


@generator(DependentMaybecast)
def generate(rng: np.random.Generator, size: Size) -> DependentMaybecast:
    if size == "small":
        return regional_clients(rng, 16, 6, [2])
    return regional_clients(rng, 2000, 400, [6, 6])
