import random

import stochnet as sn
from support import tiny
from support.kinds import case


def broken_trees(problem, plan):
    yield {"edges": plan["edges"][1:]}
    yield {"edges": [*plan["edges"], [problem.terminals[0], "nowhere"]]}


@case("steiner", broken_trees)
def steiner(seed, form):
    graph = tiny.random_graph(random.Random(seed), 8, 13, costs=(1, 9))
    return sn.Steiner(form.graph(graph), form.ordered(map(form.label, [0, 3, 5, 7])))
