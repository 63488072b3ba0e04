import networkx as nx
import pytest

import stochnet as sn
from support import prizes, tiny

STP = """SECTION Graph
Nodes 3
Edges 2
E 1 2 4
E 2 3 9
END
SECTION Terminals
Terminals 2
TP 2 1.5
TP 3 7
END
EOF
"""
GRAPH = tiny.weighted([("007", (1, 2), 4), ((1, 2), "c", 9), ("c", "d", 1)])


def read(tmp_path, text):
    (tmp_path / "a.stp").write_text(text)
    return sn.read(tmp_path / "a.stp")


def test_without_a_root_no_edges_mean_the_best_node(tmp_path):
    result = sn.solve(problem := read(tmp_path, STP))
    assert (result.value, result.plan.edges, problem.tree_nodes(result.plan)) == (1.5, (), (3,))


@pytest.mark.parametrize("count", [2, 3])
def test_a_rooted_file_may_count_its_root_or_not(tmp_path, count):
    problem = read(tmp_path, STP.replace("Terminals 2", f"Terminals {count}\nRootP 1"))
    assert (problem.root, sn.solve(problem).value) == (1, 8.5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TP 3 7", "TP 3 -7", "line 10: the prize of node 3 must not be negative"),
        ("TP 3 7", "TP 2 7", "line 10: a second prize for node 2"),
        ("TP 3 7", "TP 3", "line 10: expected 'TP node prize'"),
        ("TP 3 7\n", "", "line 8: 2 terminals are announced, but there are 1"),
        ("TP 3 7", "TP 3 7\nRootP 4", "line 11: RootP must be a whole number from 1 to 3"),
        ("TP 3 7", "TP 3 7\nRootP 1\nRoot 2", "line 12: .* different nodes"),
        ("Nodes 3", "Nodes 3\nRootP 1", "line 3: .* belongs in the section Terminals"),
    ],
)
def test_bad_files(tmp_path, old, new, message):
    with pytest.raises(sn.InputError, match=message):
        read(tmp_path, STP.replace(old, new))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"prizes": {"007": -1}}, "the prize of node '007' must not be negative"),
        ({"prizes": {"x": 1}}, "'x' is not in the graph"),
        ({"prizes": "value"}, "no node has the attribute 'value'"),
        ({"prizes": {}, "root": 7}, "the root 7 is not in the graph"),
        ({"prizes": len}, "goes in penalty="),
        ({"penalty": lambda out: len(out) ** 2}, "not submodular"),
        ({}, "either prizes or a penalty"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(sn.InputError, match=message):
        sn.PrizeCollectingSteiner(GRAPH, **given)


def test_a_plan_must_be_connected_and_hold_the_root():
    anywhere, rooted = (sn.PrizeCollectingSteiner(GRAPH, {"007": 3}, r) for r in (None, "007"))
    assert anywhere.evaluate({"edges": [["c", "d"]]}) == 4
    with pytest.raises(sn.PlanError, match="does not join the root '007' to node 'c', 'd'"):
        rooted.evaluate({"edges": [["c", "d"]]})
    with pytest.raises(sn.PlanError, match="does not join node"):
        anywhere.evaluate({"edges": [["c", "d"], ["007", [1, 2]]]})


@pytest.mark.parametrize("given", [{"prizes": {}}, {"penalty": sn.Coverage({})}])
@pytest.mark.parametrize("n", [1, 3])
def test_nothing_to_collect(given, n):
    problem = sn.PrizeCollectingSteiner(nx.path_graph(n), weight=None, **given)
    for method in ("auto", "mip", "goemans-williamson", "all-or-nothing"):
        assert sn.solve(problem, method).value == 0


def test_json_keeps_labels_roots_and_penalties(tmp_path):
    labelled = sn.PrizeCollectingSteiner(GRAPH, {"007": 3, (1, 2): 0.5}, (1, 2))
    for problem in (labelled, prizes.case(0, "coverage")[0]):
        sn.write(problem, tmp_path / "a.json")
        assert sn.read(tmp_path / "a.json") == problem
