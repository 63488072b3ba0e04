import random
from statistics import mean

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.maybecast.dependent.bounds import threshold_bound
from stochnet.algorithms.maybecast.dependent.local_search import BranchSearch
from stochnet.algorithms.maybecast.dependent.published import sampled_routes
from stochnet.algorithms.maybecast.dependent.routes import Routes
from stochnet.algorithms.steiner.sample_augment import GrowingTree, route
from stochnet.core.run import Run
from stochnet.instances.maybecast.dependent import regional_clients
from stochnet.problems.maybecast import dependent as dependent_maybecast
from support.staged import active_sets, dependent_case, dependent_optimum, routes_cost
from support.tiny import weighted


@pytest.mark.parametrize("seed", range(7))
def test_every_method_against_enumeration(seed, monkeypatch):
    monkeypatch.setattr(dependent_maybecast, "_ENTRIES_AT_ONCE", 1 + seed)
    graph, _, branches = case = dependent_case(seed, scale=[1, 1e-6, 1e6][seed % 3])
    problem, optimum = sn.DependentMaybecast(*case), dependent_optimum(*case)
    for method, solver in [("mip", "cbc" if seed < 2 else "highs"), ("auto", "highs")]:
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    assert threshold_bound(problem, Run(problem)) <= optimum * (1 + 1e-9)
    results = [sn.solve(problem, "sampling", seed=s) for s in range(5)]
    assert results[0].guarantee == 8 and results[0].bound <= optimum * (1 + 1e-9)
    assert mean(r.value for r in results) <= 8 * optimum
    for result in [*results, sn.solve(problem, "shortest-paths")]:
        true_cost = routes_cost(graph, active_sets(branches), problem.routes(result.plan))
        assert result.value == pytest.approx(true_cost)


def test_clients_that_are_active_together_share_a_path():
    """However rare the pair is, its own sample holds both, and so the second joins the first."""
    graph = weighted([("r", "a", 10), ("r", "b", 10), ("a", "b", 1)])
    problem = sn.DependentMaybecast(graph, "r", [(1e-12, [(1, "a"), (1, "b")])])
    for method in ("sampling", "mip"):
        assert sn.solve(problem, method).value == pytest.approx(11e-12, rel=1e-9, abs=0)


def test_the_search_only_improves():
    problem = sn.generate("dependent-maybecast", "large")
    run = Run(problem)
    search = BranchSearch(problem, sampled_routes(problem, run))
    values = []
    for deepest in (0, 1, 2, 3):
        search.sweep(run, deepest)
        values.append(problem.evaluate(search.routes.plan()))
        assert search.value() == pytest.approx(values[-1])
    assert values == sorted(values, reverse=True) and values[-1] < 0.98 * values[0]


@pytest.mark.parametrize("seed", range(7))
def test_routes_that_cross_and_repeat_edges_cost_what_the_outcomes_sum_to(seed):
    graph, root, branches = case = dependent_case(seed)
    problem, rng = sn.DependentMaybecast(*case), random.Random(seed)
    walks = [[node] for node in problem.client_nodes]
    for walk in walks:
        for _ in range(rng.randrange(4)):
            walk.append(rng.choice(list(graph[walk[-1]])))
    plan = {"tree": list(nx.bfs_predecessors(graph, root)), "paths": walks}
    true_cost = routes_cost(graph, active_sets(branches), problem.routes(plan))
    assert problem.evaluate(plan) == pytest.approx(true_cost)


def numbered_routes(problem, routes):
    head = problem.network.graph.head
    leaves = zip(problem.client_nodes, problem.distribution.leaves, strict=True)
    return [(home, *head[routes.arcs(leaf)].tolist()) for home, leaf in leaves]


@pytest.mark.parametrize("seed", range(5))
def test_the_plan_keeps_routes_that_cross_and_is_valued_as_if_they_were_walked(seed):
    rng = np.random.default_rng(seed)
    problem = regional_clients(rng, 60, 40, [3, 2])
    graph, routes = problem.network.graph, Routes(problem)
    for leaf in problem.distribution.leaves:
        tree = GrowingTree(graph, rng.random(graph.n_edges) ** seed, 0)
        routes.assign(leaf, route(graph, tree.augmented(), problem.homes[leaf]))
    plan = routes.plan()
    assert problem.routes(plan) == numbered_routes(problem, routes)
    assert bool(plan.paths) == (seed > 0)  # with equal costs for all, the routes are a tree
    walked = problem.network.cost @ problem.shares(problem.usage(plan))
    assert problem.evaluate(plan) == pytest.approx(walked, rel=1e-12)
    assert BranchSearch(problem, routes).value() == pytest.approx(walked, rel=1e-12)


def test_sampled_routes_share_their_ends_and_do_not_depend_on_the_pauses(monkeypatch):
    problem = regional_clients(np.random.default_rng(0), 400, 200, [3, 20])
    routes = sampled_routes(problem, Run(problem))
    spelled = numbered_routes(problem, routes)
    assert routes.size < sum(map(len, spelled)) / 3
    monkeypatch.setattr(
        "stochnet.algorithms.maybecast.dependent.published._NODES_BETWEEN_CHECKS", 0
    )
    assert numbered_routes(problem, sampled_routes(problem, Run(problem))) == spelled


def test_renumbering_keeps_plans_and_values(monkeypatch):
    monkeypatch.setattr("stochnet.algorithms.maybecast.dependent.auto._NODES_IN_CACHE", 0)
    case = dependent_case(0)
    assert sn.solve(sn.DependentMaybecast(*case)).value == pytest.approx(dependent_optimum(*case))


@pytest.mark.parametrize("levels", [[], [3, 4]])
def test_later_rounds_narrow_the_gap(levels, monkeypatch):
    monkeypatch.setattr("stochnet.algorithms.maybecast.dependent.auto._NODES_STARTED", 1)
    monkeypatch.setattr("stochnet.algorithms.maybecast.independent.auto._NODES_SEARCHED", 1)
    problem = regional_clients(np.random.default_rng(0), 400, 200, levels)
    first = sn.solve(problem, time_limit=None)
    assert sn.solve(problem, gap=0.98 * first.gap).gap <= 0.98 * first.gap


def test_no_clients_and_clients_out_of_reach():
    graph = weighted([("007", (1, 2), 1), ("a", "b", 1)])
    for branches in ([], [(0.5, [])], [(1, "007")]):
        assert {r.value for r in sn.compare(sn.DependentMaybecast(graph, "007", branches))[1:]} == {
            0
        }
    assert sn.solve(sn.DependentMaybecast(graph, "007", [(0.5, (1, 2))])).value == 0.5
    assert sn.solve(sn.DependentMaybecast(graph, "007", [(0.5, "a")])).status == "infeasible"


@pytest.mark.parametrize(
    ("branches", "message"),
    [
        ([(0.5, [(0.5, 1), (1.5, 2)])], "branch 1.2: the probability must be at most 1"),
        ([(0.5, 9)], "client 9 is not in the graph"),
        ([{"probability": 0.5}], "either a client or"),
        ([1], "branch 1: expected"),
    ],
)
def test_bad_trees(branches, message):
    with pytest.raises(sn.InputError, match=message):
        sn.DependentMaybecast(nx.path_graph(3), 0, branches, weight=None)


def test_the_model_refuses_many_clients():
    problem = sn.DependentMaybecast(nx.path_graph(3), 0, [(0.5, 1)] * 15, weight=None)
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(problem, "mip")
