from functools import cache

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.stochastic import lagrangian
from stochnet.algorithms.steiner.stochastic.published.flow_paths import FlowPath, decompose
from stochnet.algorithms.steiner.stochastic.published.lp_rounding import (
    ROUNDING_FACTOR,
    critical_radius,
    recourse_edges,
    representatives,
)
from stochnet.models.steiner.layers import Layers
from stochnet.problems.network import Network
from support import tiny
from support.reference import data_file, expected


@pytest.mark.parametrize("seed", range(30))
def test_auto_and_rounding_against_enumeration(seed):
    graph, scenarios = tiny.stochastic_case(seed, proportional=seed % 4 < 2)
    problem, optimum = (
        sn.StochasticSteiner(graph, 0, scenarios),
        tiny.stochastic_optimum(graph, scenarios),
    )
    best = sn.solve(problem)
    assert (best.status, best.value) == ("optimal", pytest.approx(optimum))
    assert best.bound <= optimum + 1e-9
    for relaxation in (None, sn.solve(problem, "lp"), sn.solve(problem, "lp", formulation="tree")):
        rounded = sn.solve(problem, "lp-rounding", relaxation=relaxation)
        assert rounded.value >= optimum - 1e-9
        assert rounded.guarantee == (60 if seed % 4 < 2 else None)
        if rounded.guarantee:
            assert (
                rounded.value
                <= ROUNDING_FACTOR * rounded.details["rounded_lp"]
                <= 60 * optimum + 1e-9
            )


@cache
def generated(seed):
    problem = sn.generate("stochastic-steiner", seed=seed)
    return problem, sn.solve(problem, seed=seed)


@pytest.mark.parametrize("seed", range(8))
def test_auto_agrees_with_the_mip_on_generated_networks(seed):
    problem, result = generated(seed)
    assert (result.status, result.value) == (
        "optimal",
        pytest.approx(sn.solve(problem, "mip").value),
    )
    assert seed % 2 or result.plan == sn.solve(problem, seed=seed).plan


def test_auto_branches_where_the_lp_has_a_gap():
    """Each scenario needs one of two of the three dear edges: the LP buys half of each."""
    edges = [("r", hub, 10) for hub in "abc"]
    edges += [
        (hub, t, 1000) for hub, pair in zip("abc", ["xy", "yz", "xz"], strict=True) for t in pair
    ]
    graph = tiny.weighted(edges)
    costs = {(u, v): 1 if c == 1000 else 900 for u, v, c in edges}
    scenarios = []
    for t in "xyz":  # the other terminals' edges stay dear, so that no scenario cuts across
        own = {edge: price if t in edge else 900 for edge, price in costs.items()}
        scenarios.append(sn.Scenario(1 / 3, [t], costs=own))
    problem = sn.StochasticSteiner(graph, "r", scenarios)
    assert sn.solve(problem, "lp").bound == pytest.approx(16)
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(21))


def test_rounding_fractional_lps():
    fractional = suboptimal = 0
    for seed in range(12):
        problem, best = generated(seed)
        result = sn.solve(problem, "lp-rounding")
        assert result.value <= ROUNDING_FACTOR * result.relaxation.objective
        assert nx.is_tree(nx.Graph([("anchor", 0), *result.plan.first_stage]))
        fractional += not result.relaxation.is_integral
        suboptimal += result.value > best.value * 1.001
    assert fractional >= 6
    assert suboptimal >= 6


def test_rounding_on_the_wheel():
    """The optimum buys the rim and the root's edge now, which no tree can match."""
    problem = tiny.wheel(5, inflation=2)
    best, rounded = sn.solve(problem), sn.solve(problem, "lp-rounding")
    assert best.value == pytest.approx(1 + 4 + 2 * 5)
    assert not nx.is_connected(nx.Graph(best.plan.first_stage))
    assert best.value < rounded.value <= ROUNDING_FACTOR * rounded.relaxation.objective


def test_rounding_takes_no_bound_from_the_tree_lp():
    result = sn.solve(tiny.hub_example(), "lp-rounding")
    assert (result.relaxation.objective, result.bound) == (pytest.approx(12.625), None)
    assert 12.5 < result.value <= ROUNDING_FACTOR * 12.625


def test_a_scenario_with_probability_times_inflation_of_one_is_served_now():
    problem = sn.StochasticSteiner(
        nx.star_graph(2), 0, [(0.5, [1], 2), (0.5, [2], 1.9)], weight=None
    )
    plan = sn.solve(problem, "lp-rounding").plan
    assert (plan.first_stage, plan.recourse) == (((0, 1),), ((), ((0, 2),)))


def test_paths_switch_to_the_first_stage_where_its_capacity_begins():
    layers = Layers(Network.of(nx.path_graph(4), None))
    paths, recourse = decompose(layers, np.array([1, 0.3, 0]), np.array([0, 0.7, 1]), 0, 3)
    assert sorted(paths) == [(pytest.approx(0.3), [3, 2]), (pytest.approx(0.7), [3, 2, 1])]
    assert recourse == pytest.approx([0, 0.7, 1])


@pytest.mark.parametrize(("near", "radius"), [(0.4, 5), (0.5, 1), (0.6, 1)])
def test_the_critical_radius_is_the_median(near, radius):
    paths = [FlowPath(1 - near, [0, 1, 2]), FlowPath(near, [0, 1])]
    assert critical_radius(paths, np.array([0.0, 1, 5])) == radius


def test_representatives_have_disjoint_balls_and_small_radii_come_first():
    position = np.array([0.0, 10, 15, 30, 3])
    radii = [(2.0, 1), (1.0, 2), (5.0, 3), (2.0, 4)]
    assert representatives(radii, 0, lambda t: np.abs(position - position[t])) == [0, 2, 3]


def test_moats_merge_while_growing_but_hook_on_alone_once_capped():
    """Terminals 1 and 2 are 2 apart, and each is 3 from a node of the tree."""
    network = Network(range(4), [(0, 1, 3), (1, 2, 2), (2, 3, 3)])
    on_tree = network.graph.node_mask([0, 3])
    to_the_tree = {1: [FlowPath(1, [1, 0])], 2: [FlowPath(1, [2, 3])]}
    half_at_home = {
        t: [FlowPath(0.5, [t]), FlowPath(0.5, own[0].prefix)] for t, own in to_the_tree.items()
    }
    for paths, cost in ((to_the_tree, 2 + 3), (half_at_home, 3 + 3)):
        assert (
            network.cost[recourse_edges(network.graph, network.cost, on_tree, paths)].sum() == cost
        )


def test_a_moat_buys_no_edge_that_it_merely_grew_over():
    """The moat of terminal 1 takes in the dead end 2 before it reaches the tree."""
    network = Network(range(4), [(0, 3, 2), (1, 2, 1), (1, 3, 2)])
    on_tree, paths = network.graph.node_mask([0]), {1: [FlowPath(1, [1, 3, 0])]}
    assert network.cost[recourse_edges(network.graph, network.cost, on_tree, paths)].sum() == 4


@pytest.mark.parametrize("seed", range(5))
def test_shares_are_projected_as_by_plain_bisection(seed):
    rng = np.random.default_rng(seed)
    wish, most = rng.normal(1, 2, (7, 20)), rng.uniform(0, 3, (7, 20))
    chance, cost = rng.dirichlet(np.ones(7)), rng.uniform(0, 2, 20)
    low, high = np.full(20, -20.0), np.full(20, 20.0)
    for _ in range(80):
        middle = (low + high) / 2
        too_much = chance @ np.clip(wish - middle, 0, most) > cost
        low, high = np.where(too_much, middle, low), np.where(too_much, high, middle)
    assert lagrangian._project_columns(
        wish, most, chance, cost, np.array([False])
    ) == pytest.approx(np.clip(wish - low, 0, most))


def test_a_scenario_keeps_its_name():
    problem = sn.StochasticSteiner(
        nx.path_graph(2), 0, [sn.Scenario(1, [1], 2, name="boom")], weight=None
    )
    again = sn.StochasticSteiner.from_json(problem.replace(inflation=3).to_json())
    assert again.scenarios[0].name == "boom"
    assert sn.solve(again, "boosted-sampling").policy(["boom"]) == ()
    with pytest.raises(sn.InputError, match="scenario 1: the name must be text"):
        sn.StochasticSteiner(problem.network, 0, [sn.Scenario(1, [1], 2, name=7)])


def test_auto_reports_foresight_and_what_planning_saves():
    details = sn.solve(tiny.hub_example()).details
    assert details == pytest.approx(
        {"perfect_information": 12, "wait_and_see": 15, "planning_saves": 2.5}
    )


def test_auto_proves_the_reference_optima():
    """Of the K100 graphs' longer scenario lists, which take most of the time, one is enough."""
    for row in expected("sstp"):
        is_long = row["file"].startswith("K100.") and row["file"].endswith(
            ("-50s.stp", "-100s.stp")
        )
        if row["kind"] == "optimal" and (not is_long or row["file"] == "K100.4-100s.stp"):
            result = sn.solve(sn.read(data_file(f"sstp/{row['file']}")))
            assert (result.status, result.value) == (
                "optimal",
                pytest.approx(float(row["value"])),
            ), row


def test_auto_stops_at_the_requested_gap():
    problem = sn.generate("stochastic-steiner")
    loose, exact = sn.solve(problem, gap=0.5), sn.solve(problem)
    assert loose.bound < exact.bound <= exact.value <= loose.value <= 2 * loose.bound
