import networkx as nx
import pytest

import stochnet as sn

ORLIB = "3 3\n 2 2 3\n 2 1 3\n 1\n 3\n 2 2 3\n"
PACE = "c a path\np td 4 3\n1 2\n2 1\n2 3\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **flags):
        (tmp_path / "cover.txt").write_text(text)
        return sn.read(tmp_path / "cover.txt", **flags)

    return read


def test_orlib_files_are_ordinary_or_probabilistic(read):
    assert sn.solve(read(ORLIB)).plan.assignment == ((3, (1, 2, 3)),)
    assert sn.solve(read(ORLIB, probability=0.5)).value == pytest.approx(3 * 7 / 8)
    assert sn.solve(read(ORLIB, probability=0.01)).plan.chosen == (1, 2, 3)


def test_pace_files(read):
    problem = read(PACE)
    assert (problem.nodes, problem.edges) == ((1, 2, 3, 4), ((1, 2), (2, 3)))
    assert sn.solve(read(PACE, probability=0.5)).value == pytest.approx(0.75)


def test_the_element_in_no_set_is_named(read):
    result = sn.solve(read("2 3\n1 1 1\n1 2\n0\n"))
    assert (result.status, list(result.notes)) == ("infeasible", ["element 2 is in no set"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ORLIB[:-3], "ends before a set of element 3"),
        (ORLIB + "1", "line 7: there are more numbers"),
        (ORLIB.replace("2 1 3", "2 1 4"), "line 3: a set of element 1 must be .* 1 to 3"),
        (PACE + "3 4", "3 edges are announced, but there are 4"),
        (PACE.replace("2 3", "2 5"), "line 5: a node must be"),
    ],
)
def test_faults_are_located(read, text, message):
    with pytest.raises(sn.InputError, match=message):
        read(text)


def test_edges_may_be_written_either_way(tmp_path):
    graph = nx.Graph([("007", (1, 2)), ((1, 2), 7)])
    problem = sn.SubmodularVertexCover(graph, sn.Additive({((1, 2), "007"): 2, ((1, 2), 7): 3}))
    assert problem.evaluate({"assignment": [[[1, 2], [["007", [1, 2]], [7, [1, 2]]]]]}) == 5
    sn.write(problem, tmp_path / "cover.json")
    assert sn.solve(sn.read(tmp_path / "cover.json"), "lp").bound == pytest.approx(5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": {"a": 1}}, "no cost is given for set 'b'"),
        ({"costs": {"a": 1, "b": -1}}, "set 'b': the cost must not be negative"),
        ({"costs": lambda s: len(s) ** 2}, "set 'a': the set function is not submodular"),
        ({"probability": {1: 0.5}}, "no probability is given for element 2"),
        ({"costs": len, "probability": 0.5}, "applies to costs that are numbers"),
        ({"elements": [1]}, "set 'a': there is no element 2"),
    ],
)
def test_bad_data_is_refused(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        sn.SubmodularSetCover({"a": [1, 2], "b": [2]}, **arguments)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ([["a", [1]]], "no set covers element 2"),
        ([["b", [1, 2]]], "set 'b' cannot cover element 1"),
        ([["a", [1, 2]], ["b", [2]]], "element 2 is assigned twice"),
    ],
)
def test_bad_plans_are_refused(assignment, message):
    with pytest.raises(sn.PlanError, match=message):
        sn.SubmodularSetCover({"a": [1, 2], "b": [2]}).evaluate({"assignment": assignment})
