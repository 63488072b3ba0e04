import itertools
import random

import stochnet as sn
from support import tiny
from support.kinds import case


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
