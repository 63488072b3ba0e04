"""Every kind with as little as it can be given: one node, no clients, no edges, no costs."""

import itertools
import os

import networkx as nx

import stochnet as sn
from support.tiny import weighted

GRAPHS = {
    "one node": nx.empty_graph(1),
    "no edges": nx.empty_graph(3),
    "one edge": weighted([(0, 1, 2)]),
    "free triangle": weighted([(0, 1, 0), (1, 2, 0), (0, 2, 0)]),
    "triangle": weighted([(0, 1, 1), (1, 2, 2), (0, 2, 2)]),
}
NEEDS = {"nobody": None, "the root": (0, 1.0), "never": (-1, 0.0), "surely": (-1, 1.0)}
"""The only client's place in the graph's nodes, and its chance."""
CASES = [
    ("one node", "nobody"),
    ("one node", "the root"),
    ("no edges", "never"),
    ("no edges", "surely"),
    ("free triangle", "surely"),
    ("triangle", "nobody"),
]
if "STOCHNET_SEEDS" in os.environ:  # a thorough run
    CASES = list(itertools.product(GRAPHS, NEEDS))


def makers(graph, clients):
    """For each kind, a function that builds it on `graph` with `clients`, a mapping to chances."""
    nodes, who = list(graph), list(clients)
    chance = next(iter(clients.values()), 0.0)
    cases = [(chance, who, 2), (1 - chance, [], 2)]
    edges = list(graph.edges) if who else []
    opening = dict.fromkeys(nodes, graph.size("weight"))
    fix = [sn.Action("fix", graph.size("weight"))]

    def sites():
        distances = {(v, c): abs(v - c) * graph.size("weight") for v in nodes for c in who}
        return sn.FacilityLocation(opening, distances, clients)

    return {
        "barrier-removal": lambda: sn.BarrierRemoval(
            [(v, v - 1 if v else None, chance, 0.0, fix * (v in who)) for v in nodes], len(edges)
        ),
        "budget-tree": lambda: sn.BudgetTree(graph, clients, len(edges), root=0),
        "cheap-path": lambda: sn.CheapPath(graph, [(0, v, p) for v, p in clients.items()], 2),
        "dependent-maybecast": lambda: sn.DependentMaybecast(
            graph, 0, [{"probability": p, "client": v} for v, p in clients.items()]
        ),
        "discounted-tsp": lambda: sn.DiscountedTSP(graph, clients, 0.5, start=0),
        "facility-location": sites,
        "gathering": lambda: sn.Gathering(sites(), chance),
        "group-facility-location": lambda: sn.GroupFacilityLocation(
            graph, opening, [(v, 1) for v in who]
        ),
        "information-network": lambda: sn.InformationNetwork(graph, 0, who, sn.AnyActive(clients)),
        "maybecast": lambda: sn.Maybecast(graph, 0, clients),
        "multistage-steiner": lambda: sn.MultistageSteiner(graph, 0, cases),
        "multistage-steiner sampled": lambda: sn.MultistageSteiner(
            graph, 0, sample=lambda *_: (None, who, 2), stages=2, max_inflation=2, samples=2
        ),
        "orienteering": lambda: sn.Orienteering(graph, clients, len(edges), start=0),
        "orienteering tour": lambda: sn.Orienteering(graph, clients, 9, start=0, tour=True),
        "penalty-facility-location": lambda: sn.PenaltyFacilityLocation(
            sites(), sn.Additive(clients)
        ),
        "preplan-bin-packing": lambda: sn.PreplanBinPacking(
            [cost / 2 for *_, cost in graph.edges(data="weight")], 2, probability=chance
        ),
        "preplan-bin-packing sampled": lambda: sn.PreplanBinPacking(
            lambda _: [chance] * len(who), 2
        ),
        "preplan-flow": lambda: sn.PreplanFlow(
            graph.to_directed(), [(0, v) for v in who], [(1, [chance] * len(who))], inflation=2
        ),
        "preplan-vertex-cover": lambda: sn.PreplanVertexCover(
            opening, [(chance, edges), (1 - chance, [])], 2
        ),
        "preplan-vertex-cover independent": lambda: sn.IndependentCover(
            opening, chance, 2, edges=edges
        ),
        "prize-collecting-steiner": lambda: sn.PrizeCollectingSteiner(graph, clients),
        "prize-collecting-steiner rooted": lambda: sn.PrizeCollectingSteiner(graph, clients, 0),
        "quota-path": lambda: sn.QuotaPath(graph, clients, chance, start=0),
        "steiner": lambda: sn.Steiner(graph, who),
        "steiner-predesign": lambda: sn.SteinerPredesign(graph, 0, clients, 2),
        "stochastic-network-design": lambda: sn.StochasticNetworkDesign(
            graph, 0, cases, unit_cost=0.5
        ),
        "stochastic-steiner": lambda: sn.StochasticSteiner(graph, 0, cases),
        "submodular-set-cover": lambda: sn.SubmodularSetCover(
            dict.fromkeys(nodes, who), opening, probability=chance
        ),
        "submodular-vertex-cover": lambda: sn.SubmodularVertexCover(
            graph, opening, probability=chance
        ),
    }


NAMES = list(makers(GRAPHS["one node"], {}))


def degenerate(name):
    """Yield a description and the problem, for each case that the kind accepts."""
    for shape, need in CASES:
        graph, client = GRAPHS[shape], NEEDS[need]
        clients = {} if client is None else {list(graph)[client[0]]: client[1]}
        if clients or name != "preplan-flow":  # it refuses to be without commodities
            yield f"{shape}, {need}", makers(graph, clients)[name]()
