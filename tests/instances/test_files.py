import gzip
import itertools
import json

import pytest

import stochnet as sn
from stochnet.instances.catalogue import generators
from support.reference import data_file, expected
from support.samples import DIMACS, SSTP, STP
from support.tiny import weighted


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sn.read(path, **options)

    return write_and_read


@pytest.mark.parametrize(("text", "optimum"), [(STP, 5.5), (SSTP, 4 + 0.25 * 2), (DIMACS, 10 + 3)])
def test_the_format_is_detected_from_the_content(read, text, optimum):
    assert sn.solve(read(text)).value == pytest.approx(optimum)


def test_remarks_and_unknown_lines_are_passed_over(read):
    text = STP.replace("tiny", "café").replace("Edges 2", "Edges 2\nOptimal 707")
    assert read(text.lower().rstrip().encode("cp1252")) == read(STP)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("hello", "none of the known formats"),
        (b"\x00\x01\x02", "not a text file"),
        (gzip.compress(STP.encode(), mtime=0)[:-9], "gzip archive is damaged"),
        (STP.replace("E 1 2 4\n", ""), "line 7: 2 edges are announced, but there are 1"),
        (STP.replace("E 1 2 4", "E 1 9 4"), "line 8: a node must be a whole number from 1 to 3"),
        (STP.replace("E 1 2 4", "E 1 2"), "line 8: expected 'E u v cost'"),
        (STP.replace("E 1 2 4", "E 1 2 -4"), r"line 8: the cost of edge \(1, 2\) must not be neg"),
        (STP.replace("E 1 2 4", "E 1 2 nan"), "line 8: .* must be a finite number"),
        (STP.replace("1.5", "1,500"), "line 9: .* is '1,500': the mark could separate"),
        (STP.replace("Nodes 3", "Nodes 10000000000"), "line 6: Nodes must be a whole number"),
        (STP.replace("T 3", "TP 3 7"), "line 13: a terminal without a prize"),
        (STP.replace("EOF", "SECTION MaximumDegrees"), "line 16: the section 'MaximumDegrees'"),
        (STP[: STP.index("T 3") + 3], "line 14: the file ends inside a section"),
        (SSTP.replace("SE 5 6", "SE 5"), "line 13: expected 2 values, found 1"),
        (SSTP.replace("ST 2 0 1", "ST 2 0 2"), "line 18: a terminal mark must be 0 or 1"),
        (SSTP.replace("0.75", "0.65"), "line 10: the scenario probabilities sum to 0.9"),
        (SSTP.replace("Root 1\n", ""), "ends before any 'Root' line"),
        (DIMACS.replace("n 3 -4", "n 3 -5"), "the supplies sum to -1, not 0"),
        (DIMACS.replace("a 1 3 0 9 1\n", ""), "line 2: 3 arcs are announced, but there are 2"),
        (DIMACS.replace("0 9 1", "0 9 -1"), "line 7: a cost must not be negative"),
        ('{"version": 1,\n "kind": }', "line 2, column 10: invalid JSON"),
        ('{"version": 2, "kind": "steiner"}', "version 2 needs a newer stochnet"),
        ('{"kind": "steiner"}', "'version' must be"),
        ('{"version": 1, "kind": "stiener"}', "did you mean 'steiner'"),
        ('{"version": 1, "kind": "steiner", "edges": []}', "missing key 'terminals'"),
        ('{"version": 1, "version": 1}', "the key 'version' is repeated"),
        ('{"a": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_file_is_refused_with_its_place(read, text, message):
    with pytest.raises(sn.InputError, match=f"input: .*{message}"):
        read(text)


def test_flags_supply_what_a_file_lacks(read):
    assert read(SSTP, inflation=3).recourse_costs.tolist() == [[12, 3], [12, 3]]
    assert read(DIMACS, integer=True).integer
    with pytest.raises(sn.InputError, match="--inflation does not apply to this steiner problem"):
        read(STP, inflation=3)
    with pytest.raises(sn.InputError, match="holds a steiner problem, not a preplan-flow one"):
        read(STP, kind="preplan-flow")


@pytest.mark.parametrize("kind", generators())
def test_generated_instances_repeat_and_survive_a_round_trip(kind, tmp_path):
    problem = sn.generate(kind, seed=3)
    assert problem == sn.generate(kind, seed=3) != sn.generate(kind, seed=4)
    sn.write(problem, tmp_path / "problem.json")
    assert sn.read(tmp_path / "problem.json") == problem
    assert json.loads((tmp_path / "problem.json").read_text())["version"] == 1


@pytest.mark.parametrize("kind", generators())
def test_large_instances_are_feasible(kind):
    sn.generate(kind, "large").check_feasible()


def test_labels_survive_a_round_trip(tmp_path):
    labels = ["007", 7, (1, ("a", 2)), '<b> "é" \\', 2.5]
    problem = sn.Steiner(weighted((u, v, 1) for u, v in itertools.pairwise(labels)), labels)
    sn.write(problem, tmp_path / "problem.json")
    assert repr(sn.read(tmp_path / "problem.json").terminals) == repr(tuple(labels))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text("precious")
    with pytest.raises(sn.InputError, match="cannot be written as JSON"):
        sn.write(sn.Steiner(weighted([(frozenset(), 1, 1)]), [1]), path)
    assert path.read_text() == "precious"
    assert list(tmp_path.iterdir()) == [path]


def test_reference_flow_files_give_their_optima():
    for row in expected("min-cost-flow"):
        result = sn.solve(sn.read(data_file(f"min-cost-flow/{row['file']}")))
        assert (result.status, result.value) == (
            "optimal",
            pytest.approx(float(row["value"]), rel=1e-9),
        )
