import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.problems.facility import metric
from support.facilities import case, triangle

UFL = sn.FacilityLocation


def shops():
    return UFL({"a": 3, (1, 2): 4}, [[1, None], [2, 5]], {"007": 2, 7: 1})


def test_evaluate_prices_the_assignment_as_given():
    plan = {"open": ["a", (1, 2)], "assignment": [["007", (1, 2)], [7, (1, 2)]]}
    assert shops().evaluate(plan) == 3 + 4 + 2 * 2 + 5


@pytest.mark.parametrize(
    ("opened", "assignment", "message"),
    [
        (["a"], [["007", "a"]], "no facility is assigned to client 7"),
        (["a"], [["007", "a"], [7, "a"]], "'a' may not serve client 7"),
        (["a"], [[7, (1, 2)]], "not open"),
        (["a", "a"], [], "opened twice"),
        (["a"], [["007", "a"], ["007", "a"]], "assigned twice"),
        (["b"], [], "facility 'b' is unknown"),
    ],
)
def test_bad_plans(opened, assignment, message):
    with pytest.raises(sn.PlanError, match=message):
        shops().evaluate({"open": opened, "assignment": assignment})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: UFL([-1], [[1]]), "opening cost of facility 0 must not be negative"),
        (lambda: UFL([1], [[1]], {"c": "2"}), "demand of client 'c' must be a number"),
        (lambda: UFL([1], np.array([[1, np.nan]])), "facility 0 to client 1 must be a finite"),
        (lambda: UFL([1], [[1.0, -np.inf]]), "facility 0 to client 1 must be a finite"),
        (lambda: UFL([1, 1], [[1]]), "1 rows, for 2 facilities"),
        (lambda: UFL([1, 1], [[1], [1, 2]]), "facility 1 has 2 distances, for 1 clients"),
        (lambda: UFL([1], {("x", 0): 1}), "facility 'x' is unknown"),
        (lambda: UFL([1], {0: {0: 1}}), r"keyed by \(facility, client\)"),
        (lambda: UFL([1]), "the distances must be a list"),
        (lambda: UFL.from_points(1, [(0, 0)], [(0, 0, 0)]), "but clients have 3"),
        (lambda: UFL.from_points({"a": 1}, {"b": (0,)}, []), "no point .* facility 'a'"),
        (lambda: UFL.from_graph(nx.empty_graph(2), {0: 1}, [5]), "client 5 is not in the graph"),
        (lambda: UFL.from_json({"facilities": [], "clients": []}), "exactly one of the keys"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(sn.InputError, match=message):
        build()


def test_a_client_out_of_reach_is_named():
    problem = UFL.from_graph(nx.empty_graph("abc"), {"a": 1}, ["a", "c"])
    result = sn.solve(problem)
    assert (result.status, result.notes) == ("infeasible", ["no facility reaches client 'c'"])


def test_every_layout_survives_json(tmp_path):
    grid = UFL.from_graph(nx.grid_2d_graph(2, 3), {(0, 0): 1}, [(1, 2)], weight=None)
    assert grid.sites.distance.tolist() == [[3]]
    for problem in (shops(), case("plane", 0), grid, UFL([1], {(0, "c"): 2}, assume_metric=True)):
        sn.write(problem, tmp_path / "sites.json")
        again = sn.read(tmp_path / "sites.json")
        assert again == problem
        assert np.array_equal(again.sites.cost, problem.sites.cost)


def test_the_metric_test_agrees_with_shortest_paths():
    for seed in range(30):
        table = np.random.default_rng(seed).uniform(1, 4.5, (6, 3) if seed % 2 else (3, 6))
        graph = nx.Graph((i, -1 - j, {"weight": d}) for (i, j), d in np.ndenumerate(table))
        shortest = nx.floyd_warshall(graph)
        is_metric = all(shortest[i][-1 - j] == d for (i, j), d in np.ndenumerate(table))
        assert UFL([1] * len(table), table).sites.metric.stretch == (1 if is_metric else None)


def test_a_rounded_metric_pays_for_its_rounding_in_the_guarantee():
    rounded = UFL([90, 90], [[100, 302], [100, 100]], [3, 1])
    assert rounded.sites.metric.distance[0, 1] == 300
    assert sn.solve(rounded, "jms").guarantee == pytest.approx(1.61 * 302 / 300)
    result = sn.solve(UFL([90, 90], [[100.01, 302], [100, 100]]), "jms")
    assert result.guarantee is None
    assert "facility 0 is 302 from client 1, but a detour is 300.01 long" in result.notes[0]


def test_a_large_table_is_not_claimed_to_be_metric_unless_vouched_for(monkeypatch):
    monkeypatch.setattr(metric, "_MOST_STEPS", 10)
    result = sn.solve(triangle(), "jms")
    assert result.guarantee is None
    assert "too many to prove" in result.notes[0]
    vouched = UFL([2, 2, 2], triangle().sites.distance, assume_metric=True)
    assert sn.solve(vouched, "jms").guarantee == 1.61


def read(tmp_path, text, **flags):
    (tmp_path / "file.txt").write_text(text)
    return sn.read(tmp_path / "file.txt", **flags)


def test_orlib_costs_include_the_demand_and_wrap(tmp_path):
    sites = read(tmp_path, " 2 2\n capacity 7500.\n 9 0.\n 4\n 8\n 12.\n 0 1 2\n").sites
    assert (sites.facilities, sites.opening.tolist()) == ((1, 2), [7500, 0])
    assert (sites.distance.tolist(), sites.cost.tolist()) == ([[2, 1], [3, 2]], [[8, 1], [12, 2]])


def test_ufllib_has_a_row_per_facility(tmp_path):
    sites = read(tmp_path, "FILE: x\n2 3 0\n1 10 1 2 3\n2 20 4 5 6\n").sites
    assert (sites.opening.tolist(), sites.cost.tolist()) == ([10, 20], [[1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 1\n0 1\n0 1\n1 5\n", "line 4: the file ends after 6 of the 7 numbers"),
        ("2 1\n0 1\n0 1\n1 5 5\n9\n", "line 5: there are more numbers"),
        ("2 1\n0 1\n0 1\n1 5 x\n", "line 4: .* not 'x'"),
        ("2 1\n0 1\n0 -1\n1 5 5\n", "line 3: .* must not be negative"),
        ("FILE: x\n2 1 0\n1 1 1\n3 1 1\n", "line 4: expected the row of facility 2"),
        ("FILE: x\n2 3 0\n", "line 2: the file ends after 0 of the 10"),
    ],
)
def test_bad_files(tmp_path, text, message):
    with pytest.raises(sn.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("text", ["FILE: x\n2 2 0\n1 1 1 9\n2 1 1 1", "2 2\n0 1\n0 1\n1 1 1 1 9 1"])
def test_a_file_may_be_vouched_for(tmp_path, text):
    assert read(tmp_path, text).sites.metric.stretch is None
    assert read(tmp_path, text, assume_metric=True).sites.metric.stretch == 1


def test_labels_give_the_indices_of_the_model():
    assert (shops().facility_index((1, 2)), shops().client_index("007")) == (1, 0)
    with pytest.raises(sn.InputError, match="client '7' is unknown"):
        shops().client_index("7")
