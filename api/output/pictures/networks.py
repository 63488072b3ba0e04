"""Kinds whose plan is one set of edges."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse import csr_array, identity

from stochnet.core.arrays import Floats
from stochnet.output.pictures.ground import Ground
from stochnet.output.pictures.layers import LP_COLOUR, Layer, Style, bought, sized
from stochnet.output.pictures.maps import (
    NOW,
    ROOT,
    TERMINAL,
    Panel,
    beside,
    draw_maps,
    first_stage_title,
)
from stochnet.output.pictures.view import View, dense, drawer
from stochnet.output.style import BLACK, BLUE, GREY, PINK, RED
from stochnet.problems.facility.group import GroupFacilityLocation
from stochnet.problems.maybecast.client_paths import ClientPaths
from stochnet.problems.steiner.cheap_path import CheapPath
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.tree import Steiner
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner

_MOST_NODES_IN_A_SMALL_PANEL = 1000
_TREE = Style("edge bought", BLUE)
_CLIENT = Style("client (area: probability)", BLACK, "o", named=True)


def _one_edge_set(view: View, style: Style, variable: str, marks: list[Layer]) -> Figure:
    network = view.problem.network

    def panels(amounts: Floats | None = None) -> list[Panel]:
        lines = [] if amounts is None else [bought(style, network.ends, amounts)]
        return [Panel(first_stage_title(amounts, "") if style is NOW else "", lines + marks)]

    series = beside(
        view,
        panels,
        lambda: [network.edge_mask(view.plan.first_stage if style is NOW else view.plan.edges)],
        lambda lp: [dense(lp[variable], len(network.edges))],
    )
    return draw_maps(Ground.of(view), series)


def root_of(problem: Any) -> Layer:
    return Layer(ROOT, np.array([problem.root_number] * int(problem.root_number >= 0), dtype=int))


@drawer(Steiner, variables=("buy",))
def steiner(view: View) -> Figure:
    terminals = Layer(TERMINAL, view.problem.terminal_numbers)
    return _one_edge_set(view, _TREE, "buy", [terminals])


@drawer(SteinerPredesign, variables=("first_stage",))
def predesign(view: View) -> Figure:
    clients = sized(_CLIENT, view.problem.client_numbers, view.problem.probabilities)
    return _one_edge_set(view, NOW, "first_stage", [clients, root_of(view.problem)])


@drawer(CheapPath, variables=("first_stage",))
def cheap_path(view: View) -> Figure:
    problem = view.problem
    pairs = problem.pair_numbers
    chances = np.bincount(pairs.ravel(), np.repeat(problem.rates, 2))
    ends = np.unique(pairs)
    if problem.root_number is not None:
        ends = ends[ends != problem.root_number]
        marks = [sized(_CLIENT, ends, chances[ends]), root_of(problem)]
    else:
        marks = [sized(_CLIENT._replace(label="end (area: probability)"), ends, chances[ends])]
        if len(pairs) <= 30:
            marks.append(Layer(Style("pair that may come", PINK, size=0.6, dashes=":"), pairs))
    return _one_edge_set(view, NOW, "first_stage", marks)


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
            bought(_TREE, network.ends, edges),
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


@drawer(ClientPaths, variables=("route",))
def client_paths(view: View) -> Figure:
    problem = view.problem
    network, nodes = problem.network, problem.client_numbers
    if hasattr(problem, "function"):
        meaning, clients = "cost per unit length", Layer(TERMINAL._replace(label="client"), nodes)
    else:
        alone = problem.shares(csr_array(identity(len(nodes))))
        meaning, clients = "chance of use", sized(_CLIENT, nodes, alone)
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
