"""Routes and budget trees among prizes."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats
from stochnet.output.pictures.bars import legend_above
from stochnet.output.pictures.ground import (
    FROM_DISTANCES,
    NO_EDGES,
    Ground,
    flattened,
    given_points,
    projected,
)
from stochnet.output.pictures.layers import LP_COLOUR, Layer, Style, bought, sized
from stochnet.output.pictures.layout import table_layout
from stochnet.output.pictures.maps import Panel, beside, draw_maps
from stochnet.output.pictures.networks import root_of
from stochnet.output.pictures.view import View, drawer
from stochnet.output.style import BLACK, BLUE, GREY, PALETTE, chart
from stochnet.problems.routing import BudgetTree, DiscountedTSP
from stochnet.problems.routing.routes import RoutingProblem

_VISITED = Style("collected (area: prize)", "#444444", "o", 1.1, named=True)
_MISSED = Style("not collected", GREY, "o", 1.1, hollow=True)
_COLOURS = PALETTE[:6]


@drawer(RoutingProblem, BudgetTree, variables=("arc",))
def routes(view: View) -> Figure:
    problem = view.problem
    count, is_tree = len(problem.labels), isinstance(problem, BudgetTree)
    depots = [root_of(problem)] if is_tree else _depots(problem)
    is_stop = ~np.isin(np.arange(count), np.concatenate([layer.at for layer in depots]))

    def stops(style: Style, kept: Any) -> Layer:
        nodes = np.flatnonzero(kept & is_stop)
        return sized(style, nodes, problem.prize[nodes], problem.prize)

    def panels(lines: Any = None, visited: Any = None) -> list[Panel]:
        if lines is None:
            return [Panel("", [stops(_MISSED._replace(label="area: prize"), True), *depots])]
        missed = stops(_MISSED, ~visited & (problem.prize > 0))
        return [Panel("", [*lines, missed, stops(_VISITED, visited), *depots])]

    def of_plan() -> list[Any]:
        numbered = problem.numbered(view.plan)
        visited = np.isin(np.arange(count), [v for part in numbered for v in part])
        if is_tree:
            return [[Layer(Style("tree", BLUE), np.array(numbered, int).reshape(-1, 2))], visited]
        lines = []
        for k, route in enumerate(numbered):
            steps = [(u, v) for u, v in pairwise(problem.places.walk(route)) if u != v]
            lines.append(Layer(_route_style(k, len(numbered)), np.array(steps, int).reshape(-1, 2)))
        return [lines, visited]

    def of_lp(lp: Any) -> list[Any]:
        use = np.zeros((count + 1, count + 1))  # the model of an open route ends at one more node
        for (*_, u, v), value in lp["arc"].items():
            use[u, v] += value
        both = np.triu(use + use.T)[:count, :count]
        pairs = np.argwhere(both)
        lines = bought(Style("LP value (width)", LP_COLOUR), pairs, both[both != 0])
        return [[lines], use.sum(axis=0)[:count] >= 0.5]

    has_chart = view.plan is not None and not is_tree
    side = (lambda axes: _progress(axes, problem, view.plan)) if has_chart else None
    return draw_maps(_ground(view), beside(view, panels, of_plan, of_lp), side=side)


def _route_style(k: int, count: int) -> Style:
    label = "route" if count == 1 else f"route {k + 1}"
    if count > len(_COLOURS):
        label = "routes (colours repeat)"
    return Style(label, _COLOURS[k % len(_COLOURS)], size=0.7, arrows=True)


def _depots(problem: Any) -> list[Layer]:
    starts = np.unique(problem.start_numbers)
    ends = np.setdiff1d(problem.end_numbers[problem.end_numbers >= 0], starts)
    compulsory = problem.places.nodes.numbers(getattr(problem, "compulsory", ()), "stop")
    return [
        Layer(Style("start", BLACK, "*", 2.2, named=True), starts),
        Layer(Style("end", BLACK, "s", 1.2, named=True), ends),
        Layer(Style("compulsory stop", BLACK, "D", named=True), compulsory),
    ]


def _ground(view: View) -> Ground:
    places = view.problem.places
    points: Floats | None = given_points(view, places.labels)
    if places.links is not None:
        lengths = np.triu(np.minimum(places.links, places.links.T))
        ends = np.argwhere(np.triu(np.isfinite(lengths), 1))
        if len(ends) <= 10 * len(places):  # a complete graph is a table
            return Ground(places.labels, ends, lengths[tuple(ends.T)], points)
    if points is None and places.points is not None:
        points = flattened(places.points)
        if places.metric in ("latlon", "GEO"):
            points = projected(points[:, ::-1])
    if points is None:
        return Ground(places.labels, NO_EDGES, None, table_layout(places.distance), FROM_DISTANCES)
    return Ground(places.labels, points=points)


def _progress(axes: Any, problem: Any, plan: Any) -> None:
    """Draw what each route has collected against how far it has come."""
    is_discounted = isinstance(problem, DiscountedTSP)
    chart(axes, "length so far", "discounted prize" if is_discounted else "prize collected")
    numbered = problem.numbered(plan)
    times = [np.r_[0, np.cumsum(problem.travel[r[:-1], r[1:]])] for r in numbered]
    visits = sorted((t, k, i) for k, at in enumerate(times) for i, t in enumerate(at.tolist()))
    gains, left = [np.zeros(len(route)) for route in numbered], problem.prize.copy()
    for time, k, i in visits:  # a prize goes to the route that comes first
        node = numbered[k][i]
        reached = time - problem.visit_time[node]
        gains[k][i] = left[node] * (problem.discount ** max(0.0, reached) if is_discounted else 1)
        left[node] = 0.0
    for k, (at, gain) in enumerate(zip(times, gains, strict=True)):
        axes.step(at, gain.cumsum(), where="post", color=_route_style(k, len(numbered)).colour)
    for name, draw in (("limit", axes.axvline), ("quota", axes.axhline)):
        if hasattr(problem, name):
            key = draw(getattr(problem, name), color=BLACK, ls=":", lw=1.2)
            legend_above(axes, [key], [name])
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
