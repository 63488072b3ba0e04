import random

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.tree import auto
from stochnet.algorithms.steiner.tree.branching import TreeSearch
from stochnet.algorithms.steiner.tree.construction import grow_tree
from stochnet.algorithms.steiner.tree.dual_ascent import arc_penalties, dual_ascent
from stochnet.algorithms.steiner.tree.local_search import improve
from stochnet.core.graphs.arrays import per_arc
from support import tiny
from support.reference import data_file, expected


def random_problem(seed, n=11, m=22, k=5):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, n, m, costs=(seed % 2, 4))
    if seed % 3 == 0:  # real costs, which leave no ties and no rounding of bounds
        nx.set_edge_attributes(graph, {edge: rng.uniform(1, 2) for edge in graph.edges}, "weight")
    return graph, sn.Steiner(graph, range(k))


def arrays(problem):
    graph = problem.network.graph
    return graph, problem.network.cost.copy(), 0, graph.node_mask(problem.terminal_numbers)


def hypercube(dimension, seed=0):
    """Every other corner is a terminal: dual ascent leaves a gap here, and so does the LP."""
    rng = random.Random(seed)
    graph = nx.hypercube_graph(dimension)
    nx.set_edge_attributes(graph, {edge: rng.randint(100, 110) for edge in graph.edges}, "weight")
    return graph, sn.Steiner(graph, [node for node in graph if sum(node) % 2 == 0])


@pytest.mark.parametrize("seed", range(30))
def test_every_method_against_enumeration(seed):
    graph, problem = random_problem(seed)
    optimum = tiny.steiner_optimum(graph, problem.terminals)
    table = sn.compare(problem, ["primal-dual", "shortest-paths", "spanning-tree", "auto"])
    for result in table:
        assert (
            optimum - 1e-9 <= result.value <= (result.guarantee or np.inf) * optimum + 1e-9
            or not optimum
        )
        assert (result.bound or 0) <= optimum + 1e-9
    assert table["primal-dual"].value <= 2 * table["primal-dual"].bound + 1e-9
    assert (table["auto"].status, table["auto"].value) == ("optimal", pytest.approx(optimum))


def slow_moat_dual(graph, terminals):
    """Grow the moats event by event, as the paper describes it."""
    moats = {node: frozenset([node]) for node in graph}
    slack = {(u, v): cost for u, v, cost in graph.edges(data="weight")}
    dual = 0
    while len(active := {moats[t] for t in terminals}) > 1:
        speed = {
            (u, v): (moats[u] in active) + (moats[v] in active)
            for u, v in slack
            if moats[u] != moats[v]
        }
        wait, (u, v) = min((slack[edge] / rate, edge) for edge, rate in speed.items() if rate)
        dual += wait * len(active)
        slack |= {edge: slack[edge] - wait * rate for edge, rate in speed.items()}
        moats |= dict.fromkeys(moats[u] | moats[v], moats[u] | moats[v])
    return dual


@pytest.mark.parametrize("seed", range(10))
def test_the_dual_is_that_of_growing_moats(seed):
    graph, problem = random_problem(seed, n=25, m=50, k=7)
    assert sn.solve(problem, "primal-dual").bound == pytest.approx(slow_moat_dual(graph, range(7)))


def test_primal_dual_can_be_almost_twice_the_optimum():
    graph = nx.wheel_graph(11)
    nx.set_edge_attributes(graph, {(u, v): 1 if u == 0 else 1.9 for u, v in graph.edges}, "weight")
    table = sn.compare(sn.Steiner(graph, range(1, 11)), ["primal-dual", "auto"])
    assert [result.value for result in table] == pytest.approx([9 * 1.9, 10])


@pytest.mark.parametrize("seed", range(0, 30, 3))
def test_construction_joins_the_nearest_terminal_each_time(seed):
    reference, problem = random_problem(seed, n=25, m=50, k=7)
    joined, total = {0}, 0
    while missing := set(range(7)) - joined:
        length, path = min(nx.multi_source_dijkstra(reference, joined, t) for t in missing)
        joined, total = joined | set(path), total + length
    graph, cost, root, is_terminal = arrays(problem)
    tree, spent = grow_tree(graph, per_arc(cost), root, is_terminal, np.inf)
    assert (spent, cost[tree].sum()) == pytest.approx((total, total))


@pytest.mark.parametrize("seed", range(10))
def test_after_local_search_no_key_path_has_a_shorter_replacement(seed):
    reference, problem = random_problem(seed, n=40, m=90, k=9)
    graph, cost, root, is_terminal = arrays(problem)
    start, _ = grow_tree(graph, per_arc(1 / (1 + cost)), root, is_terminal, np.inf)
    edges = problem.network.labelled(
        improve(graph, cost, root, is_terminal, start, sn.Run(problem))
    )
    assert problem.evaluate({"edges": edges}) < cost[start].sum()
    tree = reference.edge_subgraph(edges)
    inner = {node for node in tree if tree.degree[node] == 2 and node >= 9}
    for u, v in edges:
        path = {
            n
            for end in {u, v} & inner
            for n in nx.node_connected_component(tree.subgraph(inner), end)
        }
        rest = tree.copy()
        rest.remove_edge(u, v)
        rest.remove_nodes_from(path)
        one, other = nx.connected_components(rest)
        distance = nx.multi_source_dijkstra_path_length(reference, one)
        assert min(distance[n] for n in other) >= tree.size("weight") - rest.size("weight") - 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_dual_ascent_and_its_penalties_hold_for_every_tree(seed):
    _, problem = random_problem(seed, n=6, m=10, k=3)
    graph, cost, root, is_terminal = arrays(problem)
    bound, reduced = dual_ascent(graph, per_arc(cost), root, is_terminal)
    penalty = arc_penalties(graph, reduced, root, is_terminal)
    assert 0 < bound <= sn.solve(problem, "lp", formulation="flow").bound + 1e-9
    for edges in tiny.subsets(problem.edges):
        tree = nx.Graph(list(edges))
        if (
            {0, 1, 2} <= set(tree)
            and nx.is_tree(tree)
            and all(d > 1 or n < 3 for n, d in tree.degree)
        ):
            for u, v in nx.bfs_edges(tree, 0):
                edge = problem.edge_index(u, v)
                arc = 2 * edge + (problem.edges[edge] != (u, v))
                assert bound + penalty[arc] <= problem.evaluate({"edges": edges}) + 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_branching_closes_the_gap_that_the_ascent_leaves(seed):
    reference, problem = hypercube(4, seed)
    optimum = tiny.steiner_optimum(reference, problem.terminals)
    graph, cost, root, is_terminal = arrays(problem)
    search = TreeSearch(graph, cost, root, is_terminal, np.ones(2 * len(cost), dtype=bool))
    tree = np.ones(len(cost), dtype=bool)
    bounds = [search.advance(tree, nodes, sn.Run(problem)) for nodes in (1, 2, 10_000)]
    assert bounds[0] < optimum == bounds[2] == cost[tree].sum()
    assert bounds == sorted(bounds)


@pytest.mark.parametrize("seed", range(3))
def test_auto_finishes_with_the_mip_when_the_search_does_not(seed, monkeypatch):
    monkeypatch.setattr(auto._TreeStages, "_branch", lambda self: None)
    monkeypatch.setattr(auto, "_WORK_BEFORE_MIP", 0)
    graph, problem = hypercube(4, seed)
    result = sn.solve(problem)
    assert (result.status, result.value) == (
        "optimal",
        tiny.steiner_optimum(graph, problem.terminals),
    )


def test_auto_stops_at_the_limit_with_a_plan_and_a_bound():
    result = sn.solve(hypercube(8)[1], time_limit=0.1)
    assert result.status == "feasible"
    assert 0 < result.bound < result.value <= 2 * result.bound


@pytest.mark.parametrize("folder", ["steinlib", "pace2018"])
def test_reference_optima_lie_between_bound_and_value(folder):
    for row in expected(folder):
        result = sn.solve(sn.read(data_file(f"{folder}/{row['file']}")), time_limit=0.03)
        assert result.bound <= float(row["value"]) <= result.value, row


def test_a_requested_gap_counts_the_offset():
    graph, bare = hypercube(7)
    problem = sn.Steiner(graph, bare.terminals, offset=1e6)
    auto.auto(problem, run := sn.Run(problem, gap=0.01))
    first = sn.solve(problem, "primal-dual")
    assert run.value == first.value and run.bound < first.bound + 1
    assert run.finished and not run.proved
