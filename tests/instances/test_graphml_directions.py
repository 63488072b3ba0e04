"""Which of GraphML's edges are one-way, and which of its data is left out."""

import networkx as nx
import pytest

import stochnet as sn
from support.reference import data_file

YED = """<graphml xmlns:y="http://www.yworks.com/xml/graphml">
<key for="node" id="n" yfiles.type="nodegraphics"/>
<key for="edge" id="e" yfiles.type="edgegraphics"/>
<graph edgedefault="directed">
<node id="A"><data key="n"><y:Geometry height="3" width="3" x="1" y="2"/></data></node>
<node id="B"><data key="n"><y:Geometry height="3" width="3" x="9" y="2"/></data></node>
<edge source="A" target="B"><data key="e"><y:PolyLineEdge><y:Arrows source="{}" target="{}"/>
<y:EdgeLabel>7</y:EdgeLabel></y:PolyLineEdge></data></edge>
</graph></graphml>
"""


def saved(graph, tmp_path):
    nx.write_graphml(graph, path := tmp_path / "net.graphml")
    return path


def street(there, back):
    return nx.MultiDiGraph([(1, 2, {"length": there}), (2, 1, {"length": back})])


def test_directions_that_differ_by_rounding_are_one_edge(tmp_path):
    path = saved(street("103.42699999999999", "103.427"), tmp_path)
    assert sn.solve(sn.read(path, terminals="1,2")).value == 103.427


@pytest.mark.parametrize("lengths", [("103.42", "103.43"), ("1e-12", "2e-12")])
def test_a_real_difference_is_still_a_direction(tmp_path, lengths):
    with pytest.raises(sn.InputError, match="--undirected"):
        sn.read(saved(street(*lengths), tmp_path), terminals="1,2")


def test_a_towns_two_way_streets_need_no_flag(tmp_path):
    town = nx.read_graphml(data_file("streets/town.graphml"), force_multigraph=True)
    town.remove_edges_from([e for *e, x in town.edges(keys=True, data="oneway") if x == "True"])
    path = saved(town, tmp_path)
    plain, forced = (sn.read(path, terminals="3983890742", undirected=x) for x in (None, True))
    assert plain == forced


@pytest.mark.parametrize("head", ["none", "standard"])
def test_yed_edges_with_no_arrow_or_two_serve_both_ways(save, head):
    assert (
        sn.solve(sn.read(save(YED.format(head, head)), terminals="A,B", weight="label")).value == 7
    )


@pytest.mark.parametrize(
    ("heads", "way"), [(("none", "delta"), "'A' to 'B'"), (("delta", "none"), "'B' to 'A'")]
)
def test_a_yed_edge_leads_where_its_arrow_points(save, heads, way):
    with pytest.raises(sn.InputError, match=f"the edge from {way} is directed"):
        sn.read(save(YED.format(*heads)), terminals="A,B", weight="label")


def test_a_drawing_is_no_map(save, tmp_path):
    problem = sn.read(save(YED.format("none", "none")), terminals="A,B", weight="label")
    with pytest.raises(sn.InputError, match="only their places in a drawing"):
        sn.write(sn.solve(problem), tmp_path / "plan.geojson")


def test_attributes_that_would_change_the_problem_are_named(tmp_path):
    graph = nx.Graph([("a", "b", {"weight": 2, "capacity": 5, "colour": "red"})])
    graph.nodes["a"]["cost"] = 9
    path = saved(graph, tmp_path)
    of_edges, of_nodes = sn.read(path, terminals="a,b").reading_notes
    assert "edges' attribute 'capacity' is" in of_edges and "nodes' attribute 'cost' is" in of_nodes
    assert sn.read(path, terminals="a,b", weight="capacity").reading_notes == (of_nodes,)


def test_two_values_for_one_attribute_are_refused(save, tmp_path):
    text = saved(nx.Graph([("a", "b", {"weight": 2})]), tmp_path).read_text()
    with pytest.raises(sn.InputError, match="two values for 'weight'"):
        sn.read(save(text.replace("</edge>", '<data key="d0">3</data></edge>')), terminals="a")
