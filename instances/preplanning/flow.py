"""DIMACS minimum-cost-flow files, and generated instances of flow with preplanning."""

import numpy as np

from stochnet.instances.catalogue import Size, Source, generator, reader
from stochnet.instances.random_graphs import random_probabilities, road_network
from stochnet.instances.words import MOST_NODES
from stochnet.problems.positions import placed
from stochnet.problems.preplanning.arcs import Arcs
from stochnet.problems.preplanning.flow import PreplanFlow

_INFLATION = 2.0
"""With a certain demand, every factor above 1 gives the same optimum."""


@reader("dimacs-flow", lambda source: source.has_line(r"p min( \d|\W*$)"))
def read_dimacs(source: Source) -> PreplanFlow:
    """Read the supplies as one commodity, whose demand is certain."""
    header, rest = source.words.under_problem_line("p min nodes arcs")
    n = header.integer(2, "the number of nodes", 1, MOST_NODES)
    supplies, arcs = {}, []
    for line in rest:
        if line.key == "n":
            line.expect("n node supply")
            if (node := line.integer(1, "a node", 1, n)) in supplies:
                raise line.error(f"a second supply for node {node}")
            supplies[node] = line.real(2, "a supply", signed=True)
        elif line.key == "a":
            line.expect("a tail head lower capacity cost")
            tail, head = line.integer(1, "a node", 1, n), line.integer(2, "a node", 1, n)
            lower, capacity = line.real(3, "a lower limit"), line.real(4, "a capacity")
            arcs.append((tail, head, line.real(5, "a cost"), capacity, lower))
        else:
            raise line.error(f"a line must start with c, n or a, not {line.words[0]!r}")
    if len(arcs) != header.integer(3, "the number of arcs", 0, 10**18):
        raise header.error(f"{header.words[3]} arcs are announced, but there are {len(arcs)}")
    header.check_bare_nodes(n, len(arcs))
    source.words.warn_if_unfinished()
    return PreplanFlow(Arcs(range(1, n + 1), arcs), [supplies], [(1.0, 1.0)], _INFLATION)


@generator(PreplanFlow)
def generate(rng: np.random.Generator, size: Size) -> PreplanFlow:
    """Two-way roads of small capacity, and a dear direct link for each commodity."""
    n_nodes, n_commodities, n_scenarios = (12, 2, 5) if size == "small" else (100, 4, 30)
    roads, _ = road_network(rng, n_nodes)
    arcs = [
        (*ends, cost, int(rng.integers(1, 6)), 0, round(rng.uniform(1.5, 4.0), 1))
        for (u, v), cost in zip(roads.edges, roads.cost.tolist(), strict=True)
        for ends in ((u, v), (v, u))
    ]
    commodities = rng.choice(n_nodes, (n_commodities, 2), replace=False).tolist()
    direct = float(np.ceil(3 * np.sqrt(n_nodes) * roads.cost.mean()))
    links = [(source, sink, direct, None, 0, 2.0) for source, sink in commodities]
    demands = rng.integers(0, 9, (n_scenarios, n_commodities)).tolist()
    scenarios = zip(random_probabilities(rng, n_scenarios), demands, strict=True)
    network = placed(Arcs(range(n_nodes), [*arcs, *links]), roads.positions)
    return PreplanFlow(network, commodities, scenarios)
