"""The clients' paths, each as wide as it is used."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse import csr_array, identity

from stochnet.output.pictures.ground import Ground
from stochnet.output.pictures.layers import LP_COLOUR, Layer, Style, bought, sized
from stochnet.output.pictures.maps import (
    TERMINAL,
    Panel,
    beside,
    draw_maps,
)
from stochnet.output.pictures.networks import CLIENT, root_of
from stochnet.output.pictures.view import View, dense, drawer
from stochnet.output.style import BLUE
from stochnet.problems.maybecast.client_paths import ClientPaths


@drawer(ClientPaths, variables=("route",))
def client_paths(view: View) -> Figure:
    problem = view.problem
    network, nodes = problem.network, problem.client_numbers
    if hasattr(problem, "function"):
        meaning, clients = "cost per unit length", Layer(TERMINAL._replace(label="client"), nodes)
    else:
        alone = problem.shares(csr_array(identity(len(nodes))))
        meaning, clients = "chance of use", sized(CLIENT, nodes, alone)
    style = Style(f"path (width: {meaning})", BLUE, size=1.7)

    def panels(*lines: Layer) -> list[Panel]:
        return [Panel("", [*lines, clients, root_of(problem)])]

    def of_plan() -> list[Layer]:
        usage = problem.usage(view.plan)
        used = np.diff(usage.indptr) > 0
        return [sized(style, network.ends[used], problem.shares(usage)[used])]

    def of_lp(lp: Any) -> list[Layer]:
        by_edge = dense(lp["route"], len(nodes), 2 * len(network.edges)).reshape(
            len(nodes), len(network.edges), 2
        )
        most = by_edge.sum(axis=2).max(axis=0, initial=0.0)
        return [bought(Style("largest flow of one client", LP_COLOUR), network.ends, most)]

    return draw_maps(Ground.of(view), beside(view, panels, of_plan, of_lp))
