"""The suites in benchmarks/ load and name real methods, and the peers' plans pass our checks."""

import inspect
import re
import sys
import tomllib
from pathlib import Path

import networkx as nx
import pytest

import stochnet as sn
from stochnet.benchmarking.suite_files import read_suite
from stochnet.core import registry
from stochnet.plugins import load_plugin
from support.reference import ROOT

BENCHMARKS = ROOT / "benchmarks"
PEERS = {"steinerpy": "steinerpy", "pcst-fast2": "pcst_fast", "pyvrp": "pyvrp"}
KIND_BY_FOLDER = {
    "sstp": "stochastic-steiner",
    "pcstp": "prize-collecting-steiner",
    "set-cover": "submodular-set-cover",
    **dict.fromkeys(("steinlib", "pace2018"), "steiner"),
    **dict.fromkeys(("facility-orlib", "facility-euclid", "facility-m"), "facility-location"),
    **dict.fromkeys(("oplib", "orienteering", "team-orienteering"), "orienteering"),
    **dict.fromkeys(("washington", "synthetic"), "barrier-removal"),
}


@pytest.fixture
def no_peers(own_registry, monkeypatch):
    for module in PEERS.values():
        monkeypatch.setitem(sys.modules, module, None)


def placeholders(tables, folder):
    """Write an empty file for each name or glob, and a table that knows no value."""
    for table in tables:
        for pattern in [*table.get("files", []), *filter(None, [table.get("known")])]:
            name = re.sub(r"\[(.).*?\]", r"\1", pattern.partition("}/")[2])
            (path := folder / re.sub(r"[*?]", "x", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text("file,value\nother,1\n" if pattern == table.get("known") else "")


def kind_of(table, instance):
    if "files" in table:
        return KIND_BY_FOLDER[Path(instance.file).parent.name]
    if "generate" in table:
        return table["generate"]
    signature = inspect.signature(instance.make.func)
    signature.bind(**instance.make.keywords)
    return instance.settings.get("kind") or signature.return_annotation.kind


@pytest.mark.parametrize("path", sorted(BENCHMARKS.glob("*.toml")), ids=lambda path: path.stem)
def test_a_suite_names_real_methods_and_parameters(path, no_peers, tmp_path, monkeypatch):
    tables = tomllib.loads(path.read_text(encoding="utf-8"))["instances"]
    placeholders(tables, tmp_path)
    monkeypatch.setenv("STOCHNET_DATA", str(tmp_path))
    for table, group in zip(tables, read_suite(path).groups, strict=True):
        methods = registry.methods_of_kind(registry.find_kind(kind_of(table, group.instances[0])))
        for entrant in group.entrants:
            function = methods[entrant.method].function
            inspect.signature(function).bind_partial("problem", "run", **entrant.parameters)


def fork():
    """Joining a, b and c costs 6 through the hub. Reaching d costs 9, and z is isolated."""
    graph = nx.Graph()
    graph.add_node("z")
    graph.add_weighted_edges_from([("hub", v, 2) for v in "abc"] + [("a", "b", 5), ("c", "d", 9)])
    return graph


def prize_tree(root=None):
    return sn.PrizeCollectingSteiner(fork(), {"a": 10, "b": 10, "c": 10, "d": 1}, root)


def tours(vehicles, **options):
    """A tour has room for the two stops to the north, or for the one to the south."""
    points, prizes = [(0, 0), (1, 1), (-1, 1), (0, -2), (9, 9)], [0, 2, 2, 3, 50]
    return sn.Orienteering.from_points(points, prizes, 4.9, vehicles=vehicles, **options)


TREE, HEURISTIC, BRIEFLY = sn.Steiner(fork(), ["a", "b", "c"]), {"exact": False}, {"iterations": 20}


@pytest.mark.parametrize(
    ("problem", "method", "options", "optimum"),
    [
        (TREE, "networkx", {}, 6),
        (TREE, "steinerpy", {}, 6),
        (TREE, "steinerpy", HEURISTIC, 6),
        (prize_tree(), "steinerpy", {}, 7),
        (prize_tree("d"), "steinerpy", {}, 15),
        (prize_tree("d"), "steinerpy", HEURISTIC, 15),
        (prize_tree(), "pcst-fast2", {}, 7),
        (prize_tree("d"), "pcst-fast2", {}, 15),
        (tours(1, tour=True), "pyvrp", BRIEFLY, 4),
        (tours(1, tour=True, compulsory=[3]), "pyvrp", BRIEFLY, 3),
        (tours(3, tour=True), "pyvrp", BRIEFLY, 7),
    ],
)
def test_a_peer_finds_the_optimum_of_a_tiny_problem(
    problem, method, options, optimum, own_registry
):
    load_plugin(str(BENCHMARKS / "peers.py"))
    pytest.importorskip(PEERS.get(method, method))
    result = sn.solve(problem, method, **options)
    assert result.value == optimum
    assert not any("disproves" in note for note in result.notes)
    if method == "steinerpy" and not options:
        assert result.status == "optimal"


@pytest.mark.parametrize(
    ("problem", "method"),
    [(TREE, "steinerpy"), (prize_tree(), "pcst-fast2"), (tours(1, tour=True), "pyvrp")],
)
def test_a_missing_peer_names_its_install_command(problem, method, no_peers):
    load_plugin(str(BENCHMARKS / "peers.py"))
    with pytest.raises(sn.InputError, match=f"pip install {method}"):
        sn.solve(problem, method)
