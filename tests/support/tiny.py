"""Instances small enough to enumerate, and enumerations that share no code with the package."""

import itertools
import math
import random

import networkx as nx
import numpy as np

import stochnet as sn


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return itertools.chain.from_iterable(itertools.combinations(items, size) for size in sizes)


def weighted(edges):
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    return graph


def random_graph(rng, n, m, costs=(1, 9)):
    graph = nx.gnm_random_graph(n, m, seed=rng.randrange(10**9))
    if not nx.is_connected(graph):
        return random_graph(rng, n, m, costs)
    for u, v in graph.edges:
        graph[u][v]["weight"] = rng.randint(*costs)
    return graph


def chances(rng, count):
    weights = [rng.randint(1, 5) for _ in range(count)]
    return [weight / sum(weights) for weight in weights]


def steiner_optimum(graph, terminals):
    """The least spanning tree over every choice of further nodes."""
    best = math.inf
    for extra in subsets(set(graph) - set(terminals)):
        part = graph.subgraph([*terminals, *extra])
        if nx.is_connected(part):
            best = min(best, nx.minimum_spanning_tree(part).size("weight"))
    return best


def stochastic_case(seed, *, proportional, n=6, m=8, n_scenarios=3):
    """Return a graph and its scenarios. The root is node 0."""
    rng = random.Random(seed)
    graph = random_graph(rng, n, m, costs=(seed % 2, 4))
    scenarios = []
    for probability in chances(rng, n_scenarios):
        terminals = rng.sample(range(1, n), rng.randint(1, 3))
        if proportional:
            scenarios.append(sn.Scenario(probability, terminals, rng.choice([1.2, 1.5, 2, 3])))
        else:
            costs = {
                (u, v): (c + 1) * rng.uniform(0.5, 3) for u, v, c in graph.edges(data="weight")
            }
            scenarios.append(sn.Scenario(probability, terminals, costs=costs))
    return graph, scenarios


def stochastic_optimum(graph, scenarios, allowed=lambda first_stage: True):
    """Try every allowed first stage against every edge set that serves a scenario."""
    cost = {(u, v): c for u, v, c in graph.edges(data="weight")}
    reach = {edges: root_component(edges) for edges in subsets(cost)}

    def rows(edge_sets):
        return np.array([[edge in edges for edge in cost] for edges in edge_sets], dtype=float)

    now = rows(filter(allowed, reach))
    total = now @ list(cost.values())
    for scenario in scenarios:
        prices = scenario.costs or {edge: scenario.inflation * c for edge, c in cost.items()}
        trees = rows(
            edges
            for edges, nodes in reach.items()
            if set(scenario.terminals) <= nodes and len(edges) == len(nodes) - 1
        )
        to_pay = (1 - now) * [prices[edge] for edge in cost]
        total += scenario.probability * (to_pay @ trees.T).min(axis=1)
    return float(total.min())


def root_component(edges):
    reached = {0}
    while leaving := [(u, v) for u, v in edges if (u in reached) != (v in reached)]:
        reached.update(*leaving)
    return reached


def hub_example():
    """The optimum, 12.5, buys only the far edge u–v first; the tree-restricted LP costs 12.625."""
    spokes = [f"a{k}" for k in range(4)]
    edges = [*(("r", a, 1) for a in spokes), *((a, "u", 1) for a in spokes), ("u", "v", 10)]
    return sn.StochasticSteiner(weighted(edges), "r", [(0.25, [a, "v"], 1.25) for a in spokes])


def wheel(size, inflation):
    """Spokes of `size` edges from a hub to a rim; scenario i needs spoke i and the rim."""
    graph = nx.Graph([("root", "hub")])
    spokes = [["hub", *((i, step) for step in range(size))] for i in range(size)]
    rim = [spoke[-1] for spoke in spokes]
    nx.add_cycle(graph, rim)
    for spoke in spokes:
        nx.add_path(graph, spoke)
    scenarios = [(1 / size, spoke + rim, inflation) for spoke in spokes]
    return sn.StochasticSteiner(graph, "root", scenarios, weight=None)


def figure_3_1(demand, **options):
    """The network of Minkoff's Figure 3-1, with `demand` as {amount: probability}."""
    graph = nx.DiGraph()
    arcs = [("s", "a", 1), ("a", "b", 1), ("b", "t", 1), ("s", "b", 3), ("a", "t", 3)]
    graph.add_weighted_edges_from(arcs, capacity=1)
    return sn.PreplanFlow(
        graph, [("s", "t")], sn.PreplanFlow.independent_scenarios(demand), 2, **options
    )


def cover_case(seed, n=6):
    rng = random.Random(seed)
    weights = {v: rng.randint(seed % 2, 5) for v in range(n)}
    pairs = list(itertools.combinations(range(n), 2))
    scenarios = [
        (p, rng.sample(pairs, rng.randint(0, 8)), rng.choice([1.3, 2, 4])) for p in chances(rng, 3)
    ]
    return weights, scenarios


def cover_optimum(weights, scenarios, allowed=lambda first_stage: True):
    covers = {
        tuple(edges): [c for c in subsets(weights) if all(u in c or v in c for u, v in edges)]
        for _, edges, _ in scenarios
    }

    def rest(now, edges):
        return min(sum(weights[v] for v in cover if v not in now) for cover in covers[tuple(edges)])

    return min(
        sum(weights[v] for v in now)
        + sum(p * factor * rest(now, edges) for p, edges, factor in scenarios)
        for now in subsets(weights)
        if allowed(now)
    )
