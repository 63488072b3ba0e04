"""A small file of every sort that stochnet reads, and a way to see all that was read from it."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import stochnet as sn
from stochnet.benchmarking.known import read_known
from stochnet.benchmarking.store import read_rows
from stochnet.benchmarking.suite_files import read_suite

STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "tiny"
END
SECTION Graph
Nodes 3
Edges 2
E 1 2 4
E 2 3 1.5
END
SECTION Terminals
Terminals 2
T 1
T 3
END
EOF
"""
SSTP = """SECTION Graph
Nodes 3
Edges 2
Scenarios 2
Root 1
E 1 2 4
E 2 3 1
END
SECTION StochasticProbabilities
SP 0.25 0.75
END
SECTION StochasticWeights
SE 5 6
SE 2 3
END
SECTION StochasticTerminals
ST 1 1 1
ST 2 0 1
ST 3 1 0
END
EOF
"""
VIENNA = """general
# nr scenarios | root node
2 1
probabilities
0.25 0.75
node
#id | x | y | terminals Scenario 0 | terminals Scenario 1 | ...
1 0 0 1 1
2 0 0 0 1
3 0 0 1 0
link
1 1 2 4 5 6
2 2 3 1 2 3
"""
RAIL = "3 4\n5 2 1 2\n1200 3 1 2 3\n7.5 1 3\n9 2 2 3\n"
PCSTP = STP.replace("T 1\nT 3", "TP 1 2.5\nTP 3 1200")
DIMACS = """c two routes, one of which must carry a unit
p min 3 3
n 1 4
n 3 -4
a 1 2 1 9 5
a 2 3 0 9 5
a 1 3 0 9 1
"""
FACILITIES = "2 2\n50 7500.5\n50 1200\n4\n12.5 16\n2\n30 1300\n"
BINS = "1\nu3\n1500 3 2\n420.5\n1200\n65\n"
TSPLIB = """NAME : tiny
TYPE : OP
DIMENSION : 3
COST_LIMIT : 1250
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30.5 40
3 -60 1200
NODE_SCORE_SECTION
1 0
2 15
3 25
DEPOT_SECTION
2
-1
EOF
"""
MATRIX = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
12 1300
14.5
EOF
"""
BARRIERS = """id,downstream,habitat,passability,cost
700001,,2.5,0.5,1200
700002,700001,1300.25,0.25,35000
700003,700001,4,0.75,80
"""
COSTS = "id,cost\n700001,12.5\n700002,1300\n700003,45000\n"
OPTIPASS = """ID,REG,FOCUS,DSID,HAB,PRE,NPROJ,ACTION,COST,POST
A,R,1,NA,2.5,0.5,1,0,1200,1
B,R,1,A,1300.25,0.25,1,0,35000,0.75
C,R,1,A,4,0,1,0,80,0.95
"""
FIPEX = "ObID,BarrierOrFlagID,Downstream_Barrier\n1,10,Sink\n2,11,Sink\n3,12,10\n"
HABITATS = """ObID,BarrierID,Quantity,BarrierPerm,NaturalYN
1,Sink,1.5,0,F
2,10,1300.25,0.5,F
3,11,4,0.25,T
4,12,8,0,F
"""
EDGES = "from,to,cost\nOld Town,Mill,12.5\nMill,Harbour,1300\nHarbour,Ford,7.25\nFord,Mill,35000\n"
SCENARIOS = """scenario,probability,inflation,terminals
dry,0.5,2,Mill; Ford
wet,0.25,1.5,Harbour
flood,0.25,3,Ford
"""
CLIENTS = "node,prize\nMill,12.5\nFord,1300\nHarbour,45000\n"
NODES = "node,x,y\nOld Town,0,0\nMill,-12.5,3\nFord,1300,4.25\nHarbour,45,16\n"
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="w" for="edge" attr.name="weight" attr.type="double"/>
  <graph edgedefault="undirected">
    <node id="a"/>
    <node id="b"/>
    <node id="Old Town"/>
    <edge source="a" target="b"><data key="w">1300.5</data></edge>
    <edge source="b" target="Old Town"><data key="w">12</data></edge>
  </graph>
</graphml>
"""
JSON = """{
  "format": "stochnet-instance",
  "version": 1,
  "kind": "steiner",
  "edges": [["Old Town", "b", 1300.5], ["b", 3, 12]],
  "terminals": ["Old Town", 3]
}
"""
PLAN = """{
  "format": "stochnet-plan",
  "version": 1,
  "plan": {"first_stage": [["Old Town", "Mill"]], "recourse": [[["Mill", "Ford"]], [], []]}
}
"""
PLAN_TABLE = """stage,scenario,from,to,cost
now,,Old Town,Mill,12.5
now,,Mill,Harbour,1300
later,dry,Harbour,Ford,14.5
later,flood,Harbour,Ford,21.75
"""
REPAIRS = "barrier,action,cost\n700001,repair,1200\n700003,repair,80\n"
SUITE = """version = 1
title = "Two prices"
methods = ["auto", "lp"]
time_limit = 2.5

[[instances]]
group = "made up"
generate = "stochastic-steiner"
instance_seeds = 2
vary = { inflation = [2, 3] }
"""
KNOWN = "file,value,kind\na.stp,12.5,optimal\nb.stp,1300,best-known\nc.stp,45000,lower-bound\n"
RESULTS = """{"format": "stochnet-bench", "version": 1}
{"key": "1", "group": "g", "instance": "a", "status": "optimal", "label": "mip", "value": 12.5}
{"key": "2", "group": "g", "instance": "b", "status": "bound", "label": "lp", "bound": 1300}
"""
COMPANIONS = {
    "edges.csv": EDGES,
    "scenarios.csv": SCENARIOS,
    "barriers.csv": BARRIERS,
    "connectivity.csv": FIPEX,
    "habitats.csv": HABITATS,
}


class Sample(NamedTuple):
    suffix: str
    text: str
    load: Callable
    """Takes the path, in a working folder that holds the `COMPANIONS`. Returns plain data."""


def lay_out_companions(folder):
    for name, text in COMPANIONS.items():
        Path(folder, name).write_text(text)


def _problem(**flags):
    return lambda path: sn.read(path, **flags).to_json()


def _beside(main, flag, **flags):
    return lambda path: sn.read(main, **{flag: path}, **flags).to_json()


def _plan_of(main, **flags):
    return lambda path: dataclasses.asdict(sn.read_plan(path, sn.read(main, **flags)))


def _suite(path):
    suite = read_suite(path)
    groups = [(g.name, [one.name for one in g.instances], g.settings) for g in suite.groups]
    return suite.title, groups


def _known(path):
    return {file: [entry.known for entry in own] for file, own in read_known(path).by_file.items()}


_ROOT = {"root": "Old Town"}
_PRIZES = "prize-collecting-steiner"
_ENDS = {"terminals": "Mill,Ford"}
_network_plan = _plan_of("edges.csv", scenarios="scenarios.csv", **_ROOT)

SAMPLES = {
    "stp": Sample(".stp", STP, _problem()),
    "stp scenarios": Sample(".stp", SSTP, _problem()),
    "stp prizes": Sample(".stp", PCSTP, _problem()),
    "vienna-sstp": Sample(".sstp", VIENNA, _problem()),
    "orlib-rail": Sample(".txt", RAIL, _problem()),
    "dimacs-flow": Sample(".min", DIMACS, _problem()),
    "orlib-facility": Sample(".txt", FACILITIES, _problem()),
    "ufllib": Sample(".txt", "FILE: tiny\n2 2 0\n1 7500.5 12 16\n2 1200 30 1300\n", _problem()),
    "orlib-set-cover": Sample(".txt", "2 4\n5 1200 7.5 9\n2\n1 2\n3\n2 3 4\n", _problem()),
    "pace-vertex-cover": Sample(".gr", "c a path\np td 12 3\n1 2\n2 3\n3 12\n", _problem()),
    "orlib-bin-packing": Sample(".txt", BINS, _problem(inflation=2)),
    "tsplib": Sample(".oplib", TSPLIB, _problem()),
    "tsplib matrix": Sample(".tsp", MATRIX, _problem(limit=50)),
    "tsiligirides": Sample(".txt", "15 1\n4.6 7.1 0\n5 5.6 0\n5.7 11.4 20\n4 12 15\n", _problem()),
    "chao": Sample(".txt", "n 3\nm 2\ntmax 7.5\n4.6 7.1 0\n5.7 11.4 20\n5 5.6 10\n", _problem()),
    "barrier-table": Sample(".csv", BARRIERS, _problem()),
    "optipass": Sample(".csv", OPTIPASS, _problem()),
    "fipex": Sample(".csv", FIPEX, _problem(habitat_file="habitats.csv")),
    "edge-list": Sample(".csv", EDGES, _problem(**_ENDS)),
    "graphml": Sample(".graphml", GRAPHML, _problem(terminals="a,b")),
    "json": Sample(".json", JSON, _problem()),
    "habitats": Sample(".csv", HABITATS, _beside("connectivity.csv", "habitat_file")),
    "costs": Sample(".csv", COSTS, _beside("barriers.csv", "costs")),
    "scenarios": Sample(".csv", SCENARIOS, _beside("edges.csv", "scenarios", **_ROOT)),
    "clients": Sample(".csv", CLIENTS, _beside("edges.csv", "clients", kind=_PRIZES, **_ROOT)),
    "nodes": Sample(".csv", NODES, _beside("edges.csv", "nodes", metric="euclidean", **_ENDS)),
    "plan": Sample(".json", PLAN, _network_plan),
    "plan table": Sample(".csv", PLAN_TABLE, _network_plan),
    "plan of repairs": Sample(".csv", REPAIRS, _plan_of("barriers.csv")),
    "suite": Sample(".toml", SUITE, _suite),
    "known": Sample(".csv", KNOWN, _known),
    "results": Sample(".jsonl", RESULTS, lambda path: [row.stored() for row in read_rows(path)]),
}
