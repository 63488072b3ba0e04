"""Coordinates last from the input to the picture, and change nothing else."""

import json

import networkx as nx
import pytest

import stochnet as sn
from stochnet.problems.positions import positions_of

PLACES = {1: (0.0, -1.5), 2: (3.0, 4.0)}
STP = """SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND
SECTION Terminals\nTerminals 1\nT 1\nEND
SECTION Coordinates\nDD 1 0 -1.5\n{}\nEND\nEOF\n"""


@pytest.mark.parametrize(
    ("line", "expected"), [("DD 2 3 4", PLACES), ("", {}), ("DD 2 3 nan", {}), ("DD 3 3 4", {})]
)
def test_an_stp_file_places_all_nodes_or_none(tmp_path, line, expected):
    (tmp_path / "a.stp").write_text(STP.format(line))
    assert positions_of(sn.read(tmp_path / "a.stp")) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda g: sn.StochasticSteiner(g, 1, [(1, [2], 2)], weight=None).replace(inflation=3),
        lambda g: sn.PreplanFlow(g.to_directed(), [(1, 2)], [(1, 1)], 2, weight=None).replace(),
        lambda g: sn.PreplanVertexCover(g, [(1, [(1, 2)])], 2, weight=None).replace(probability=1),
        lambda g: sn.SubmodularVertexCover(g, weight=None).replace(probability=0.5),
        lambda g: sn.Gathering(sn.FacilityLocation.from_graph(g, {1: 1}, [2], weight=None), 1),
        lambda g: sn.Orienteering(g, 1, 5, weight=None).replace(limit=2),
    ],
)
def test_networkx_positions_survive_changes_and_files(tmp_path, make):
    graph = nx.path_graph([1, 2])
    bare = make(graph)
    nx.set_node_attributes(graph, PLACES, "pos")
    sn.write(make(graph), tmp_path / "a.json")
    again = sn.read(tmp_path / "a.json")
    assert (positions_of(again), positions_of(bare)) == (PLACES, {})
    assert again == bare


@pytest.mark.parametrize(
    ("kind", "row", "message"),
    [
        ("steiner", [0, 1, "north"], "two numbers"),
        ("steiner", [[{}], 1, 2], "cannot be a node"),
        ("preplan-bin-packing", [0, 1, 2], "no nodes"),
    ],
)
def test_bad_positions_in_a_file_are_refused(tmp_path, kind, row, message):
    path = tmp_path / "a.json"
    sn.write(sn.generate(kind), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"positions": [row]}))
    with pytest.raises(sn.InputError, match=message):
        sn.read(path)
