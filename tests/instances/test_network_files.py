"""Edge lists and the tables beside them."""

import gzip

import pandas as pd
import pytest

import stochnet as sn
from stochnet.problems.positions import positions_of

EDGES = "from,to,cost\ndepot,hub,4\nhub,north,1.5\nhub,South End,2\n"
ROWS = [["depot", "hub", 4], ["hub", "north", 1.5], ["hub", "South End", 2]]
LISTS = "scenario,probability,inflation,terminals\nA,0.25,2,north\nB,0.75,3,north; South End\n"
EXPECTED = [("A", 0.25, 2, ("north",)), ("B", 0.75, 3, ("north", "South End"))]


def edges_of(problem):
    return [list(edge) for edge in problem.network.to_json()["edges"]]


def scenarios_of(problem):
    return [(s.name, s.probability, s.inflation, s.terminals) for s in problem.scenarios]


@pytest.fixture
def read(save):
    def call(edges=EDGES, **flags):
        for name in ("scenarios", "clients", "nodes"):
            if isinstance(flags.get(name), str | dict):
                flags[name] = save(flags[name], f"{name}.csv")
        return sn.read(save(edges, "edges.csv"), **flags)

    return call


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (EDGES, {}),
        (EDGES.replace("\n", "\r\n").encode("utf-16"), {}),
        (gzip.compress(EDGES.encode()), {}),
        (
            "Links\n\n Source ;TARGET;Length (km);;\ndepot;hub;4\nhub;north;1,5\nhub;South End;2\n",
            {},
        ),
        (
            "u\tv\tkm\tcost\ndepot\thub\t9\t4\nhub\tnorth\t9\t1.5\nhub\tSouth End\t9\t2",
            {},
        ),
        (EDGES.replace("from,to,cost", "A,Z,fee"), {"column": ["from=A", "to=Z", "cost=fee"]}),
        (EDGES.replace("cost", "fee"), {"weight": "fee"}),
        (EDGES.removeprefix("from,to,cost\n"), {}),
        (EDGES + "hub,depot,7\nhub,hub,1\n", {}),
        ({"notes": [["a plan"]], "Sheet2": [["from", "to", "cost"], *ROWS]}, {}),
    ],
)
def test_an_edge_list_however_it_is_saved(read, text, flags):
    problem = read(text, terminals="north,South End", root="depot", **flags)
    assert problem.kind == "steiner"
    assert (edges_of(problem), problem.terminals) == (ROWS, ("depot", "north", "South End"))


def test_networkx_edge_lists_have_no_header_and_links_may_be_free(read):
    problem = read("1 2 0\n2 3 2.5\n", terminals=[1, 3])
    assert edges_of(problem) == [["1", "2", 0], ["2", "3", 2.5]]


@pytest.mark.parametrize(
    "text",
    [
        LISTS,
        'Scenario,Prob,Inflation,Nodes\nA,25%,2,north\nB,75%,3,"north, South End"\n',
        "name,probability,inflation,nodes\nA,1/4,2,['north']\nB,3/4,3,\"['north', 'South End']\"\n",
        "scenario;probability (%);inflation;node\nA;25;2;north\nB;75;3,0;north\nB;75;3;South End\n",
        "scenario,probability,inflation,site\nA,.25,2,north\nB,.75,3,north\n,,,South End\n",
        "scenario,probability,inflation,north,South End,notes\nA,.25,2,x,,hm\nB,.75,3,1,yes,\n",
        "scenario,probability,inflation,site 1,site 2\nA,.25,2,north,\nB,.75,3,north,South End\n",
    ],
)
def test_every_form_of_scenario_table(read, text):
    problem = read(scenarios=text, root="depot")
    assert (problem.kind, scenarios_of(problem)) == ("stochastic-steiner", EXPECTED)


@pytest.mark.parametrize(
    "text",
    [
        "scenario,probability,node,demand\nA,1,north,3\nA,1,South End,0.5\nA,1,hub,0\n",
        "probability,terminals\n1,north=3; South End: 0.5\n",
        "probability,hub,north,South End\n1,0,3,0.5\n",
    ],
)
def test_demands(read, text):
    flags = {"scenarios": text, "root": "depot", "inflation": 2}
    problem = read(kind="stochastic-network-design", unit_cost=0.1, **flags)
    assert (problem.scenarios[0].terminals, problem.unit_cost) == (
        {"north": 3, "South End": 0.5},
        0.1,
    )
    assert "stochastic-network-design" in read(**flags).reading_notes[0]


def test_a_scenario_may_have_prices_and_a_budget_of_its_own(read):
    edges = "from,to,cost,rush\na,b,1,9\na,b,2,5\nb,c,3,4\n"
    table = "probability,terminals,inflation,costs,budget\n0.5,c,2,,\n0.5,b,,rush,7\n"
    problem = read(edges, scenarios=table, root="a")
    assert problem.recourse_costs.tolist() == [[2, 6], [5, 4]]
    assert [s.budget for s in problem.scenarios] == [None, 7]
    assert read(edges, scenarios=table, root="a", inflation=3).recourse_costs.max() == 9


def test_one_workbook_holds_everything(read):
    book = {
        "Sheet1": [["scenario", "probability", "inflation", "terminals"]]
        + [[name, p, factor, ";".join(nodes)] for name, p, factor, nodes in EXPECTED],
        "Sheet2": [["from", "to", "cost"], *ROWS],
        "Sheet3": [
            ["name", "lat", "lon"],
            ["depot", 50, 8],
            ["hub", 51, 9],
            ["north", 52, 9],
            ["South End", 49, -1],
            ["elsewhere", 0, 0],
        ],
    }
    problem = read(book, root="depot")
    assert (edges_of(problem), scenarios_of(problem)) == (ROWS, EXPECTED)
    assert positions_of(problem)["South End"] == (-1, 49)
    book["Sheet4"] = book["Sheet1"]
    with pytest.raises(sn.InputError, match="'Sheet1', 'Sheet4'; name one with --scenarios-sheet"):
        read(book, root="depot")
    assert read(book, root="depot", scenarios_sheet="Sheet4") == problem


def test_scenarios_as_a_data_frame(read):
    frame = pd.DataFrame(EXPECTED, columns=["scenario", "probability", "inflation", "terminals"])
    frame["terminals"] = frame["terminals"].map(list)
    assert scenarios_of(read(scenarios=frame, root="depot")) == EXPECTED


def test_labels_stay_as_they_are_and_match_when_respelled(read):
    edges = "u,v,cost\n007,700003.0,1\n=1+1,<script>,1\n007,=1+1,2\n12,007,1\n12.0,NA,1\n"
    problem = read(edges, terminals=["7;700003", "<script>", "12.0", "NA"])
    assert problem.terminals == ("007", "700003.0", "<script>", "12", "NA")
    floated = read("u,v,cost\n1,2.0,1\n1,700003.0,2\n", terminals="1,700003.0")
    assert floated.network.nodes.labels == ("1", "2", "700003")
    decimals = read("u,v,cost\n1.0,1.1,1\n1,1.10,2\n", terminals="1.0,1.10")
    assert decimals.network.nodes.labels == ("1.0", "1.1", "1", "1.10")


def test_clients_pairs_and_prizes_serve_the_other_kinds(read):
    chances = {"clients": "node,probability\nnorth,25%\nSouth End,0.5\n", "root": "depot"}
    prizes = {"nodes": "node,prize\nnorth,9\nhub,\n", "root": "depot"}
    pairs = "from,to,probability\nnorth,South End,0.5\n"
    assert read(kind="maybecast", **chances).probabilities.tolist() == [0.25, 0.5]
    assert read(kind="dependent-maybecast", **chances).client_nodes == ("north", "South End")
    predesign = read(kind="steiner-predesign", inflation=2, **chances)
    assert (dict(predesign.clients)["north"], predesign.inflation) == (0.25, 2)
    assert read(kind="cheap-path", inflation=2, **chances).pairs[0] == ("north", "depot", 0.25)
    assert read(kind="cheap-path", inflation=2, scenarios=pairs).pairs[0][1] == "South End"
    assert read(kind="prize-collecting-steiner", **prizes).prize.tolist() == [0, 0, 9, 0]
    assert read(kind="budget-tree", limit=6, **prizes).distance[0, 2] == 5.5
    assert read(kind="quota-path", quota=9, **prizes).start == "depot"
    assert read(kind="maybecast", terminals="hub,north", probability=0.3).root == "hub"
    tree = read(kind="multistage-steiner", scenarios=LISTS, root="depot").tree
    assert [outcome.name for outcome in tree.outcomes[1:]] == ["A", "B"]


def test_routes_keep_directions(read):
    edges = "Source,Target,Type,Weight\na,b,Directed,1\nb,c,Undirected,2\nc,a,Directed,4\n"
    flags = {"kind": "orienteering", "clients": "node,prize\nb,1\n", "start": ("a",), "limit": 9}
    assert read(edges, **flags).distance[[0, 1], [1, 0]].tolist() == [1, 6]
    with pytest.raises(sn.InputError, match=r"row 2: the edge from 'a' to 'b'.*--undirected"):
        read(edges, terminals="a,b")
    assert len(read(edges, terminals="a,b", undirected=True).edges) == 3


ROOTED = {"scenarios": LISTS, "root": "depot"}


@pytest.mark.parametrize(
    ("edges", "flags", "message"),
    [
        (EDGES, {}, "--root with --scenarios FILE.*--terminals"),
        (EDGES, {"scenarios": LISTS}, "needs --root"),
        (EDGES, ROOTED | {"root": "Depto"}, r"--root 'Depto'.*did you mean 'depot'"),
        (EDGES, {"terminals": "hub,nort"}, r"--terminals 'nort'.*did you mean 'north'"),
        (EDGES, ROOTED | {"terminals": "hub"}, "--terminals has no use"),
        (EDGES, ROOTED | {"kind": "maybecast"}, "needs --clients FILE"),
        (EDGES, ROOTED | {"kind": "preplan-flow"}, "can serve as budget-tree, cheap-path"),
        (EDGES, ROOTED | {"column": "demand=Gbps"}, "--column demand=Gbps: no table"),
        (EDGES, ROOTED | {"nodes": "node,east,up\nhub,1,2\n"}, "nodes.csv.*--column x=HEADER"),
        (EDGES, ROOTED | {"metric": "latlon"}, "no coordinates for 'depot'.*--nodes FILE"),
        ("A,Z,cost\ndepot,hub,1\n", ROOTED, "--column from=HEADER --column to=HEADER"),
        ("from,to\ndepot,hub\n", ROOTED, "no column for their cost.*--metric hops"),
        (
            "u,v,weight,length\ndepot,hub,1,2\n",
            ROOTED,
            "'weight' or 'length'; choose with --weight",
        ),
        (EDGES + "hub,,3\n", ROOTED, "column 'to', row 5: the node is blank"),
        (EDGES + "hub,east,\n", ROOTED, "column 'cost', row 5: a number is needed"),
        (EDGES + "hub,east,-1\n", ROOTED, "column 'cost', row 5: '-1': this must not be negative"),
        (EDGES + "hub,east,1,200\n", ROOTED, "row 5: there are more cells"),
        ("from;to;cost\ndepot;hub;1.200\n", ROOTED, "--decimal"),
        (
            EDGES,
            {"kind": "maybecast", "root": "hub", "clients": "node,chance (%)\nnorth,0.5\n"},
            "a share or a percentage",
        ),
        (
            EDGES,
            {"kind": "maybecast", "root": "hub", "clients": "node,p\nnorth,.5\nnorth,.2\n"},
            "row 3: 'north': the node is listed twice",
        ),
    ],
)
def test_what_is_missing_or_wrong_is_named(read, edges, flags, message):
    with pytest.raises(sn.InputError, match=message):
        read(edges, **flags)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            LISTS.replace("South End", "South Ednd"),
            r"scenarios.csv: column 'terminals', row 3: 'South Ednd'.*did you mean 'South End'",
        ),
        ("probability,inflation,north,Hubb\n1,2,x,x\n", r"column 'Hubb'.*did you mean 'hub'"),
        ("probability,inflation,north\n1,2,perhaps\n", "column 'north', row 2: 'perhaps'"),
        ("probability,terminals\n1,north\n", "give --inflation"),
        ("scenario,inflation,terminals\nA,2,north\n", "--column probability=HEADER"),
        (LISTS + "B,0.7,3,hub\n", "row 4: '0.7': row 3 gives this scenario 0.75"),
        (LISTS.replace("0.25", "25"), "at most 1; write 0.25 or 25%"),
        (LISTS.replace("0.25", "0.2"), "sum to 0.95"),
        (LISTS.replace(",3,", ",50%,"), "column 'inflation', row 3"),
        (LISTS.replace(",3,", ",,"), "column 'inflation', row 3"),
        ("node,probability,inflation\nhub,0.5,2\nnorth,0.9,2\n", "--clients"),
        ("scenario,p,sigma,node,demand\nA,1,2,hub,1\nA,1,2,hub,2\n", "row 3: 'hub'.*already"),
    ],
)
def test_a_faulty_scenario_table(read, table, message):
    with pytest.raises(sn.InputError, match=message):
        read(scenarios=table, root="depot")


def test_doubtful_input_is_noted(read):
    assert "'Hub'" in read(EDGES + "Hub,east,1\n", terminals="hub").reading_notes[0]
    low = read(scenarios=LISTS.replace(",3,", ",0.05,"), root="depot")
    assert "write 1.05" in low.reading_notes[0]


def test_other_formats_keep_their_files(read):
    river = "id,downstream,habitat,passability,cost,from,to\na,,1,0.5,1,x,y\n"
    assert read(river).kind == "barrier-removal"
    columns = ["id=from", "downstream=to", "habitat=km", "passability=p"]
    assert read("from,to,km,p,cost\na,,1,0.5,1\n", column=columns).kind == "barrier-removal"
    assert read("9 1\n0 0 0\n1 0 0\n0 1 5\n").kind == "orienteering"
    text = '{"version": 1, "kind": "steiner",\n"terminals": ["s", "u", "v", "t"], "edges":\n'
    assert read(text + '[["s", "u", 1], ["v", "t", 1]]}').terminals == ("s", "u", "v", "t")
