"""Covers, on their graph or as a table of sets and elements, and trees among prizes."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats
from stochnet.output.pictures.bars import draw_bars, name_ticks
from stochnet.output.pictures.ground import Ground, given_points
from stochnet.output.pictures.layers import Layer, Style, bought, sized
from stochnet.output.pictures.maps import (
    Panel,
    add_legend,
    beside,
    draw_maps,
)
from stochnet.output.pictures.networks import TREE, root_of
from stochnet.output.pictures.view import LP_TITLE, TRACE, View, dense, drawer
from stochnet.output.style import BLACK, BLUE, GREY, ORANGE, RED, SKY, chart, new_figure
from stochnet.output.submodular.tables import cover_cost
from stochnet.problems.submodular.cover import SubmodularSetCover, SubmodularVertexCover
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner


def _lp_use(problem: Any, lp: Any) -> Floats:
    """Return how much the LP uses each set: for a priced one, its largest share of an element."""
    use = dense(lp["used"], len(problem.sets))
    for (i, _), share in lp["assigned"].items():
        use[i] = max(use[i], share)
    return use


@drawer(SubmodularVertexCover, variables=("used", "assigned"))
def vertex_cover(view: View) -> Figure:
    problem = view.problem
    nodes = np.arange(len(problem.nodes))
    ends = np.array([[problem.set_index(v) for v in edge] for edge in problem.edges], dtype=int)
    ends = ends.reshape(-1, 2)
    chosen = Style("node in the cover", BLUE, "o", 1.2, named=True)
    rest = Style("other node", GREY, "o", 0.7, hollow=True)
    given = Style("edge, pointing at the node that covers it", SKY, size=0.5, arrows=True)

    def panels(use: Any = None, owners: Any = None) -> list[Panel]:
        use = np.zeros(len(nodes)) if use is None else use
        layers = [Layer(rest, nodes[use <= TRACE]), bought(chosen, nodes, use)]
        if owners is not None and len(ends) <= 150:
            layers.append(Layer(given, np.column_stack([ends.sum(axis=1) - owners, owners])))
        return [Panel("", layers)]

    def of_plan() -> list[Any]:
        owners = problem.owners(view.plan)
        return [np.isin(nodes, owners), owners]

    series = beside(view, panels, of_plan, lambda lp: [_lp_use(problem, lp)])
    return draw_maps(Ground(problem.nodes, ends, None, given_points(view, problem.nodes)), series)


@drawer(SubmodularSetCover, variables=("used", "assigned"), options=())
def set_cover(view: View) -> Figure:
    """A row for each set in use, and a column for each element, sorted into a staircase."""
    problem = view.problem
    n_sets, n_elements = len(problem.sets), len(problem.elements)
    owners = None if view.plan is None else problem.owners(view.plan)
    use = np.zeros(n_sets) if view.lp is None else _lp_use(problem, view.lp)
    load = np.zeros(n_sets) if owners is None else np.bincount(owners, minlength=n_sets)
    rows = np.lexsort((-use, -load))
    if owners is not None or view.lp is not None:
        rows = rows[(load[rows] > 0) | (use[rows] > TRACE)]
    row_of = np.zeros(n_sets, dtype=int)
    row_of[rows] = np.arange(len(rows))
    held_row, held = problem.incidence[rows].nonzero()
    first = np.full(n_elements, len(rows))
    np.minimum.at(first, held, held_row)
    columns = np.argsort(first if owners is None else row_of[owners], kind="stable")
    column_of = np.argsort(columns)

    bars = {} if view.lp is None else {LP_TITLE: (use[rows], ORANGE)}
    if owners is not None:
        bars["cost in the plan"] = (np.array([cover_cost(problem, owners, i) for i in rows]), BLUE)
    height = float(np.clip(0.24 * len(rows), 1.5, 6.0))
    figure = new_figure(7 + 1.8 * len(bars), height + 1.6)
    ratios = [7] + [1.8] * len(bars)
    table, *others = figure.subplots(
        1, len(ratios), sharey=True, width_ratios=ratios, squeeze=False
    )[0]
    chart(table, f"{n_elements:,} elements", f"{len(rows):,} of {n_sets:,} sets").grid(False)
    size = float(np.clip(min(400 / max(1, n_elements), 60 * height / max(1, len(rows))), 1.2, 9))
    look = {"ls": "", "marker": "s", "mew": 0, "rasterized": len(held) > 1500}
    table.plot(column_of[held], held_row, color="#BCC3CA", ms=size, **look)
    keys = {"holds the element": Style("", "#BCC3CA", "s").key()}
    if owners is not None:
        table.plot(column_of, row_of[owners], color=BLUE, ms=max(size, 2.0), **look)
        keys["is used to cover it"] = Style("", BLUE, "s").key()
    name_ticks(table.xaxis, [problem.elements[e] for e in columns], 40)
    name_ticks(table.yaxis, [problem.sets[i] for i in rows], 40)
    table.set_ylim(len(rows) - 0.4, -0.6)
    for axes, (name, (amounts, colour)) in zip(others, bars.items(), strict=True):
        chart(axes, name, grid="x").tick_params(left=False)
        draw_bars(axes, [(amounts, colour)], horizontal=True)
    add_legend(figure, keys)
    return figure


@drawer(PrizeCollectingSteiner, variables=("buy", "joined"))
def prize_collecting(view: View) -> Figure:
    problem = view.problem
    network, prized = problem.network, problem.prize_numbers

    def prizes(style: Style, kept: Any) -> Layer:
        return sized(style, prized[kept], problem.prize[prized[kept]], problem.prize[prized])

    def panels(edges: Floats | None = None, joined: Any = None) -> list[Panel]:
        if edges is None:
            every = prizes(Style("node (area: prize)", BLACK, "o", 1.3), slice(None))
            return [Panel("", [every, root_of(problem)])]
        is_in = joined[prized] >= 0.5
        layers = [
            bought(TREE, network.ends, edges),
            prizes(Style("joined (area: prize)", BLACK, "o", 1.3, named=True), is_in),
            prizes(Style("left out", RED, "o", 1.3, hollow=True, named=True), ~is_in),
        ]
        return [Panel("", [*layers, root_of(problem)])]

    def of_plan() -> list[Any]:
        nodes = network.nodes.numbers(problem.tree_nodes(view.plan), "node")
        return [network.edge_mask(view.plan.edges), network.graph.node_mask(nodes)]

    def of_lp(lp: Any) -> list[Floats]:
        return [dense(lp["buy"], len(network.edges)), dense(lp["joined"], len(network.nodes))]

    return draw_maps(Ground.of(view), beside(view, panels, of_plan, of_lp))
