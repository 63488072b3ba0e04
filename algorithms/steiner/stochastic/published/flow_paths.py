"""Step 1 of the rounding: each terminal's unit of flow, as paths with a recourse prefix."""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError
from stochnet.core.graphs.flows import augment
from stochnet.core.graphs.paths import paths_from
from stochnet.core.stopping import checkpoint
from stochnet.models.steiner.layers import Layers

_NO_FLOW = 1e-9
_SHORTFALL = 1e-5


class FlowPath(NamedTuple):
    amount: float
    prefix: list[int]
    """The nodes from the terminal to the critical point, where the first stage takes over."""


def decompose(
    layers: Layers, now: Floats, later: Floats, root: int, terminal: int
) -> tuple[list[FlowPath], Floats]:
    """Return the terminal's paths, and how much recourse flow they put on each edge.

    A solution of the tree-restricted LP carries the whole unit. One of the general LP may use
    first-stage edges that do not reach the root; the flow on those counts as recourse.
    """
    graph, source = layers.graph, layers.in_first_stage(root)
    capacity = layers.capacity(now, later)
    residual = capacity.copy()
    sent, _ = augment(graph, residual, source, terminal, 1.0)
    if sent < 1 - _SHORTFALL:
        extra = layers.capacity(now, later + now) - capacity
        capacity += extra
        residual += extra
        sent += augment(graph, residual, source, terminal, 1 - sent)[0]
    if sent < 1 - _SHORTFALL:
        raise InputError("the relaxation does not join every terminal to the root")

    flow = np.maximum(capacity - residual, 0.0)
    recourse_flow = flow[: 2 * layers.n_edges].reshape(-1, 2).sum(axis=1)
    paths: list[FlowPath] = []
    while True:
        checkpoint()
        _, via = paths_from(graph, np.where(flow > _NO_FLOW, 1.0, np.inf), source)
        if via[terminal] < 0:
            total = sum(path.amount for path in paths)
            return [FlowPath(amount / total, prefix) for amount, prefix in paths], recourse_flow
        nodes, arcs = [terminal], []
        while nodes[-1] != source:
            arcs.append(via[nodes[-1]])
            nodes.append(int(graph.head[arcs[-1] ^ 1]))
        amount = float(flow[arcs].min())
        flow[arcs] -= amount
        paths.append(FlowPath(amount, [node for node in nodes if node < layers.n_nodes]))
