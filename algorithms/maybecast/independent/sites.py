"""The clients as the algorithms see them: one per node."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.problems.maybecast.independent import Maybecast
from stochnet.problems.submodular.set_functions import IndexedAnyActive


class Sites(NamedTuple):
    """The nodes, other than the root, where a client may be active."""

    nodes: Ints
    load: Floats
    """Σ −ln(1 − p) over the node's clients. An edge that carries f is in use with 1 − e^(−f)."""


def sites_of(problem: Maybecast) -> Sites:
    load = node_loads(problem)
    load[problem.root_number] = 0.0
    nodes = np.flatnonzero(load)
    return Sites(nodes, load[nodes])


def node_loads(problem: Maybecast) -> Floats:
    load = IndexedAnyActive.of(problem.probabilities, 1.0).weights
    return np.bincount(problem.client_numbers, load, len(problem.network.nodes)).astype(np.float64)
