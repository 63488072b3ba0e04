import random
from fractions import Fraction

import networkx as nx

import stochnet as sn
from support import tiny
from support.kinds import case


def broken_flows(problem, plan):
    yield plan | {"first_stage": [], "recourse": [[] for _ in plan["recourse"]]}
    yield plan | {"flows": [[[], *flows[1:]] for flows in plan["flows"]]}
    yield plan | {"recourse": plan["recourse"][1:]}
    full = problem.arcs[int(problem.capacity.argmin())]
    yield plan | {"recourse": [[[*arc, 99 * (arc == full) or 1] for arc in problem.arcs]] * 2}


def flow(seed, form, *, integer):
    """Narrow two-way roads, and a dear ring that makes any demand feasible."""
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 4, 4).to_directed()
    for _, _, data in graph.edges(data=True):
        data |= {"capacity": rng.randint(1, 2), "inflation": rng.choice([1.5, 4])}
    nx.add_cycle(graph, [0, 4, 1, 2], weight=12, capacity=None)
    a, b, c = map(form.label, range(3))
    scenarios = [(p, [rng.randint(1, 6) / 2, rng.randint(0, 2)]) for p in tiny.chances(rng, 2)]
    commodities = [(a, b), {b: 1, c: 1, a: -2}]
    return sn.PreplanFlow(
        form.graph(graph), commodities, form.ordered(scenarios), 2, integer=integer
    )


case("preplan-flow", broken_flows)(lambda seed, form: flow(seed, form, integer=False))
case("preplan-flow integer", broken_flows)(lambda seed, form: flow(seed, form, integer=True))


def weighted_nodes(rng, n, m):
    graph = tiny.random_graph(rng, n, m)
    nx.set_node_attributes(graph, {v: rng.randint(2, 5) for v in graph}, "weight")
    return graph


def broken_first_stages(problem, plan):
    yield plan | {"first_stage": [*plan["first_stage"], "nowhere"]}
    yield plan | {"first_stage": [problem.nodes[0]] * 2}


def broken_covers(problem, plan):
    yield from broken_first_stages(problem, plan)
    yield {"first_stage": plan["first_stage"][1:], "recourse": [x[1:] for x in plan["recourse"]]}
    yield plan | {"recourse": plan["recourse"][1:]}


@case("preplan-vertex-cover", broken_covers)
def listed_cover(seed, form):
    rng = random.Random(seed)
    graph = weighted_nodes(rng, 6, 10)
    edges = [(form.label(u), form.label(v)) for u, v in graph.edges]
    scenarios = [
        (p, form.ordered(rng.sample(edges, 4)), rng.choice([1.3, 2])) for p in tiny.chances(rng, 3)
    ]
    return sn.PreplanVertexCover(form.graph(graph), form.ordered(scenarios))


@case("preplan-vertex-cover independent", broken_first_stages)
def independent_cover(seed, form):
    rng = random.Random(seed)
    graph = form.graph(weighted_nodes(rng, 4, 4))
    return sn.PreplanVertexCover.independent(graph, rng.uniform(0.1, 0.4), rng.uniform(2, 5))


def broken_packings(problem, plan):
    yield plan | {"bins": 1.5}
    yield plan | {"rule": "by-magic"}
    yield plan | {"packings": [[[problem.capacity] * 2]]}


@case("preplan-bin-packing", broken_packings)
def bin_packing(seed, form):
    """The objective counts bins, so the scale is that of the sizes, and changes nothing."""
    rng, unit = random.Random(seed), Fraction(str(form.scale))
    items = [(rng.randint(3, 7) * unit, p) for p in (1, 1, 1, 1, 0.6)]
    items.append(({2 * unit: 0.25, 8 * unit: 0.75}, 1))
    sizes, chances = zip(*form.ordered(items), strict=True)
    return sn.PreplanBinPacking(sizes, rng.uniform(1.2, 4), capacity=12 * unit, probability=chances)
