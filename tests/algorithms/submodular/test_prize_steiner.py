import random

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes
from support import prizes, tiny
from support.reference import data_file

SLACK = 1 + 1e-8


@pytest.mark.parametrize("form", prizes.FORMS)
def test_every_method_against_enumeration(form):
    for seed in range(24 if form == "additive" else 4):
        problem, graph, penalty = prizes.case(seed, form, 7, [1, 1e-6, 1, 1e6, 1][seed % 5])
        best = prizes.optimum(graph, penalty, problem.root)
        auto = sn.solve(problem)
        assert (auto.status, auto.value) == ("optimal", pytest.approx(best))
        assert sn.solve(problem, "all-or-nothing").value * SLACK >= best
        plain = sn.solve(problem, "goemans-williamson")
        assert plain.guarantee == (2 if form == "additive" else 3)
        assert plain.bound <= best * SLACK
        assert plain.value <= plain.guarantee * plain.bound * SLACK
        iterated = sn.solve(problem, "iterated-primal-dual")
        assert iterated.bound <= best * SLACK
        assert iterated.value <= min(2 * best, plain.value) * SLACK


@pytest.mark.parametrize("form", prizes.FORMS)
def test_the_dual_is_that_of_the_obvious_simulation(form):
    for seed in (1, 3, 5, 7):
        problem, graph, penalty = prizes.case(seed, form, 7)
        bound = sn.solve(problem, "goemans-williamson").bound
        assert bound == pytest.approx(prizes.slow_moats(graph, penalty, 0))


@pytest.mark.parametrize("seed", range(6))
def test_moats_fit_the_edges_and_pay_for_the_prizes_twice(seed):
    problem = prizes.case(seed, n=150)[0]
    graph, cost = problem.network.graph, problem.network.cost
    moats = grow_moats(graph, cost, problem.prize, problem.root_number)
    inside = np.eye(len(moats.parent), graph.n_nodes, dtype=bool)
    for cluster, parent in enumerate(moats.parent):
        if parent >= 0:
            inside[parent] |= inside[cluster]
    paid = (moats.ended - moats.born) @ (inside[:, graph.head[::2]] != inside[:, graph.head[1::2]])
    assert np.all(paid <= cost + 1e-9)
    assert paid[moats.forest] == pytest.approx(cost[moats.forest])
    joined = graph.touched(moats.tree) | graph.node_mask([moats.root])
    assert cost[moats.tree].sum() + 2 * problem.prize[~joined].sum() <= 2 * moats.dual * SLACK


def test_an_infinite_prize_is_collected():
    network = sn.Steiner(nx.path_graph(5), [], weight=None).network
    moats = grow_moats(network.graph, network.cost, np.array([0, 0, 0, np.inf, 0.1]), 0)
    assert (moats.tree.tolist(), moats.dual) == ([True, True, True, False], pytest.approx(3.1))


def test_the_papers_factor_2_fails_for_a_submodular_penalty():
    """Twenty nodes on a path share one penalty with a node out of reach, so it is paid anyway.

    Their moats all but buy the path, and the last node takes it in place of its own edge.
    """
    path = ["root", *range(20), "rich"]
    graph = tiny.weighted([(u, v, 2.01) for u, v in nx.utils.pairwise(path)])
    graph["root"][0]["weight"] = 1.01
    graph.add_edge("root", "rich", weight=3)
    graph.add_node("apart")
    covers = {v: ["shared"] for v in [*range(20), "apart"]} | {"rich": ["own"]}
    penalty = sn.Coverage(covers, {"shared": 21, "own": 100})
    problem = sn.PrizeCollectingSteiner(graph, root="root", penalty=penalty)
    assert sn.solve(problem, "mip").value == 24
    plain = sn.solve(problem, "goemans-williamson")
    assert (plain.value / 24 > 2.5, plain.guarantee) == (True, 3)
    assert sn.solve(problem, "iterated-primal-dual").value == 24


@pytest.mark.parametrize("seed", range(8))
def test_strong_pruning_finds_the_best_subtree(seed):
    rng, root = random.Random(seed), 0 if seed % 2 else None
    graph = tiny.weighted([(v, rng.randrange(v), rng.randint(0, 9)) for v in range(1, 8) if v != 5])
    amounts = {v: rng.randint(0, 8) for v in graph}
    problem = sn.PrizeCollectingSteiner(graph, amounts, root)
    network = problem.network
    instance = Prizes(network.graph, network.cost.copy(), problem.prize.copy(), problem.root_number)
    tree = instance.pruned(np.ones(len(problem.edges), dtype=bool))
    assert tree.value == prizes.optimum(graph, sn.Additive(amounts), root)


def test_auto_closes_a_gap_by_branching():
    result = sn.solve(prizes.hubs())
    assert (result.status, result.value) == ("optimal", 50)


@pytest.mark.parametrize(("name", "best"), [("K400.stp", 350093), ("C13-B.stp", 258)])
def test_reference_files(name, best):
    problem = sn.read(data_file(f"pcstp/{name}"))
    result, plain = sn.solve(problem), sn.solve(problem, "goemans-williamson")
    assert (result.status, result.value) == ("optimal", best)
    assert plain.bound < best < plain.value <= 2 * plain.bound
