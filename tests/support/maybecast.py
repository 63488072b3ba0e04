"""Tiny maybecast instances, and their optimum from the definition."""

import itertools
import math
import random

import networkx as nx

from stochnet.problems.maybecast.independent import Maybecast


def case(seed, n_nodes=6, n_edges=8, n_clients=4, chances=(0, 0.05, 0.3, 0.3, 0.6, 0.6, 1)):
    """Costs may be zero or tie; clients may share a node, or stand at the root, which is 0."""
    rng = random.Random(seed)
    graph = nx.Graph((v, rng.randrange(v)) for v in range(1, n_nodes))
    while graph.number_of_edges() < n_edges:
        graph.add_edge(*rng.sample(range(n_nodes), 2))
    for edge in graph.edges:
        graph.edges[edge]["weight"] = rng.randint(seed % 2 * 3, 6)
    return graph, [(rng.randrange(n_nodes), rng.choice(chances)) for _ in range(n_clients)]


def problem_of(seed, *sizes, **options):
    graph, clients = case(seed, *sizes, **options)
    return Maybecast(graph, 0, clients)


def expected_cost(graph, clients, routes):
    """Sum over every set of active clients."""
    total = 0.0
    for active in itertools.product([False, True], repeat=len(clients)):
        chance = math.prod(p if on else 1 - p for (_, p), on in zip(clients, active, strict=True))
        used = {
            frozenset(edge)
            for route in itertools.compress(routes, active)
            for edge in itertools.pairwise(route)
        }
        total += chance * sum(graph.edges[tuple(edge)]["weight"] for edge in used)
    return total


def price(graph, clients, routes):
    load = {}
    for (_, p), route in zip(clients, routes, strict=True):
        for edge in map(frozenset, itertools.pairwise(route)):
            load[edge] = load.get(edge, 0) + p
    return sum(graph.edges[tuple(edge)]["weight"] * min(f, 1) for edge, f in load.items())


def optimum(graph, clients, objective=expected_cost):
    """Try every choice of simple paths, tree or not."""
    choices = [list(nx.all_simple_paths(graph, v, 0)) if v else [[0]] for v, _ in clients]
    return min(objective(graph, clients, routes) for routes in itertools.product(*choices))


def grid(m, p):
    """The thesis's §4.2.2: the root joins the top row, and the clients stand in the bottom one."""
    graph = nx.grid_2d_graph(m, m)
    graph.add_edges_from(("root", (0, column)) for column in range(m))
    return Maybecast(graph, "root", {(m - 1, column): p for column in range(m)}, weight=None)
