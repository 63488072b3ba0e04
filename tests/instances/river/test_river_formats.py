"""OptiPass files, FIPEX exports, data frames and networkx trees."""

import networkx as nx
import pandas as pd
import pytest

import stochnet as sn
from support.reference import ROOT

OPTIPASS = "ID,REG,FOCUS,DSID,HAB,PRE,NPROJ,ACTION,COST,POST\n"
LINKS = "ObID,BarrierOrFlagID,Downstream_Barrier\n1,10,Sink\n2,11,Sink\n3,12,10\n"
HABITATS = (
    "ObID,BarrierID,Quantity,BarrierPerm,NaturalYN\n"
    "1,Sink,1,0,F\n2,10,2,0.5,F\n3,11,4,0.25,T\n4,12,8,0,F\n"
)


def facts(problem):
    return [(b.id, b.downstream, *b.habitat, [a.cost for a in b.actions]) for b in problem.barriers]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        (OPTIPASS + "0,R,1,NA,1,0.5,0,0,99,\n1,R,1,0,2,0,1,0,5,1", None),
        (OPTIPASS.strip() + ",Note\n0,R,1,NA,1,0.5,0,0,NA,NA,x\n1,R,1,0,2,0,1,0,5,1,y", None),
        (
            "BARID\tREGION\tDSID\tH\tP\tNPROJ\tCOST\tQ\n0\tR\tNA\t1\t.5\t0\n1\tR\t0\t2\t0\t1\t5\t1",
            None,
        ),
        ("a,b,c,d,e,f,g,h,i,j\n0,R,1,NA,1,0.5,0,0,,\n1,R,1,0,2,0,1,0,5,1", "optipass"),
    ],
)
def test_optipass_layouts(save, text, format):
    assert facts(sn.read(save(text), format=format)) == [("0", None, 1, []), ("1", "0", 2, [5])]


def test_optipass_projects_and_focus(save, caplog):
    problem = sn.read(save(OPTIPASS + "a,R,0,NA,7,0.5,1,0,3,1\nb,R,1,a,2,0,2,0,5,0.5,9,1\n"))
    assert facts(problem) == [("a", None, 0, [3]), ("b", "a", 2, [5, 9])]
    assert problem.evaluate({"actions": {"b": "project 1"}}) == 0.5
    assert "FOCUS 0" in caplog.text


def test_a_region_keeps_the_obstacles_below_it(save):
    path = save(OPTIPASS + "a,Low,1,NA,7,.5,1,0,3,1\nb,High,1,a,2,0,1,0,5,1\nc,Far,1,b,1,0,0,0,,")
    assert facts(sn.read(path, region="high")) == [("a", None, 0, []), ("b", "a", 2, [5])]
    assert sn.read(path, region=["Low,High", "Far"]) == sn.read(path)
    with pytest.raises(sn.InputError, match="did you mean 'High'"):
        sn.read(path, region="Hig")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OPTIPASS + "a,R,1,NA,1,0,1,2,5,1", r"'ACTION', row 2.*1 to force"),
        (OPTIPASS + "a,R,1,NA,1,0,0,1,5,1", r"'ACTION', row 2.*NPROJ is 0"),
        (OPTIPASS + "a,R,2,NA,1,0,1,0,5,1", "'FOCUS', row 2"),
        (OPTIPASS + "a,R,1,NA,1,0,1,0,NA,1", "'COST', row 2.*lower NPROJ"),
        (OPTIPASS + "a,R,1,NA,1,0,2,0,5,1", "'column 11', row 2"),
        (OPTIPASS + "a,R,1,NA,1,0,1,0,5,1,9,1", "more cells than its projects"),
        (OPTIPASS.replace("PRE", "HAB2,PRE") + "a,R,1,NA,1,1,0,1,0,5,1", "do not fit"),
        ("a,R,1,NA,1,0,1,0,5,1\nb,R,1,a,1,0,1,0,5,1", "must be a header"),
    ],
)
def test_optipass_refusals(save, text, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(save(text), format="optipass")


def test_a_table_that_only_looks_like_optipass(save):
    path = save("ID,Region,DSID,name,cost,km,pass,owner\na,R,,Weir,5,2,0,State")
    problem = sn.read(path, column="downstream=DSID,habitat=km,passability=pass")
    assert facts(problem) == [("a", None, 2, [5])]


def test_fipex(save):
    path = save(LINKS, "FIPEX_connectivity.csv")
    with pytest.raises(sn.InputError, match="--habitat-file"):
        sn.read(path)
    habitats = save(HABITATS, "FIPEX_BarrierHabitatLine.csv")
    problem = sn.read(path, costs={10: 3, 11: 5})
    assert facts(problem) == [
        ("Sink", None, 1, []),
        ("10", "Sink", 2, [3]),
        ("11", "Sink", 4, []),
        ("12", "10", 8, []),
    ]
    assert problem.evaluate({"actions": {}}) == 3
    with pytest.raises(sn.InputError, match="give the connectivity file"):
        sn.read(habitats)
    with pytest.raises(sn.InputError, match=r"(?s)other\.csv.*row 5: '13'.*no row for '12'"):
        sn.read(path, habitat_file=save(HABITATS.replace("12", "13"), "other.csv"))


def test_a_frame_reads_as_its_file():
    path = ROOT / "instances/examples/barriers.csv"
    assert sn.read(pd.read_csv(path), budget=5) == sn.read(path, budget=5)
    assert sn.read(pd.read_csv(path, dtype=str, index_col="id")) == sn.read(path)


def test_a_frame_keeps_its_ids_and_is_not_changed():
    frame = pd.DataFrame(
        {"id": [1, 2], "downstream": [None, 1], "habitat": 1.234, "passability": 0}
    )
    before = frame.copy()
    problem = sn.read(frame, costs=pd.DataFrame({"id": [2.0], "cost": [5]}))
    assert facts(problem) == [(1, None, 1.234, []), (2, 1, 1.234, [5])]
    assert frame.equals(before)
    with pytest.raises(sn.InputError, match=r"'habitat', row 1 \(id '2'\)"):
        sn.read(frame.assign(habitat=[1, None]))
    with pytest.raises(sn.InputError, match=r"stochnet\.read"):
        sn.BarrierRemoval(frame)
    with pytest.raises(sn.InputError, match="data frame or a networkx graph, not a list"):
        sn.read([1])


def tree():
    graph = nx.DiGraph()
    graph.add_node(0, habitat=1)
    graph.add_node((1, 2), habitat=2, passability=0.5, actions=[("ladder", 3, 0.8)], owner="x")
    graph.add_node("c", habitat=4)
    graph.add_edge((1, 2), 0)
    graph.add_edge("c", 0, passability=0, cost=7)
    return graph


def test_a_tree_in_any_direction():
    graph = tree()
    problem = sn.read(graph, budget=7)
    assert facts(problem) == [(0, None, 1, []), ((1, 2), 0, 2, [3]), ("c", 0, 4, [7])]
    assert problem.barriers[1].info == {"owner": "x"}
    assert sn.read(graph.reverse(), mouths=[0], budget=7) == problem
    assert sn.read(graph.to_undirected(), mouths=0, budget=7) == problem
    assert nx.utils.graphs_equal(graph, tree())


@pytest.mark.parametrize(
    ("graph", "flags", "message"),
    [
        (tree().reverse(), {}, "must point downstream"),
        (tree().to_undirected(), {}, "needs mouths"),
        (tree(), {"mouths": "sea"}, "'sea' are not nodes"),
        (tree(), {"mouths": [0, "c"]}, "joins two mouths"),
        (tree(), {"column": {"habitat": "km"}}, "have no 'km'"),
        (nx.cycle_graph(3), {"mouths": [0]}, "loop or braid"),
        (nx.empty_graph(2), {"mouths": [0]}, "1 lead to no mouth"),
    ],
)
def test_graphs_that_are_no_river(graph, flags, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(graph, **flags)
