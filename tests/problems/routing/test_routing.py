import math

import networkx as nx
import pandas as pd
import pytest

import stochnet as sn
from stochnet.core.errors import InfeasibleError, PlanError
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, Places, QuotaPath
from support.routes import KINDS, random_problem

LINE = {"007": (0, 0), (1, 2): (1, 0), "c": (3, 0), "d": (6, 0)}


def test_a_route_pays_distances_and_visit_times():
    problem = Orienteering.from_points(LINE, [1, 2, 4, 8], 7, tour=True, visit_time=0.5)
    assert problem.evaluate({"routes": [["007", (1, 2), "c", "007"]]}) == 7
    with pytest.raises(PlanError, match=r"12\.5 long, but the limit is 7"):
        problem.evaluate({"routes": [["007", "d", "007"]]})


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([["007", "d"]], "1 routes, not 2"),
        ([["c", "d"], ["007", "d"]], "must start at '007'"),
        ([["007", "c"], ["007", "d"]], "must end at 'd'"),
        ([["007", "c", "d"], ["007", "c", "d"]], "visited twice"),
        ([["007", "d"], ["007", "d"]], "misses the compulsory stop 'c'"),
        ([["007", 7, "d"], ["007", "d"]], "node 7"),
    ],
)
def test_a_faulty_plan_is_refused(routes, fault):
    problem = Orienteering.from_points(LINE, 1, 9, end="d", vehicles=2, compulsory=["c"])
    with pytest.raises(PlanError, match=fault):
        problem.evaluate({"routes": routes})


def test_the_excess_is_measured_against_the_shortest_path():
    problem = QuotaPath([[0, 1, 9], [1, 0, 1], [9, 1, 0]], [0, 0, 5], 5, end=2)
    assert problem.describe({"routes": [[0, 2]]}) == {"prize": 5, "excess": 7}
    assert "triangle inequality" in problem.places.metric_fault([0])


def test_a_visit_delays_only_later_rewards():
    problem = DiscountedTSP.from_points(LINE, [1, 2, 32, 0], 0.5, visit_time=2)
    assert problem.evaluate({"routes": [["007", (1, 2), "c"]]}) == 1 + 2 / 2 + 32 / 2**5


def test_a_graph_gives_shortest_paths_and_its_own_edges():
    graph = nx.MultiGraph([(0, 1, {"weight": 0}), (1, 2, {"weight": 5}), (1, 2, {"weight": 2})])
    graph.add_node(3, gold=9)
    graph.nodes[2]["gold"] = 4
    tree = BudgetTree(graph, "gold", 2)
    assert (
        tree.distance[0].tolist() == [0, 0, 2, math.inf] and tree.places.metric_fault([0]) is None
    )
    assert tree.plan([(0, 2)]).edges == ((0, 1), (1, 2))
    for edges in ([(0, 2)], [(1, 2)], [(0, 1), (1, 0)]):
        with pytest.raises(PlanError):
            tree.evaluate({"edges": edges})
    assert Orienteering(graph, "gold", 4, tour=True).evaluate({"routes": [[0, 1, 2, 1, 0]]}) == 4


def test_a_data_frame_is_read_by_its_labels():
    places = Places.of(pd.DataFrame([[0.2, 0], [0, 0.7]], index=["a", "b"], columns=["b", "a"]))
    assert places.distance.tolist() == [[0, 0.2], [0.7, 0]]
    assert "not symmetric" in places.metric_fault([0])


def test_latitude_and_longitude_give_kilometres():
    places = Places.from_points([(0, 179.5), (0, -179.5), (90, 0)], "latlon")
    assert places.distance[0] == pytest.approx([0, 111.195, 10007.56], rel=1e-5)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Orienteering.from_points(LINE, 1, 5.5, end="d"), "is 6 long, and the limit is 5.5"),
        (Orienteering.from_points(LINE, 1, 5, tour=True, compulsory=["c"]), "stop 'c'"),
        (QuotaPath([[0, None], [None, 0]], 1, 2), "within reach sum to 1"),
    ],
)
def test_infeasibility_names_its_cause(problem, cause):
    with pytest.raises(InfeasibleError, match=cause):
        problem.check_feasible()


def test_an_end_that_only_a_detour_reaches_is_feasible():
    Orienteering([[0, 1, 9], [1, 0, 1], [9, 1, 0]], 1, 2, end=2).check_feasible()


@pytest.mark.parametrize(
    ("build", "fault"),
    [
        (lambda: Orienteering([[0, -1], [1, 0]], 1, 1), "from node 0 to node 1"),
        (lambda: Orienteering([[0, 1]], 1, 1), "2 distances, for 1 nodes"),
        (lambda: Orienteering([], 1, 1), "at least one node"),
        (lambda: Orienteering([[0]], [1, 2], 1), "2 prizes are given for 1"),
        (lambda: Orienteering([[0]], 1, math.nan), "the limit"),
        (lambda: Orienteering([[0]], 1, 1, end=0, tour=True), "only one of"),
        (lambda: Orienteering([[0]], 1, 1, starts=[0], vehicles=2), "1 starts"),
        (lambda: DiscountedTSP([[0]], 1, 1), "below 1"),
        (lambda: BudgetTree([[0, 1], [2, 0]], 1, 1), "symmetric"),
        (lambda: Places.from_points([(120, 40)], "latlon"), "latitude"),
        (lambda: Places.from_points([(0, 0)] * 7501), "limit of 7,500"),
    ],
)
def test_bad_input(build, fault):
    with pytest.raises(sn.InputError, match=fault):
        build()


@pytest.mark.parametrize("kind", KINDS)
def test_json_keeps_every_form(kind, tmp_path):
    for seed in range(10):
        problem = random_problem(kind, seed)
        sn.write(problem, tmp_path / "p.json")
        again = sn.read(tmp_path / "p.json")
        assert again == problem and (again.distance == problem.distance).all()
