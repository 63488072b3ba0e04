"""The suites' instances that are neither a file nor one of `stochnet generate`."""

import math
import os
import random
from pathlib import Path

import networkx as nx
import numpy as np

import stochnet as sn
from stochnet.instances.facility import group as group_facility
from stochnet.instances.maybecast import dependent as dependent_maybecast
from stochnet.instances.maybecast import independent as maybecast
from stochnet.instances.river.generator import watershed
from stochnet.instances.steiner import predesign

DATA = Path(__file__).resolve().parent / os.environ.get("STOCHNET_DATA", "../../shared/data")
"""As in the suites, a relative path starts from this folder."""


def first_scenarios(file, count) -> sn.StochasticSteiner:
    """An SSTPLib file, cut to its first scenarios."""
    return _cut(sn.read(DATA / "sstp" / file), count)


def with_budgets(seed) -> sn.StochasticSteiner:
    """Three scenarios, and a budget that the best plan without it breaks: now, or else later."""
    problem = _cut(sn.generate("stochastic-steiner", seed=seed), 3)  # budgets make the MIP hard
    now, *later = problem.spending(sn.solve(problem, time_limit=None).plan)
    if now > max(later):
        return problem.replace(first_stage_budget=0.6 * now)
    return problem.replace(scenario_budget=0.6 * max(later))


def _cut(problem, count):
    kept = problem.scenarios[:count]
    total = sum(scenario.probability for scenario in kept)
    scenarios = [s._replace(probability=s.probability / total) for s in kept]
    return sn.StochasticSteiner(problem.network, problem.root, scenarios)


def independent_edges(seed) -> sn.PreplanVertexCover:
    """Vertex cover on 8 nodes and 9 edges, each of which turns up by itself."""
    rng, graph = random.Random(seed), nx.gnm_random_graph(8, 9, seed)
    return sn.PreplanVertexCover.independent(graph, rng.uniform(0.05, 0.4), rng.uniform(3, 6))


def road_maybecast(nodes) -> sn.Maybecast:
    """A road-like graph with a client at every fifth node, active with a chance of up to 0.2."""
    return maybecast.random_maybecast(np.random.default_rng(0), nodes, nodes // 5, 0.2)


def road_dependent_maybecast(nodes) -> sn.DependentMaybecast:
    """The levels are regions, districts of about 20 clients, and clients."""
    widths = [round(math.sqrt(nodes / 100))] * 2
    return dependent_maybecast.regional_clients(np.random.default_rng(0), nodes, nodes // 5, widths)


def road_predesign(nodes) -> sn.SteinerPredesign:
    return predesign.random_instance(np.random.default_rng(0), nodes, nodes // 5)


def group_facilities(costs, seed) -> sn.GroupFacilityLocation:
    """Sizes that the MIP solves. `costs` is plain, weights, concave or capacities."""
    sizes = [(60, 15, 24, 4), (100, 25, 30, 10), (120, 30, 40, 2)]
    if costs == "capacities":
        sizes = [(30, 6, 12, 2), (40, 10, 16, 3)]
    problem = group_facility.random_instance(np.random.default_rng(seed), *sizes[seed % len(sizes)])
    facilities = dict(zip(problem.facilities, problem.tariffs[:, 0].tolist(), strict=True))
    if costs == "concave":
        counts = range(1, len(problem.resources) + 1)
        facilities = {
            i: [0.6 * cost * min(n, 1.5 + n / 4) for n in counts] for i, cost in facilities.items()
        }
    options = {
        "plain": {},
        "weights": {"resource_weights": {r: 0.5 + r % 3 for r in problem.resources}},
        "concave": {},
        "capacities": {"capacities": 3},
    }
    return sn.GroupFacilityLocation(problem.network, facilities, problem.clients, **options[costs])


def discounted_points(nodes, seed) -> sn.DiscountedTSP:
    rng = np.random.default_rng(seed)
    points, prizes = rng.uniform(0, 100, (nodes, 2)), rng.integers(1, 100, nodes)
    return sn.DiscountedTSP.from_points(points, prizes, rng.uniform(0.95, 0.998))


def river(barriers, objective, budget=None, asymmetric=False, seed=None) -> sn.BarrierRemoval:
    """A generated watershed. The budget is 2 a barrier unless given, and the seed is the size."""
    rng = np.random.default_rng(barriers if seed is None else seed)
    budget = 2 * barriers if budget is None else budget
    return sn.BarrierRemoval(watershed(rng, barriers, asymmetric=asymmetric), budget, objective)
