import itertools
import random

import stochnet as sn
from support import tiny
from support.kinds import case


def broken_assignments(problem, plan):
    (label, elements), *rest = plan["assignment"]
    yield {"assignment": [[label, elements[1:]], *rest]}
    yield {"assignment": [[label, elements + elements[:1]], *rest]}
    yield {"assignment": [[label, problem.elements]]}
    yield {"assignment": [["nowhere", elements], *rest]}


def set_system(rng, form):
    """Each of six elements lies in two of four sets, and no set holds them all."""
    sets = {i: [] for i in range(4)}
    for e in range(6):
        for i in rng.sample([i for i in sets if i != e], 2):
            sets[i].append(form.label(e))
    return {form.label(i): members for i, members in sets.items()}


def written(sets, form):
    return {label: form.ordered(members) for label, members in form.ordered(sets.items())}


@case("submodular-set-cover", broken_assignments)
def ordinary_set_cover(seed, form):
    sets = set_system(rng := random.Random(seed), form)
    costs = {label: rng.randint(3, 6) * form.scale for label in sets}
    return sn.SubmodularSetCover(written(sets, form), costs)


@case("submodular-set-cover forms", broken_assignments)
def set_cover_with_functions(seed, form):
    sets = set_system(rng := random.Random(seed), form)
    a, b, c, d = sets
    costs = {
        a: sn.Additive({e: rng.randint(1, 3) * form.scale for e in sets[a]}),
        b: sn.Coverage({e: rng.sample(range(3), 2) for e in sets[b]}, 1.5 * form.scale),
        c: sn.AnyActive({e: rng.uniform(0.2, 0.8) for e in sets[c]}, 5 * form.scale),
        d: 4 * form.scale,
    }
    return sn.SubmodularSetCover(written(sets, form), costs)


@case("submodular-vertex-cover", broken_assignments)
def vertex_cover(seed, form):
    graph = tiny.random_graph(rng := random.Random(seed), 5, 6)
    costs = {form.label(v): rng.randint(3, 6) * form.scale for v in graph}
    chances = {(form.label(u), form.label(v)): rng.uniform(0.2, 0.9) for u, v in graph.edges}
    return sn.SubmodularVertexCover(form.graph(graph), costs, probability=chances)


def broken_trees(problem, plan):
    pairs = itertools.combinations(problem.edges, 2)
    yield {"edges": next(pair for pair in pairs if len({*pair[0], *pair[1]}) == 4)}
    yield {"edges": [*plan["edges"], [problem.edges[0][0], "nowhere"]]}
    if problem.root is not None:
        yield {"edges": [next(edge for edge in problem.edges if problem.root not in edge)]}


@case("prize-collecting-steiner", broken_trees)
def prizes(seed, form):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 7, 10)
    amounts = [(form.label(v), form.scale * rng.randint(2, 9)) for v in (1, 2, 4, 6)]
    root = form.label(0) if seed % 2 else None
    return sn.PrizeCollectingSteiner(form.graph(graph), dict(form.ordered(amounts)), root)


@case("prize-collecting-steiner submodular", broken_trees)
def coverage(seed, form):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 6, 8)
    covers = [(form.label(v), rng.sample("abcde", 2)) for v in (1, 2, 4, 5)]
    penalty = sn.Coverage(dict(form.ordered(covers)), 5 * form.scale)
    root = None if seed % 2 else form.label(0)
    return sn.PrizeCollectingSteiner(form.graph(graph), root=root, penalty=penalty)
