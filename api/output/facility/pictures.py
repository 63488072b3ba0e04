"""Facilities and their clients: a map where the data allow one, and each facility's bar."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.bars import draw_bars, legend_above, name_ticks
from stochnet.output.pictures.ground import FROM_DISTANCES, Ground, flattened, given_points
from stochnet.output.pictures.layers import Layer, Style, bought, sized
from stochnet.output.pictures.layout import two_sided_layout
from stochnet.output.pictures.maps import (
    TERMINAL,
    Panel,
    add_legend,
    beside,
    draw_maps,
)
from stochnet.output.pictures.view import LP_TITLE, TRACE, View, dense, drawer
from stochnet.output.style import BLACK, BLUE, GREY, ORANGE, RED, SKY, chart, new_figure
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.group import GroupFacilityLocation
from stochnet.problems.facility.location import FacilityLocation
from stochnet.problems.facility.penalty import PenaltyFacilityLocation
from stochnet.problems.network import Network

_MOST_NODES_IN_A_SMALL_PANEL = 1000
_LARGEST_ERROR = 0.12  # of fitted distances; a worse map would mislead
_OPEN = Style("open facility", RED, "s", 1.3, named=True)
_CLOSED = Style("closed facility", GREY, "s", 0.75, hollow=True)
_CLIENT = Style("client (area: demand)", BLUE, "o", 0.85)
_UNSERVED = Style("unserved client", BLACK, "X", 1.15)
_ASSIGNED = Style("assignment", SKY, size=0.55)


@drawer(FacilityLocation, Gathering, PenaltyFacilityLocation, variables=("open", "assign"))
def facilities(view: View) -> Figure:
    sites = view.problem.sites
    if (found := _ground(view)) is None:
        return _bars_alone(view)
    ground, here, there = found

    def panels(opened: Any = None, pairs: Any = None, shares: Any = None) -> list[Panel]:
        if opened is None:
            candidates = Layer(_CLOSED._replace(label="facility"), here)
            return [Panel("", [candidates, sized(_CLIENT, there, sites.demand)])]
        served = np.bincount(pairs[:, 1], shares, len(there)) >= 0.5
        layers = [
            Layer(_ASSIGNED, np.column_stack([here[pairs[:, 0]], there[pairs[:, 1]]]), shares),
            Layer(_CLOSED, here[opened <= TRACE]),
            sized(_CLIENT, there[served], sites.demand[served], sites.demand),
            Layer(_UNSERVED, there[~served]),
            bought(_OPEN, here, opened),
        ]
        return [Panel("", layers)]

    def of_plan() -> list[Any]:
        is_open, server = sites.read_plan(view.plan.open, view.plan.assignment)
        served = np.flatnonzero(server >= 0)
        return [is_open, np.column_stack([server[served], served]), np.ones(len(served))]

    def of_lp(lp: Any) -> list[Any]:
        shares = dense(lp["assign"], len(here), len(there))
        return [dense(lp["open"], len(here)), np.argwhere(shares), shares[shares > 0]]

    has_bars = view.plan is not None and len(view.plan.open) > 0
    loads = isinstance(view.problem, Gathering)
    side = (lambda axes: _plan_bars(axes, view, _in_use(view, None), loads)) if has_bars else None
    return draw_maps(ground, beside(view, panels, of_plan, of_lp), side=side)


def _ground(view: View) -> tuple[Ground, Ints, Ints] | None:
    """Return the ground, with the facilities' and the clients' nodes on it."""
    sites = view.problem.sites
    geometry, labels = sites.geometry or {}, sites.facilities + sites.clients
    if "edges" in geometry:
        network = Network.from_json(geometry)
        nodes = network.nodes
        ground = Ground(nodes.labels, network.ends, network.cost, given_points(view, nodes.labels))
        return ground, nodes.numbers(sites.facilities, "node"), nodes.numbers(sites.clients, "node")
    if not sites.distance.size:
        return None
    points, remark = given_points(view, labels), ""
    if points is None and geometry:
        points = flattened(geometry["facility_points"] + geometry["client_points"])
    elif points is None:
        (points, error), remark = two_sided_layout(sites.distance), FROM_DISTANCES
        if error > _LARGEST_ERROR:
            return None
    here, there = np.split(np.arange(len(labels)), [len(sites.facilities)])
    return Ground(labels, points=points, remark=remark), here, there


def _in_use(view: View, opened: Floats | None) -> Ints:
    """Return the facilities that the plan or the LP opens, those with most demand first."""
    sites = view.problem.sites
    use = np.zeros(len(sites.facilities)) if opened is None else opened.copy()
    load: Any = np.zeros(len(use))
    if view.plan is not None:
        is_open, server = sites.read_plan(view.plan.open, view.plan.assignment)
        load = np.bincount(server[server >= 0], sites.demand[server >= 0], len(use))
        use += is_open
    order = np.lexsort((-use, -load))
    return order[use[order] > TRACE]


def _plan_bars(axes: Any, view: View, shown: Ints, loads: bool) -> None:
    """Draw each facility's costs, or with `loads` the demand that it serves."""
    problem, sites = view.problem, view.problem.sites
    is_open, server = sites.read_plan(view.plan.open, view.plan.assignment)
    served, is_gathering = np.flatnonzero(server >= 0), isinstance(problem, Gathering)

    def total(amounts: Floats) -> Any:
        return np.bincount(server[served], amounts, len(is_open))[shown]

    if loads:
        chart(axes, y="demand served")
        draw_bars(axes, [(total(sites.demand[served]), BLUE)])
        if is_gathering and len(shown):
            least, at = problem.lower_bounds[shown], np.arange(len(shown))
            key = axes.hlines(least, at - 0.5, at + 0.5, color=BLACK, linewidth=1.5)
            axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * least.max()))
            legend_above(axes, [key], ["lower bound"])
    else:
        chart(axes, y="cost")
        opening = (sites.opening * is_open)[shown]
        keys = draw_bars(axes, [(opening, RED), (total(sites.cost[server[served], served]), SKY)])
        if len(shown):
            legend_above(axes, keys, ["opening", "serving its clients"])
    _name_facilities(axes, view, shown)


def _name_facilities(axes: Any, view: View, shown: Ints) -> None:
    names = view.problem.sites.facilities
    name_ticks(axes.xaxis, [names[i] for i in shown], 50)
    axes.set_xlabel(f"{len(shown):,} of {len(names):,} facilities")
    spare = max(0, 6 - len(shown)) / 2  # so that a lone bar does not fill the chart
    axes.set_xlim(-0.6 - spare, len(shown) - 0.4 + spare)


def _bars_alone(view: View) -> Figure:
    sites = view.problem.sites
    opened = None if view.lp is None else dense(view.lp["open"], len(sites.facilities))
    count = 2 * (view.plan is not None) + (opened is not None)
    figure, shown = new_figure(8, 1.2 + 2.1 * max(1, count)), _in_use(view, opened)
    charts = list(figure.subplots(max(1, count), squeeze=False)[:, 0])
    if not count:
        draw_bars(chart(charts[0], y="opening cost"), [(sites.opening, GREY)])
        _name_facilities(charts[0], view, np.arange(len(sites.facilities)))
    if opened is not None:
        draw_bars(chart(charts[0], y=f"open in the {LP_TITLE}"), [(opened[shown], ORANGE)])
        _name_facilities(charts[0], view, shown)
    if view.plan is not None:
        _plan_bars(charts[-2], view, shown, loads=True)
        _plan_bars(charts[-1], view, shown, loads=False)
    for axes in charts[:-1]:
        axes.set_xlabel("")
    remark = "The distances fit no map."
    if unserved := len(getattr(view.plan, "unserved", ())):
        remark += f" {unserved:,} of {len(sites.clients):,} clients are not served."
    add_legend(figure, {}, remark)
    return figure


@drawer(GroupFacilityLocation, variables=("open", "buy"))
def group_facilities(view: View) -> Figure:
    """A panel for each resource, since their forests share edges."""
    problem = view.problem
    network, sites, facilities = problem.network, problem.sites, problem.facility_numbers
    count, n_edges = len(problem.resources), len(network.edges)
    most = 3 if view.lp is not None and view.plan is not None else 8
    if len(network.nodes) > _MOST_NODES_IN_A_SMALL_PANEL:
        most = 2
    largest = sorted(range(count), key=lambda r: -len(problem.client_numbers[r]))[:most]
    candidates = Layer(Style("facility", GREY, "s", 0.8, hollow=True), facilities)
    link = Style("link (width: copies)" if problem.binding else "link", BLUE)

    def panels(opened: Any = None, copies: Any = None) -> list[Panel]:
        found = []
        for r in sorted(largest):
            layers = [
                candidates,
                Layer(TERMINAL._replace(label="client"), problem.client_numbers[r]),
            ]
            if opened is not None:
                is_open = Style("open facility", RED, "s", 1.3, named=True)
                layers.insert(1, bought(is_open, facilities, opened))
                layers.insert(0, bought(link, network.ends, copies[r]))
            found.append(Panel(f"resource {problem.resources[r]!s:.20}", layers))
        return found or [Panel("", [candidates])]

    def of_plan() -> list[Any]:
        copies = np.zeros((count, n_edges))
        for r, by_edge in enumerate(problem.numbered(view.plan)[2]):
            copies[r, list(by_edge)] = list(by_edge.values())
        return [np.isin(facilities, network.nodes.numbers(view.plan.open, "facility")), copies]

    def of_lp(lp: Any) -> list[Any]:
        opened = np.bincount(sites.facility, dense(lp["open"], len(sites)), len(facilities))
        return [opened, dense(lp["buy"], count, sites.first_gate)[:, :n_edges]]

    remark = f"The {most} of {count} resources with most clients." if count > most else ""
    return draw_maps(Ground.of(view), beside(view, panels, of_plan, of_lp), remark)
