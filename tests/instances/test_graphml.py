"""GraphML in the dialects of networkx, yEd, Gephi and the Topology Zoo."""

import networkx as nx
import pytest

import stochnet as sn
from stochnet.problems.positions import positions_of


def document(keys, body, direction="undirected"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" '
        f'xmlns:y="http://www.yworks.com/xml/graphml">{keys}\n'
        f'<graph edgedefault="{direction}">\n{body}\n</graph></graphml>\n'
    )


def key(id_, domain, name, default=""):
    default = default and f"<default>{default}</default>"
    return f'<key id="{id_}" for="{domain}" attr.name="{name}">{default}</key>'


def node(id_, **data):
    return f'<node id="{id_}">{_data(data)}</node>'


def edge(source, target, **data):
    return f'\n<edge source="{source}" target="{target}">{_data(data)}</edge>'


def _data(data):
    return "".join(f'<data key="{name}">{value}</data>' for name, value in data.items())


def edges_of(problem):
    return problem.network.to_json()["edges"]


WEIGHT = key("w", "edge", "weight")
PLAIN = document(WEIGHT, node("a") + node("é") + edge("a", "é", w=2))
ZOO = document(
    key("n", "node", "label") + key("y", "node", "Latitude") + key("x", "node", "Longitude"),
    node(0, n="Quito", x=0, y=0)
    + node(1, n="None", x=1, y=0)
    + node(2, n="None")
    + edge(0, 1)
    + edge(1, 2),
)


def test_what_networkx_writes_is_the_same_problem(tmp_path):
    graph = nx.MultiGraph()
    labels = ["007", "700003.0", "=1+1", '<script>&"', " a b "]
    graph.add_nodes_from((label, {"x": float(i), "y": -1.0}) for i, label in enumerate(labels))
    graph.add_weighted_edges_from(zip(labels, labels[1:], [0, 1e-7, 3, 2.5], strict=False))
    graph.add_edge("=1+1", '<script>&"', weight=1.5)
    nx.write_graphml(graph, path := tmp_path / "net.graphml")
    problem = sn.read(path, terminals=labels)
    assert problem == sn.Steiner(graph, labels)
    assert positions_of(problem)["=1+1"] == (2, -1)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-16"),
        "\ufeff\n" + PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        PLAIN.replace("?>", '?><!DOCTYPE graphml SYSTEM "graphml.dtd">'),
        document(key("w", "all", "Cost", 2), edge("a", "é") + node("a") + node("é")),
        document(
            WEIGHT, node("a") + node("é") + edge("a", "é", w=2) + edge("é", "a", w=2), "directed"
        ),
    ],
)
def test_however_it_is_saved(save, content):
    assert edges_of(sn.read(save(content), terminals="a,é")) == [("a", "é", 2)]


def test_yed(save):
    def shape(label, x):
        geometry = f'<y:Geometry x="{x}" y="10" width="20" height="20"/>'
        text = f"<y:NodeLabel>{label}<y:LabelModel><y:Smart/></y:LabelModel>\n</y:NodeLabel>"
        return f"<y:ShapeNode>{geometry}{text}</y:ShapeNode>"

    keys = '<key id="g" for="node" yfiles.type="nodegraphics"/><key id="e" for="edge"/>'
    inner = node("n1::n0", g=shape("Hub", 50))
    group = f'<node id="n1">{_data({"g": shape("Group", 0)})}<graph>{inner}</graph></node>'
    link = edge("n0", "n1::n0", e="<y:PolyLineEdge><y:EdgeLabel>7</y:EdgeLabel></y:PolyLineEdge>")
    path = save(document(keys, node("n0", g=shape("Depot", 0)) + group + link, "directed"))
    with pytest.raises(sn.InputError, match="--weight NAME, one of 'label'"):
        sn.read(path, terminals="Depot,Hub")
    with pytest.raises(
        sn.InputError, match=r"line 8: the edge from 'Depot' to 'Hub'.*--undirected"
    ):
        sn.read(path, terminals="Depot,Hub", weight="label")
    problem = sn.read(path, terminals="Depot,Hub", weight="label", undirected=True)
    assert edges_of(problem) == [("Depot", "Hub", 7)]
    assert positions_of(problem)["Hub"] == (60, -20)


def test_the_topology_zoo_has_coordinates_in_place_of_costs(save):
    path, more = save(ZOO), save("node,lon,lat\nNone [2],1,2\n", "nodes.csv")
    with pytest.raises(sn.InputError, match="--metric latlon"):
        sn.read(path, terminals="Quito")
    with pytest.raises(sn.InputError, match=r"no coordinates for 'None \[2\]'"):
        sn.read(path, terminals="Quito", metric="latlon")
    problem = sn.read(path, terminals="Quito", metric="latlon", nodes=more)
    assert problem.edges[0] == ("Quito", "None [1]")
    assert problem.network.cost.tolist() == pytest.approx([111.2, 222.4], abs=0.1)  # 1° and 2°


def test_nodes_go_by_the_names_that_the_flags_use(save):
    path, table = save(ZOO), save("probability,terminals\n1,Quito\n", "scenarios.csv")
    assert sn.read(path, terminals="0,2", metric="hops").edges == (("0", "1"), ("1", "2"))
    with pytest.raises(sn.InputError, match="it labels '0'; give --node-label label"):
        sn.read(path, root="1", scenarios=table, inflation=2, metric="hops")
    swapped = save(ZOO.replace("Quito", "1").replace("None", "0", 1))
    with pytest.raises(sn.InputError, match="--node-label id or --node-label label"):
        sn.read(swapped, terminals="0", metric="hops")
    assert sn.read(swapped, terminals="0", metric="hops", node_label="label").edges[0] == ("1", "0")


def test_gephis_unit_weights_are_noted_and_attributes_make_clients(save):
    keys = WEIGHT + key("p", "node", "probability")
    body = node("a") + node("b", p=0.5) + node("c") + edge("a", "b", w=1.0) + edge("b", "c", w=1.0)
    problem = sn.read(save(document(keys, body)), kind="maybecast", root="a")
    assert problem.client_nodes == ("b",) and "every edge costs 1" in problem.reading_notes[0]


BOMB = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("?>", f'?><!DOCTYPE g [<!ENTITY e0 "x">{BOMB}]>'), "line 1: a DOCTYPE"),
        (PLAIN.replace(">2<", ">&e;<").replace("?>", '?><!DOCTYPE g SYSTEM "g">'), "&e; is not"),
        (PLAIN[:-25], "line 5: invalid XML.*cut short"),
        (PLAIN.replace(">2<", ">" + "<a>" * 999), "nested deeper"),
        (PLAIN.replace(">2<", ">two<"), "attribute 'weight', line 5: 'two'"),
        (document(WEIGHT, node("a") + edge("a", "a", w=1) + edge("a", "a")), "line 6: a number"),
        (PLAIN.replace('target="é"', 'target="éé"'), "line 5: target 'éé'.*did you mean 'é'"),
        (PLAIN.replace('id="é"', 'id="a"'), "the node 'a' is also on line 4"),
        (PLAIN.replace('key="w"', 'key="v"'), "no <key> above declares 'v'"),
        (PLAIN.replace("<edge ", '<edge directed="true" '), "--undirected"),
        (PLAIN.replace("<graph ", '<graph parse.edges="2" '), "2 edges are stated, but 1"),
        (PLAIN.replace("</graph>", "</graph><graph/>"), "a second graph"),
        (PLAIN.replace("</graph>", "<hyperedge/></graph>"), "<hyperedge> cannot be read"),
    ],
)
def test_a_faulty_file(save, content, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(save(content), terminals="a")
