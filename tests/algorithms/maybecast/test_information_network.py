import json

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.models.maybecast import information_network as models
from stochnet.problems.maybecast import client_paths
from support import paths, tiny
from support.reference import data_file


@pytest.mark.parametrize("seed", range(10))
def test_every_method_against_enumeration(seed):
    graph, clients, cost = case = paths.information_case(seed)
    problem = sn.InformationNetwork(graph, 0, clients, cost)
    optimum = paths.information_optimum(*case)
    exact = [sn.solve(problem), sn.solve(problem, "mip", solver="cbc" if seed < 2 else "highs")]
    for result in exact:
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    embedded = [sn.solve(problem, "tree-embedding", seed=s) for s in range(5)]
    assert optimum - 1e-9 <= np.mean([r.value for r in embedded]) <= embedded[0].guarantee * optimum
    for name in ("shortest-paths", "steiner-tree"):
        assert optimum - 1e-9 <= sn.solve(problem, name).value


@pytest.mark.parametrize("seed", [1, 3, 8])
def test_cuts_and_listed_subsets_agree(seed, monkeypatch):
    graph, clients, cost = paths.information_case(seed)
    problem = sn.InformationNetwork(graph, 0, clients, cost)
    listed = sn.solve(problem, "lp").bound, sn.solve(problem, "mip").value
    monkeypatch.setattr(models, "_MOST_CLIENTS_IN_SUBSETS", 0)
    assert (sn.solve(problem, "lp").bound, sn.solve(problem, "mip").value) == pytest.approx(listed)


def test_the_best_routes_need_not_form_a_tree():
    """From v, each topic joins the route that carries it anyway."""
    graph = tiny.weighted([("a", "r", 10), ("b", "r", 10), ("v", "a", 1), ("v", "b", 1)])
    clients = {"a1": "a", "a2": "v", "b1": "b", "b2": "v"}
    topics = sn.Coverage({name: [name[0]] for name in clients})
    problem = sn.InformationNetwork(graph, "r", clients, topics)
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", 22)
    assert problem.routes(result.plan)[1::2] == [("v", "a", "r"), ("v", "b", "r")]
    assert sn.InformationNetwork.from_json(problem.to_json()) == problem


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_of_the_cost_does_not_matter(scale):
    graph, clients, cost = case = paths.information_case(3)
    problem = sn.InformationNetwork(graph, 0, clients, lambda who: scale * cost(who))
    assert sn.solve(problem, "mip").value / scale == pytest.approx(paths.information_optimum(*case))


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_costs_what_its_routes_do(seed):
    graph, clients, cost = paths.information_case(seed, 30, 40, 12)
    problem = sn.InformationNetwork(graph, 0, clients, cost)
    plan = {"tree": list(nx.dfs_predecessors(graph, 0).items())}
    assert problem.evaluate(plan) == pytest.approx(
        problem.evaluate({"paths": problem.routes(plan)})
    )


def test_routes_too_long_to_spell_out(monkeypatch):
    """On a path, the clients' routes have 1 + 2 + 3 edges."""
    monkeypatch.setattr(client_paths, "MOST_STEPS", 5)
    problem = sn.InformationNetwork(nx.path_graph(4), 0, [1, 2, 3], len, weight=None)
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(problem, "tree-embedding")
    result = sn.solve(problem)
    assert result.value == 6
    with pytest.raises(sn.TooLargeError, match="6 edges"):
        problem.evaluate({"paths": problem.routes(result.plan)})


def test_awkward_instances():
    graph = tiny.weighted([("007", (1, 2), 3), ((1, 2), 7, 0), ("x", "y", 5)])
    for clients, value in [([], 0), ([7], 0), (["007", (1, 2), 7], 3)]:
        for row in sn.compare(sn.InformationNetwork(graph, 7, clients, len)):
            assert (row.bound if row.value is None else row.value) == pytest.approx(value)
    assert sn.solve(sn.InformationNetwork(graph, 7, ["x"], len)).status == "infeasible"


@pytest.mark.parametrize(
    ("clients", "cost", "message"),
    [
        ([1, 2], lambda who: len(who) ** 2, "submodular"),
        ([1, 1], len, "listed twice"),
        ([1, 9], len, "client 9 is not in the graph"),
        ([1], sn.Additive({2: 1}), "unknown client 2"),
        ([1], 3, "expected a set function"),
    ],
)
def test_bad_input(clients, cost, message):
    with pytest.raises(sn.InputError, match=message):
        sn.InformationNetwork(nx.path_graph(3), 0, clients, cost, weight=None)


def test_a_steiner_file_with_one_topic_gives_the_steiner_tree(tmp_path):
    path = next(iter(sorted(data_file("steinlib").glob("b01*"))))
    cost = {"form": "coverage", "covers": [[v, ["all"]] for v in sn.read(path).terminals[1:]]}
    (tmp_path / "cost.json").write_text(json.dumps(cost))
    result = sn.solve(sn.read(path, kind="information-network", cost_file=tmp_path / "cost.json"))
    assert (result.status, result.value) == ("optimal", 82)
    with pytest.raises(sn.InputError, match="--cost-file"):
        sn.read(path, kind="information-network")
