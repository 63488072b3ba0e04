"""GeoJSON is in WGS 84, and a name whose format is not written is refused before any work."""

import json
import pickle
import sys
from pathlib import Path

import networkx as nx
import pytest

import stochnet as sn
from stochnet.instances.catalogue import generators

UTM = """id,downstream,habitat,passability,cost,easting,northing
a,,10,0.2,100,500000,0
b,a,5,0.5,50,513000,5235000
"""
LINKS = "from,to,cost\nAsh,Birch,4\nBirch,Cedar,3\nAsh,Cedar,9\n"
NODES = "node,longitude,latitude\nAsh,10,50\nBirch,11,50\nCedar,10.5,51\n"
NETWORK = "links.csv --nodes nodes.csv --terminals Ash,Cedar"
ON_THE_EQUATOR = [-123, 0]
"""Where UTM zone 10 has its origin."""


@pytest.fixture
def files(planner):
    for name, text in {"utm.csv": UTM, "links.csv": LINKS, "nodes.csv": NODES}.items():
        Path(name).write_text(text)
    return planner


@pytest.fixture
def no_solving(monkeypatch):
    for verb in ("solve", "generate"):
        monkeypatch.setattr(sn, verb, lambda *_, **__: pytest.fail("the work was started"))


def places(path="p.geojson"):
    features = json.loads(Path(path).read_bytes())["features"]
    return [feature["geometry"]["coordinates"] for feature in features]


def projected_graph():
    graph = nx.Graph(crs="EPSG:32610")
    graph.add_nodes_from([("a", {"x": 500000, "y": 0}), ("b", {"x": 513000, "y": 5235000})])
    graph.add_edge("a", "b", weight=2)
    return graph


@pytest.mark.parametrize("crs", ["EPSG:32610", "32610", "'+proj=utm +zone=10 +datum=WGS84'"])
def test_projected_barriers_are_converted(files, crs):
    files(f"solve utm.csv --budget 0,150 --crs {crs} -o p.geojson")
    assert places() == [ON_THE_EQUATOR, pytest.approx([-122.828, 47.268], abs=1e-3)]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("utm.csv --budget 150", "barrier 'a' lies at (500000, 0)"),
        ("utm.csv --budget 150 --crs EPSG:4326", "--crs EPSG:CODE"),
        ("utm.csv --budget 150 --crs EPSG:4269", "no place in the system"),
        ("utm.csv --budget 150 --crs Mars", "unknown coordinate system 'Mars'"),
        ("utm.csv --budget 150 --crs EPSG:5703", "places nothing on a map"),
        (f"{NETWORK} --crs EPSG:32610", "look like degrees"),
        ("links.csv --terminals Ash", "needs the coordinates of every node"),
        ("links.csv --terminals Ash --crs 32610", "there are no coordinates"),
    ],
)
def test_unknown_places_are_refused_before_the_solve(files, no_solving, line, message):
    assert message in files(f"solve {line} -o p.geojson", code=2)
    assert not Path("p.geojson").exists()


def test_a_network_plan_is_lines_and_reads_back(files, caplog):
    files(f"solve {NETWORK} -o p.geojson")
    assert places() == [[[10, 50], [11, 50]], [[11, 50], [10.5, 51]]] and not caplog.text
    assert files(f"evaluate {NETWORK} p.geojson --json")["value"] == 7


def test_scenarios_read_back(files):
    Path("s.csv").write_text("scenario,probability,terminals\nwet,0.9,Birch\ndry,0.1,Cedar\n")
    flags = "links.csv --nodes nodes.csv --scenarios s.csv --root Ash --inflation 2"
    value = files(f"solve {flags} -o p.geojson --json")["value"]
    assert files(f"evaluate {flags} p.geojson --json")["value"] == value == pytest.approx(4.6)


def test_x_and_y_are_taken_for_degrees_with_a_warning(files, caplog):
    Path("nodes.csv").write_text(NODES.replace("longitude,latitude", "x,y"))
    files(f"solve {NETWORK} -o p.geojson")
    assert "takes x and y for longitude and latitude" in caplog.text


def test_the_system_comes_from_the_file_or_graph_and_is_stored(files):
    nx.write_graphml(graph := projected_graph(), "net.graphml")
    sn.write(read := sn.read("net.graphml", terminals="a,b"), "net.json")
    recast = sn.read("net.json", kind="steiner-predesign", probability=0.9, inflation=9)
    for problem in (read, pickle.loads(pickle.dumps(read)), sn.Steiner(graph, graph), recast):
        sn.write(sn.solve(problem), "p.geojson")
        assert places()[0][0] == ON_THE_EQUATOR
    sn.write(sn.read("utm.csv", crs=32610), "river.json")
    sn.write(sn.solve(sn.read("river.json"), budget=100), "p.geojson")
    assert places() == [ON_THE_EQUATOR]


def test_a_table_of_nodes_does_not_inherit_the_graphs_system(files):
    nx.write_graphml(projected_graph(), "net.graphml")
    Path("nodes.csv").write_text("node,lon,lat\na,10,50\nb,11,50\n")
    files("solve net.graphml --nodes nodes.csv --terminals a,b -o p.geojson")
    assert places() == [[[10, 50], [11, 50]]]
    Path("nodes.csv").write_text("node,lon,lat\na,10,50\n")
    error = files("solve net.graphml --nodes nodes.csv --terminals a,b -o p.geojson", code=2)
    assert "node 'b' lies at" in error


def test_only_converting_needs_pyproj(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    nx.write_graphml(projected_graph(), "net.graphml")
    files(f"solve {NETWORK} --crs epsg:4326 -o p.geojson")
    files("solve net.graphml --terminals a,b")
    assert "pip install pyproj" in files("solve net.graphml --terminals a,b -o p.geojson", code=2)


@pytest.mark.parametrize(
    "line",
    [
        *(f"solve {NETWORK} -o out{end}" for end in (".graphml", ".gpkg", ".txt", ".json.gz")),
        "solve utm.csv --budget 1 -o out.shp",
        f"evaluate {NETWORK} nodes.csv -o out.pdf",
        "generate steiner -o out.stp",
        f"bench {NETWORK} -o out.pdf",
        f"bench {NETWORK} --results out.csv",
    ],
)
def test_a_format_that_is_not_written_is_refused_first(files, no_solving, line):
    assert "error: out." in files(line, code=2)
    assert not list(Path().glob("out*"))


@pytest.mark.parametrize("name", ["a.graphml", "a.txt.gz", ".xls"])
def test_write_never_puts_json_under_another_name(tmp_path, name):
    for kind in generators():
        problem = sn.generate(kind)
        result = sn.Result(kind, problem.sense, "none", "unknown", problem=problem)
        for item in (problem, result):
            with pytest.raises(sn.InputError, match=r"\.json"):
                sn.write(item, tmp_path / name)
    assert not list(tmp_path.iterdir())
