import random

import networkx as nx
import pytest

import stochnet as sn
from stochnet.problems.maybecast.independent import Maybecast
from support import maybecast as tiny


def square():
    graph = nx.cycle_graph(["r", "007", (1, 2), "c"])
    return Maybecast(graph, "r", {(1, 2): 0.5, "c": 0.2}, weight=None)


@pytest.mark.parametrize("seed", range(10))
def test_any_routes_cost_what_the_outcomes_sum_to(seed):
    graph, clients = tiny.case(seed)
    rng, problem = random.Random(seed), Maybecast(graph, 0, clients)
    tree = list(nx.bfs_predecessors(graph, 0))
    walks = [[v, w, *rng.sample(list(graph[w]), 1)] for v, _ in clients for w in [min(graph[v])]]
    for plan in ({"tree": tree}, {"tree": tree, "paths": walks}):
        routes = problem.routes(plan)
        assert [(route[0], route[-1]) for route in routes] == [(v, 0) for v, _ in clients]
        assert problem.evaluate(plan) == pytest.approx(tiny.expected_cost(graph, clients, routes))


def test_labels_survive_json(tmp_path):
    sn.write(square(), tmp_path / "square.json")
    problem = sn.read(tmp_path / "square.json")
    assert problem == square()
    result = sn.solve(problem)
    assert problem.routes(result.plan) == [((1, 2), "c", "r"), ("c", "r")]
    assert result.value == pytest.approx(0.5 + (1 - 0.5 * 0.8))


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ({"tree": [["c", "r"]]}, r"does not lead client \(1, 2\)"),
        ({"tree": [["r", "c"]]}, "leaves the root"),
        ({"tree": [["c", "r"], ["c", (1, 2)]]}, "two next nodes"),
        ({"tree": [[(1, 2), "r"]]}, "no edge between"),
        ({"paths": [["c", "r"]]}, "1 are given for 2 clients"),
        ({"paths": [["c", "r"], ["c", "r"]]}, "path 1 must start at"),
        ({"paths": [[(1, 2), "r"], ["c", "r"]]}, "no edge between"),
        ({"edges": []}, "not a maybecast plan"),
    ],
)
def test_bad_plans(plan, fault):
    with pytest.raises(sn.PlanError, match=fault):
        square().evaluate(plan)


def test_a_tree_with_a_cycle_leads_nowhere():
    problem = Maybecast(nx.complete_graph(4), 0, {1: 0.5}, weight=None)
    with pytest.raises(sn.PlanError, match="does not lead client 1"):
        problem.evaluate({"tree": [[1, 2], [2, 3], [3, 1]]})


@pytest.mark.parametrize(
    ("root", "clients", "fault"),
    [
        (9, {}, "the root 9 is not in the graph"),
        (0, {9: 0.5}, "client 9 is not in the graph"),
        (0, {1: 1.5}, "at most 1"),
        (0, {1: -0.1}, "must not be negative"),
        (0, {1: float("nan")}, "finite"),
        (0, [1, 2], r"client 1: expected \(node, probability\)"),
    ],
)
def test_bad_data(root, clients, fault):
    with pytest.raises(sn.InputError, match=fault):
        Maybecast(nx.path_graph(3), root, clients, weight=None)


def test_a_client_out_of_reach_is_named():
    result = sn.solve(Maybecast(nx.Graph([(0, 1), (2, 3)]), 0, {3: 0.1}, weight=None))
    assert (result.status, result.notes) == ("infeasible", ["no path joins 0 to client 3"])
