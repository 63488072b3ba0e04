"""Problems of every Steiner-like kind on the SNDlib and Topology Zoo backbones."""

import random
from importlib.resources import files

import networkx as nx

import stochnet as sn
from stochnet.core.extras import optional_import

KINDS = (
    "steiner",
    "stochastic-steiner",
    "prize-collecting-steiner",
    "group-facility-location",
    "stochastic-network-design",
    "multistage-steiner",
    "steiner-predesign",
    "cheap-path",
    "maybecast",
    "dependent-maybecast",
    "information-network",
)


def on_backbone(kind, seed):
    name = name_for(kind, seed)
    found = problems(backbone(name), random.Random(name))
    return next(problem for problem in found if problem.kind == kind)


def name_for(kind, seed):
    """The kinds take the 229 topologies in turns. 229 seeds give one kind all of them."""
    everything = names()
    return everything[(len(KINDS) * seed + KINDS.index(kind)) % len(everything)]


def names():
    return sorted(
        f"{group}/{file.name.removesuffix('.json')}"
        for group in ("sndlib", "topozoo")
        for file in (files(_topohub()) / "data" / group).iterdir()
        if file.name.endswith(".json")
    )


def backbone(name):
    """Return a topology whose weights are kilometres."""
    links = _topohub().get(name)["edges"]
    return nx.Graph((link["source"], link["target"], {"weight": link["dist"]}) for link in links)


def zero_links(graph):
    return [(u, v) for u, v, length in graph.edges(data="weight") if length == 0]


def problems(graph, rng):
    """Return a problem of each kind. Both ends of a zero-length link are among the sites."""
    zero = zero_links(graph)
    ends = rng.choice(zero) if zero else ()
    sites = list(dict.fromkeys([*ends, *rng.sample(list(graph), min(7, len(graph)))]))[:7]
    rng.shuffle(sites)
    root, *clients = sites
    length = graph.size("weight") / graph.size()

    def some():
        return rng.sample(clients, min(3, len(clients)))

    def chances():
        return {client: rng.uniform(0.05, 0.7) for client in clients}

    def scenarios(terminals):
        return [sn.Scenario(p, terminals(), rng.uniform(1.2, 3)) for p in (0.5, 0.3, 0.2)]

    def demands():
        return {client: rng.randint(1, 5) for client in some()}

    def outcome(following=()):
        return sn.Outcome(0.5, [] if following else some(), rng.uniform(1.1, 2), following)

    prizes = {node: rng.uniform(0, 2 * length) for node in graph}
    facilities = {node: rng.uniform(0, 3 * length) for node in [root, *some()]}
    pairs = [(*rng.sample(sites, 2), 0.2) for _ in range(5)]
    stages = [outcome([outcome(), outcome()]) for _ in range(2)]
    regions = [(p, [(rng.uniform(0.3, 1), client) for client in some()]) for p in (0.2, 0.6)]
    topics = sn.Coverage({c: rng.sample("abc", 2) for c in clients}, {"a": 3, "b": 2, "c": 1})
    return [
        sn.Steiner(graph, sites),
        sn.StochasticSteiner(graph, root, scenarios(some)),
        sn.PrizeCollectingSteiner(graph, prizes, root=rng.choice([root, None])),
        sn.GroupFacilityLocation(graph, facilities, {c: rng.choice("ab") for c in clients}),
        sn.StochasticNetworkDesign(graph, root, scenarios(demands), unit_cost=0.15),
        sn.MultistageSteiner(graph, root, stages),
        sn.SteinerPredesign(graph, root, chances(), inflation=3),
        sn.CheapPath(graph, pairs, inflation=3),
        sn.Maybecast(graph, root, chances()),
        sn.DependentMaybecast(graph, root, regions),
        sn.InformationNetwork(graph, root, clients, topics),
    ]


def _topohub():
    return optional_import("topohub", package="topohub", needed_for="a backbone")
