"""Tiny, awkward routing problems, and their optima by enumeration."""

import itertools
import math
import random
from contextlib import suppress

import networkx as nx
import numpy as np

from stochnet.core.errors import PlanError
from stochnet.problems.routing import BudgetTree, DiscountedTSP, Orienteering, Places, QuotaPath

KINDS = ["quota-path", "orienteering", "discounted-tsp", "budget-tree"]


def random_places(rng, n, scale, symmetric):
    """Points that may coincide, a graph that may fall apart, or a matrix that is no metric."""
    form = rng.choice(["points", "graph", "matrix"])
    if form == "points":
        points = [(scale * rng.randint(0, 6), scale * rng.randint(0, 6)) for _ in range(n)]
        return Places.from_points(points)
    directed = not symmetric and rng.random() < 0.5
    if form == "graph":
        graph = nx.gnm_random_graph(n, n + 2 + n * directed, rng.randrange(999), directed)
        nx.set_edge_attributes(graph, {e: scale * rng.randint(0, 5) for e in graph.edges}, "weight")
        return Places.of(graph)
    matrix = scale * np.array([rng.choices([*range(10), math.inf], k=n) for _ in range(n)])
    return Places.from_matrix(matrix if directed else np.minimum(matrix, matrix.T))


def random_problem(kind, seed, n=6):
    rng = random.Random(f"{kind} {seed}")
    scale, worth = rng.choice([1, 1, 1e-6, 1e6]), rng.choice([1, 1, 1e-6, 1e6])
    places = random_places(rng, n, scale, symmetric=kind == "budget-tree")
    prizes = [worth * rng.randint(0, 9) for _ in range(n)]
    if kind == "budget-tree":
        return BudgetTree(places, prizes, scale * rng.randint(0, 9), root=rng.randrange(n))
    times = [scale * rng.randint(0, 2) for _ in range(n)] if rng.random() < 0.4 else 0
    starts = rng.choices([0, 0, 1], k=rng.choice([1, 1, 2, 3]))
    if kind == "discounted-tsp":
        discount = rng.choice([0.3, 0.8, 0.95]) ** (1 / max(scale, 1))
        return DiscountedTSP(places, prizes, discount, starts=starts, visit_time=times)
    ends = [rng.choice([None, start, n - 1]) for start in starts]
    extras = {"compulsory": [2] * (rng.random() < 0.3), "visit_time": times}
    if kind == "quota-path":
        quota = worth * rng.randint(0, 4 * n)
        return QuotaPath(places, prizes, quota, start=starts[0], end=ends[0], **extras)
    limit = scale * rng.randint(2, 16)
    return Orienteering(places, prizes, limit, starts=starts, ends=ends, **extras)


def all_plans(problem):
    """Every candidate, feasible or not. The labels must be the nodes' numbers."""
    nodes = problem.labels
    if problem.kind == "budget-tree":
        others = [v for v in nodes if v != problem.root]
        for parents in itertools.product(nodes, repeat=len(others)):
            yield {"edges": [(u, v) for u, v in zip(parents, others, strict=True) if u != v]}
        return
    stops = [v for v in nodes if v not in problem.starts + problem.ends]
    for count in range(len(stops) + 1):
        breaks = itertools.combinations_with_replacement(range(count + 1), problem.vehicles - 1)
        for cuts, order in itertools.product(breaks, itertools.permutations(stops, count)):
            parts = [order[a:b] for a, b in itertools.pairwise([0, *cuts, count])]
            trips = zip(problem.starts, parts, problem.ends, strict=True)
            yield {"routes": [[s, *part, *[t] * (t is not None)] for s, part, t in trips]}


def optimum(problem):
    """The best value, or None if there is no plan."""
    values = []
    for plan in all_plans(problem):
        with suppress(PlanError):
            values.append(problem.evaluate(plan))
    return (min if problem.sense == "min" else max)(values, default=None)
