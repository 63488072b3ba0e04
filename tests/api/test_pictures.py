"""What the pictures show, read back from their artists."""

import dataclasses

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import same_color
from scipy.spatial.distance import cdist

import stochnet as sn
from stochnet.core import registry
from stochnet.output.pictures.layout import graph_layout, table_layout, two_sided_layout
from stochnet.output.reports import report
from stochnet.output.style import BLUE, RED, SKY

QUICK = [
    "buy-everything",
    "recourse-only",
    "greedy",
    "shortest-paths",
    "steiner-tree",
    "serve-all",
    "goemans-williamson",
]
PLACES = {"r": (0, 0), "a": (1, 0), "b": (2, 1), "c": (2, -1)}


def lines(axes, colour):
    found = [c for c in axes.collections if isinstance(c, LineCollection)]
    return {
        frozenset(map(tuple, segment))
        for collection in found
        if same_color(collection.get_color()[0], colour)
        for segment in collection.get_segments()
    }


def between(*edges):
    return {frozenset(PLACES[node] for node in edge) for edge in edges}


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


@pytest.fixture
def fork():
    graph = nx.Graph(["ra", "ab", "ac"])
    nx.set_node_attributes(graph, PLACES, "pos")
    return graph


@pytest.fixture
def forked(fork):
    """The stem pays in advance. Each branch is needed too seldom."""
    return sn.StochasticSteiner(fork, "r", [(0.6, ["b"], 1.5), (0.4, ["c"], 1.5)], weight=None)


@pytest.mark.parametrize(
    "kind", sorted(k for k, t in registry.kinds().items() if "stochnet." in t.__module__)
)
def test_every_kind_has_a_picture_and_a_report(kind):
    problem = sn.generate(kind)
    result = sn.solve(problem, next(m for m in QUICK if m in registry.methods(type(problem))))
    figure = result.plot()
    assert f"{kind}, {result.method}\n" in figure.get_suptitle()
    assert all(axes.has_data() for axes in figure.axes)
    assert figure.legends[0].get_texts()
    page = report(result)
    assert page.count("<img") == 1 and "<td" in page.partition("<h2>Plan")[2]


@pytest.mark.parametrize(
    "make",
    [
        lambda g: sn.Steiner(g, ["r", "b"], weight=None),
        lambda g: sn.CheapPath(g, [("b", "c", 1)], 2, weight=None),
        lambda g: sn.SteinerPredesign(g, "r", {"b": 0.9}, 2, weight=None),
        lambda g: sn.PrizeCollectingSteiner(g, {"b": 5, "c": 5}, weight=None),
        lambda g: sn.DependentMaybecast(g, "r", [(0.5, "b")], weight=None),
        lambda g: sn.MultistageSteiner(g, "r", [sn.Outcome(1, ["b"], 2)], weight=None),
        lambda g: sn.GroupFacilityLocation(g, {"r": 1}, [("b", "gas")], weight=None),
        lambda g: sn.FacilityLocation.from_graph(g, {"r": 1}, ["b"], weight=None),
        lambda g: sn.Orienteering(g, 1, 2, weight=None),
    ],
)
def test_an_lp_solution_is_drawn_alone(fork, make):
    figure = sn.solve(make(fork), "lp").plot()
    assert titles(figure)[0].startswith("LP solution")
    drawn = [c for c in figure.axes[0].collections if isinstance(c, LineCollection)]
    assert len(drawn) >= 2  # the graph, and what the LP buys of it


def test_each_scenario_shows_its_own_recourse_at_the_graphs_coordinates(forked):
    figure = sn.solve(forked, "mip").plot()
    assert titles(figure) == ["first stage", "scenario 1 (60%)", "scenario 2 (40%)"]
    assert [lines(axes, BLUE) for axes in figure.axes] == [between("ra")] * 3
    assert [lines(axes, RED) for axes in figure.axes] == [set(), between("ab"), between("ac")]
    assert figure.canvas.manager is None  # held by pyplot, a notebook would show it twice


def test_the_likeliest_scenarios_are_shown_unless_others_are_chosen(fork):
    scenarios = [(k / 45, ["b"], 1) for k in range(1, 10)]
    result = sn.solve(sn.StochasticSteiner(fork, "r", scenarios, weight=None), "recourse-only")
    assert [title.split()[1] for title in titles(result.plot())[1:]] == list("56789")
    assert titles(result.plot(scenarios=[1])) == ["nothing is bought now", "scenario 1 (2.22%)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenarios": [0]}, "count from 1 to 2"),
        ({"positions": {"r": (0, 0)}}, "no position is given for node 'a'"),
        ({"positions": PLACES | {"a": "xy"}}, "node 'a' must be two numbers"),
        ({"lp": True}, "lp= takes"),
    ],
)
def test_bad_options_are_refused(forked, options, message):
    with pytest.raises(sn.InputError, match=message):
        sn.solve(forked, "recourse-only").plot(**options)


def test_fractions_are_written_above_the_rounded_plan():
    triangle = nx.complete_graph(3)
    rounded = sn.solve(sn.PreplanVertexCover(triangle, [(1, triangle.edges)], 3), "lp-rounding")
    figure = rounded.plot()
    assert titles(figure)[::2] == ["LP solution: first stage", "plan: first stage"]
    assert [[t.get_text() for t in axes.texts] for axes in figure.axes[::2]] == [["0.5"] * 3, []]
    assert len(rounded.plot(lp=False).axes) == 2


def test_a_sampled_future_shows_drawn_courses(fork):
    def sample(history, rng):
        return sn.Outcome(terminals=["b"], inflation=0.5)

    settings = {"stages": 2, "max_inflation": 1, "samples": 2, "weight": None}
    problem = sn.MultistageSteiner(fork, "r", sample=sample, **settings)
    figure = sn.solve(problem, "recourse-only").plot(scenarios=2)
    assert "estimated value" in figure.get_suptitle()
    assert lines(figure.axes[1], RED) == between("ra", "ab")


def test_clients_are_joined_to_their_facilities_and_the_bars_add_up():
    clients = {node: PLACES[node] for node in "bc"}
    problem = sn.FacilityLocation.from_points(5, {node: PLACES[node] for node in "ra"}, clients)
    result = sn.solve(problem, "greedy")
    on_map, bars = result.plot().axes
    assert lines(on_map, SKY) == between("ab", "ac")
    assert sum(bar.get_height() for bar in bars.patches) == pytest.approx(result.value)


def test_the_prize_along_the_routes_adds_up_to_the_value():
    problem = sn.DiscountedTSP.from_points(PLACES, 3, 0.8, vehicles=2, visit_time=0.5)
    result = sn.solve(problem, "greedy")
    curves = result.plot().axes[-1].lines
    assert sum(curve.get_ydata()[-1] for curve in curves) == pytest.approx(result.value)


def test_bins_are_counted_against_the_threshold():
    # Two items that share no bin: 0, 1 or 2 bins with chances ¼, ½, ¼. Only the first bin pays.
    problem = sn.PreplanBinPacking([0.6, 0.6], 2, probability=0.5)
    spread, tail = sn.solve(problem, "mip").plot().axes
    bars = [(bar.get_height(), same_color(bar.get_facecolor(), RED)) for bar in spread.patches]
    assert bars == [(0.25, False), (0.5, False), (0.25, True)]
    assert tail.lines[-1].get_ydata()[0] == 0.5


def test_a_curve_is_drawn_in_the_order_of_its_budgets(awkward_river):
    curve = sn.solve(awkward_river, "greedy", budget=[4, 0, 2])
    line = curve.plot().axes[0].lines[0]
    assert line.get_xydata().tolist() == sorted([r.details["budget"], r.value] for r in curve)


def test_a_result_without_a_plan_shows_the_problem(fork):
    fork.remove_edge("a", "b")
    result = sn.solve(sn.Steiner(fork, ["r", "b"], weight=None))
    assert "infeasible" in result.plot().get_suptitle()
    with pytest.raises(sn.InputError, match="scenarios= does not apply"):
        result.plot(scenarios=[1])
    with pytest.raises(sn.UnsuitedError, match="does not carry its problem"):
        dataclasses.replace(result, problem=None).plot()


def test_layouts_recover_the_plane_and_notice_when_there_is_none():
    rng = np.random.default_rng(0)
    points = rng.random((30, 2))
    true = cdist(points, points)
    drawn = cdist(*[table_layout(true)] * 2)
    assert np.allclose(drawn / drawn.max(), true / true.max(), atol=0.02)
    assert two_sided_layout(true[:10, 10:])[1] < 0.03
    assert two_sided_layout(rng.random((20, 20)))[1] > 0.2


def test_a_graphs_layout_repeats_and_keeps_nodes_and_components_apart():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(6, 6), nx.path_graph(4), nx.empty_graph(2)])
    points = graph_layout(len(graph), np.array(graph.edges))
    assert np.array_equal(points, graph_layout(len(graph), np.array(graph.edges)))
    assert np.sort(cdist(points, points))[:, 1].min() > 0.7
