import pytest

import stochnet as sn
from support.reference import data_file

OPLIB = """NAME: tiny
EDGE_WEIGHT_TYPE : EUC_2D
SOME_KEY: who knows
NODE_COORD_SECTION:
0 0 0
2 0 2.5
1 3 4
NODE_SCORE_SECTION
0 1
1 0.5
2 7
DIMENSION : 3
DEPOT_SECTION
 2
 -1
COST_LIMIT:9
EOF
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **flags):
        (tmp_path / "input").write_text(text)
        return sn.read(tmp_path / "input", **flags)

    return write_and_read


def test_an_oplib_file_as_it_comes(read):
    problem = read(OPLIB)
    assert (problem.labels, problem.starts, problem.ends) == ((0, 1, 2), (2,), (2,))
    assert (problem.limit, problem.prize.tolist()) == (9, [1, 0.5, 7])
    assert problem.distance[0].tolist() == [0, 5, 3]


@pytest.mark.parametrize(
    ("rule", "point", "distance"),
    [
        ("EUC_3D", "1 2 2.4", 3),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.3 -1.3", 3),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 2.5", 3),
        ("MAX_3D", "1 2 -4", 4),
        ("ATT", "10 0", 4),
        ("GEO", "0 -0.30", 56),  # half a degree
        ("XRAY1", "358 1 1", 200),
        ("XRAY2", "1 3 1", 200),
    ],
)
def test_distance_types(read, rule, point, distance):
    origin = "0 " * len(point.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}"
    assert read(text, limit=1).distance.tolist() == [[0, distance], [distance, 0]]


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4\n9 6 3 5 6 9"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_explicit_layouts(read, layouts, numbers):
    for layout in layouts.split():
        text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        distance = read(f"{text}EDGE_WEIGHT_SECTION\n{numbers}", quota=2).distance
        assert distance.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("EUC_2D", "SPECIAL", "line 2: unknown EDGE_WEIGHT_TYPE 'SPECIAL'"),
        ("1 3 4", "1 3 x", "line 7: a coordinate"),
        ("1 3 4", "2 3 4", "line 7: node 2 is listed twice"),
        ("1 0.5\n", "", "lists 2 nodes, but DIMENSION is 3"),
        ("COST_LIMIT:9", "", "give --limit"),
        ("EOF", "FIXED_EDGES_SECTION", "not supported"),
    ],
)
def test_a_faulty_file(read, old, new, fault):
    with pytest.raises(sn.InputError, match=fault):
        read(OPLIB.replace(old, new))


def test_flags_and_other_kinds(read):
    team = read(OPLIB, start=("0", "1"), compulsory=["2"], visit_time=1)
    assert (team.ends, team.compulsory, team.visit_time.tolist()) == ((0, 1), (2,), [0, 0, 1])
    assert read(OPLIB, kind="quota-path", quota=8, open_end=True).end is None
    assert read(OPLIB, kind="discounted-tsp", discount=0.9, vehicles=2).starts == (2, 2)
    assert read(OPLIB, kind="budget-tree", root="1").root == 1


def test_point_lists_differ_in_their_end(read):
    rows = "0 0 0\n1 0 0\n0.5 0.5 3\n"
    assert read("2.5 1\n" + rows).ends == (2,)
    assert read("n 3\nm 2\ntmax 2.5\n" + rows).ends == (3, 3)
    assert read("n 3\nm 1\ntmax 2\n" + rows, kind="quota-path", quota=1).end == 3
    with pytest.raises(sn.InputError, match="4 nodes are announced, but 3 follow"):
        read("n 4\nm 2\ntmax 2.5\n" + rows)


def test_an_infeasible_reference_file():
    result = sn.solve(sn.read(data_file("team-orienteering/p6.4.f.txt")), "mip")
    assert result.status == "infeasible" and "14 long, and the limit is 10" in result.notes[0]
