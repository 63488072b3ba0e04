import math

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.routing import auto
from stochnet.algorithms.routing.local_search import discounted_moves, search_for
from stochnet.algorithms.routing.local_search.multistart import incumbents
from stochnet.algorithms.routing.local_search.nearest_neighbour import nearest_neighbour_plan
from stochnet.algorithms.routing.local_search.sequence import new_active_nodes
from stochnet.core.stopping import OutOfTime
from support.reference import data_file

KINDS = ["orienteering", "quota-path", "discounted-tsp", "budget-tree"]


def awkward(kind, seed, n=8):
    """Points, a graph, or a matrix that is not metric: asymmetric, with ties, zeros and gaps."""
    rng = np.random.default_rng(seed)
    scale, shape = 10.0 ** rng.choice([-6, 0, 6]), seed % 4
    if shape == 0:
        points = rng.uniform(0, 10, (n, 2))
        distances = scale * np.linalg.norm(points - points[:, None], axis=2)
    elif shape == 1:
        directed = kind != "budget-tree" and rng.random() < 0.3
        distances = nx.gnp_random_graph(n, 0.35, seed=seed, directed=directed)
        for edge in distances.edges:
            distances.edges[edge]["weight"] = scale * rng.integers(6)
    else:
        distances = scale * rng.integers(0, 12, (n, n))
        distances[rng.random((n, n)) < 0.1] = math.inf
        if shape == 2 or kind == "budget-tree":
            distances = np.triu(distances) + np.triu(distances).T
    prizes = rng.integers(0, 6, n) * 10.0 ** rng.choice([-6, 0, 6])
    if kind == "budget-tree":
        return sn.BudgetTree(distances, prizes, scale * rng.integers(15))
    times = scale * rng.integers(0, 2, n) * rng.integers(2)
    starts = rng.integers(0, 2, rng.integers(1, 4)).tolist()
    if kind == "discounted-tsp":
        discount = math.exp(-rng.uniform(0.02, 0.5) / max(scale, 0.01))
        return sn.DiscountedTSP(distances, prizes, discount, starts=starts, visit_time=times)
    options = [{}, {"tour": True}, {"end": 2}][rng.integers(3)]
    options |= {"visit_time": times, "compulsory": [3, 4][: rng.integers(3)]}
    if kind == "quota-path":
        return sn.QuotaPath(
            distances, prizes, prizes.sum() * rng.choice([0, 0.5, 0.8, 1]), **options
        )
    return sn.Orienteering(distances, prizes, scale * rng.integers(25), starts=starts, **options)


def searched(problem, seed=0, tournaments=1):
    """The best plan of the search alone, every record having been checked on the way."""
    best = None
    for finished, plan in incumbents(search_for(problem), np.random.default_rng(seed)):
        if finished == tournaments:
            break
        if plan is not None:
            problem.evaluate(best := plan)
    return best


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_alone_finds_the_optimum_of_awkward_instances(kind):
    for seed in range(8):
        problem = awkward(kind, seed)
        exact, greedy = sn.solve(problem, "subset-dp"), sn.solve(problem, "greedy")
        if exact.status == "infeasible":
            assert greedy.plan is None
            continue
        assert problem.evaluate(searched(problem)) == pytest.approx(exact.value, rel=1e-7, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_improves_on_greedy(kind):
    rng = np.random.default_rng(1)
    points, prizes = rng.uniform(0, 100, (30, 2)), rng.integers(1, 100, 30)
    amount = {"quota-path": 1000, "discounted-tsp": 0.99}.get(kind, 180)
    problem = type(sn.generate(kind)).from_points(points, prizes, amount)
    ratio = problem.evaluate(searched(problem)) / sn.solve(problem, "greedy").value
    assert ratio > 1 if problem.sense == "max" else ratio < 1


@pytest.mark.parametrize("kind", KINDS)
def test_auto_ends_on_proof_with_the_same_plan_each_time(kind):
    problem = sn.generate(kind, seed=3)
    first, second = (sn.solve(problem, seed=5, time_limit=None) for _ in range(2))
    assert first.status == "optimal" and first.plan == second.plan
    assert first.value == pytest.approx(sn.solve(problem, "subset-dp").value)


@pytest.mark.parametrize("kind", KINDS)
def test_auto_has_a_plan_however_short_the_time(kind):
    assert sn.solve(sn.generate(kind, seed=1), time_limit=1e-9).plan is not None


def test_a_nearest_neighbour_plan_keeps_to_the_rules():
    line, prizes = [[0], [1], [2], [-2], [9]], [0, 5, 4, 2, 1]
    for problem, routes in [
        (sn.Orienteering.from_points(line, prizes, 5, tour=True), [(0, 1, 2, 0)]),
        (sn.Orienteering.from_points(line, prizes, 2.5, vehicles=2), [(0, 1, 2), (0, 3)]),
        (sn.Orienteering.from_points(line, prizes, 5.5, compulsory=[3]), [(0, 3, 1)]),
        (sn.Orienteering.from_points(line, prizes, 3.5, visit_time=1), [(0, 1)]),
        (sn.QuotaPath.from_points(line, prizes, 10, end=4), [(0, 1, 2, 4)]),
        (sn.DiscountedTSP.from_points(line, prizes, 0.5), [(0, 1, 2, 3, 4)]),
    ]:
        assert list(nearest_neighbour_plan(problem).routes) == routes


@pytest.mark.parametrize("kind", KINDS)
def test_a_search_that_is_broken_off_leaves_the_first_plan_and_a_bound(kind, monkeypatch):
    def broken_off(search, rng):
        yield 0, None
        raise OutOfTime

    monkeypatch.setattr(auto, "_QUICK_NODES", 0)
    monkeypatch.setattr(auto, "incumbents", broken_off)
    result = sn.solve(problem := sn.generate(kind))
    assert (result.status, result.plan) == ("feasible", nearest_neighbour_plan(problem))
    assert result.gap > 0


def test_greedy_goes_on_after_its_kernel_pauses():
    n = 1500  # one call adds 1,334 stops
    points = np.random.default_rng(0).random((n, 2))
    assert sn.solve(sn.Orienteering.from_points(points, 1, n), "greedy").value == n


def test_a_lone_node_is_its_own_plan():
    for problem in (
        sn.Orienteering([[0]], [2], 0, tour=True),
        sn.DiscountedTSP([[0]], [2], 0.5),
        sn.BudgetTree([[0]], [2], 0),
    ):
        assert sn.solve(problem).value == sn.solve(problem, "greedy").value == 2


def test_an_end_that_only_a_detour_reaches():
    problem = sn.Orienteering([[0, 1, 9], [1, 0, 1], [9, 1, 0]], [0, 0, 0], 2, end=2)
    assert sn.solve(problem, "greedy").plan.routes == ((0, 1, 2),)


def test_compulsory_stops_that_fit_only_one_at_a_time():
    problem = sn.Orienteering.from_points([[0], [-1], [1]], 1, 2, tour=True, compulsory=[1, 2])
    assert "not feasible" in sn.solve(problem, "greedy").notes[0]
    assert sn.solve(problem).status == "infeasible"
    assert sn.solve(problem.replace(vehicles=2)).value == 3


def test_a_discounted_move_is_made_just_when_it_gains():
    """Run as plain Python, against the reward summed afresh."""
    rng = np.random.default_rng(0)
    problem = sn.DiscountedTSP(rng.uniform(1, 5, (10, 10)), rng.uniform(1, 9, 10), 0.8, vehicles=2)
    search, made = search_for(problem), 0
    rewards, order = search._rewards, search.restart([], rng)
    n = len(order)
    sums = discounted_moves.new_sums(n)
    for _ in range(600):
        before = discounted_moves._load(rewards, sums, order)
        i, j = sums.place[rng.integers(rewards.stops)], rng.integers(n - 1)
        move = discounted_moves._move(sums, rng.integers(12), i, j)
        if discounted_moves._exchange_segments(
            rewards, sums, new_active_nodes(n), *move, -math.inf
        ):
            after, made = sums.order.copy(), made + 1
            gain = search.merit(after) - before
            for margin in (-1e-9, 1e-9):
                discounted_moves._load(rewards, sums, order)
                gains = discounted_moves._exchange_segments(
                    rewards, sums, new_active_nodes(n), *move, gain + margin
                )
                assert gains == (margin < 0)
            order = after
    assert made > 200


@pytest.mark.parametrize(
    ("folder", "name", "optimum"),
    [("oplib", "brazil58-gen2-50.oplib", 2220), ("team-orienteering", "p3.3.h.txt", 300)],
)
def test_reference_files(folder, name, optimum):
    problem = sn.read(data_file(f"{folder}/{name}"))
    assert problem.evaluate(searched(problem)) == optimum


def test_orienteering_routes_open_a_large_discounted_plan():
    rng = np.random.default_rng(0)
    prizes = [0, 0, *rng.integers(0, 9, 128)]
    problem = sn.DiscountedTSP(rng.uniform(1, 9, (130, 130)), prizes, 0.97, starts=[0, 1, 0])
    search = search_for(problem)
    openings = search._openings(rng)
    order = search._constructed(search._rewards.prize, openings)
    assert all(openings) and sorted(order) == list(range(len(order)))
    assert problem.evaluate(search.plan(order)) == pytest.approx(search.merit(order))


@pytest.mark.parametrize("kind", KINDS)
def test_setting_up_is_stopped_at_the_limit_unless_auto_needs_it_for_a_plan(kind):
    points = np.random.default_rng(0).uniform(0, 100, (200, 2))
    problem = type(sn.generate(kind)).from_points(points, 1, 0.99 if "disc" in kind else 150)
    assert sn.solve(problem, time_limit=1e-9).plan is not None
    assert sn.solve(problem, "greedy", time_limit=1e-9).plan is None
