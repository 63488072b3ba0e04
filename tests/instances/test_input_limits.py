"""A small file cannot claim much memory."""

import gzip
import io
import json
import tracemalloc
import zipfile

import networkx as nx
import pytest

import stochnet as sn
from stochnet.problems.maybecast.dependent import MOST_LEVELS
from stochnet.problems.steiner.multistage.outcomes import MOST_STAGES
from support.samples import BARRIERS, GRAPHML, JSON, RESULTS, SAMPLES, SUITE

ENTITIES = "".join(f'<!ENTITY a{i} "{f"&a{i - 1};" * 10}">' for i in range(1, 10))
LAUGHS = f'<!DOCTYPE x [<!ENTITY a0 "ha">{ENTITIES}]>'
COUNTS = [
    ("stp", "Nodes 3", "Nodes {}"),
    ("stp", "Edges 2", "Edges {}"),
    ("stp scenarios", "Scenarios 2", "Scenarios {}"),
    ("dimacs-flow", "min 3", "min {}"),
    ("orlib-facility", "2 2", "{0} {0}"),
    ("ufllib", "2 2", "{0} {0}"),
    ("orlib-set-cover", "2 4", "{} 4"),
    ("orlib-set-cover", "2 4", "2 {}"),
    ("pace-vertex-cover", "td 12", "td {}"),
    ("orlib-bin-packing", " 3 ", " {} "),
    ("tsplib", "N : 3", "N : {}"),
    ("tsplib matrix", "N: 3", "N: {}"),
    ("chao", "n 3", "n {}"),
    ("chao", "m 2", "m {}"),
    ("graphml", "<graph ", '<graph parse.nodes="{}" '),
]


@pytest.fixture
def refuse(load):
    def check(name, content, message, megabytes=3):
        load(name, SAMPLES[name].text)  # so that imports are not counted
        tracemalloc.start()
        try:
            with pytest.raises(sn.InputError, match=message):
                load(name, content)
            assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
        finally:
            tracemalloc.stop()

    return check


@pytest.mark.parametrize(("name", "old", "new"), COUNTS)
def test_a_header_takes_no_memory_on_trust(refuse, name, old, new):
    for count in (10**10, 19_999_999, 499_999):
        refuse(name, SAMPLES[name].text.replace(old, new.format(count), 1), r"line \d")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("json", '{"a": ' + "[" * 100_000, "nested too deeply"),
        ("json", JSON.replace(" 3", "[" * 230 + "3" + "]" * 230), "nested too deeply"),
        ("json", JSON.replace("12", "9" * 5000), "thousands of digits"),
        ("plan", "[" * 100_000, "nested too deeply"),
        ("results", RESULTS + "[" * 100_000 + "\n", "line 4 is damaged"),
        ("suite", "a = " + "[" * 100_000, "nested too deeply"),
        ("suite", "a." * 5000 + "b = 1", "nested too deeply"),
        ("suite", "a = " + "9" * 5000, "thousands of digits"),
        ("graphml", GRAPHML.replace("12", "<a>" * 1000), "line 9: .* nested deeper"),
        ("graphml", GRAPHML.replace("<graphml", LAUGHS + "<graphml"), "line 2: a DOCTYPE"),
    ],
    ids=lambda value: value[:12],
)
def test_nesting_and_expansion(refuse, name, content, message):
    refuse(name, content, message)


def test_a_suites_limit_is_on_all_its_groups(load, monkeypatch):
    monkeypatch.setattr("stochnet.benchmarking.suite_files.MOST_INSTANCES", 5)
    with pytest.raises(sn.TooLargeError, match="these are 6 instances"):
        load("suite", SUITE + '[[instances]]\ngenerate = "steiner"\ninstance_seeds = 2\n')


def test_a_gzip_bomb(refuse):
    refuse("stp", gzip.compress(b" " * 2**20) * 900, "100 times its size", megabytes=40)


@pytest.mark.parametrize(
    ("old", "new", "times", "message"),
    [
        (b"<sheetData>", b" ", 2**21, "100 times its size"),
        (b"<worksheet", LAUGHS.encode(), 1, "declares XML entities"),
        (b"</sheetData>", b'<row r="2000000000"/>', 1, "limit of 1,000 rows"),
        (b"</sheetData>", b"<row", 1, "cannot be read as an Excel workbook"),
    ],
    ids=["bomb", "entities", "far row", "damaged"],
)
def test_a_hostile_workbook(refuse, save, monkeypatch, old, new, times, message):
    monkeypatch.setattr("stochnet.instances.tables.xlsx.MOST_ROWS", 1000)
    monkeypatch.setattr("stochnet.instances.text._FREELY_PACKED", 0)
    book = save({"barriers": [line.split(",") for line in BARRIERS.splitlines()]}, "book.xlsx")
    out = io.BytesIO()
    with zipfile.ZipFile(book) as given, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as made:
        for part in given.namelist():
            made.writestr(part, given.read(part).replace(old, new * times + old))
    refuse("barrier-table", out.getvalue(), message)


def test_a_wide_header_over_short_rows(load):
    rows = "".join(f"{i},,1,1\n" for i in range(4000))
    with pytest.raises(sn.TooLargeError, match="empty cells"):
        load("barrier-table", "id,downstream,habitat,passability" + ",x" * 4000 + "\n" + rows)


def test_an_object_in_place_of_a_barrier_id(save):
    barrier = {"id": "a", "downstream": {}, "habitat": 1, "passability": 1}
    data = {"format": "stochnet-instance", "version": 1, "kind": "barrier-removal"}
    with pytest.raises(sn.InputError, match="the downstream barrier of 'a' is not listed"):
        sn.read(save(json.dumps(data | {"barriers": [barrier]})))


def test_the_deepest_trees_that_a_kind_takes_can_be_stored(tmp_path):
    graph, branches, outcomes = nx.path_graph(2), [(0.9, 1)], [sn.Outcome(1, [1], 1)]
    for _ in range(MOST_LEVELS - 1):
        branches = [(0.9, branches)]
    for _ in range(MOST_STAGES - 2):
        outcomes = [sn.Outcome(1, (), 1, outcomes)]
    for problem in (
        sn.DependentMaybecast(graph, 0, branches, weight=None),
        sn.MultistageSteiner(graph, 0, outcomes, weight=None),
    ):
        sn.write(problem, tmp_path / "deep.json")
        assert sn.read(tmp_path / "deep.json") == problem
