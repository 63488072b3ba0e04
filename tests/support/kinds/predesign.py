"""The kinds whose plan is a first stage of edges."""

import random

import stochnet as sn
from support import tiny
from support.kinds import case


def broken_purchases(problem, plan):
    yield {"first_stage": [*plan["first_stage"], [problem.edges[0][0], "nowhere"]]}
    yield {"first_stage": [problem.edges[0], problem.edges[0][::-1]]}
    yield {"first_stage": [2 * [problem.edges[0][0]]]}


@case("steiner-predesign", broken_purchases)
def predesign(seed, form):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 5, 6)
    clients = [(form.label(v), p) for v, p in zip((1, 2, 4), (0.2, 0.45, 1), strict=True)]
    return sn.SteinerPredesign(form.graph(graph), form.label(0), dict(form.ordered(clients)), 2.5)


def cheap_path(seed, form, ends):
    rng = random.Random(seed)
    graph, chances = tiny.random_graph(rng, 6, 9), tiny.chances(rng, len(ends))
    pairs = [(form.label(s), form.label(t), p) for (s, t), p in zip(ends, chances, strict=True)]
    return sn.CheapPath(form.graph(graph), form.ordered(pairs), 2.5)


@case("cheap-path", broken_purchases)
def pairs(seed, form):
    return cheap_path(seed, form, [(0, 1), (2, 3), (4, 5), (1, 4)])


@case("cheap-path rooted", broken_purchases)
def clients(seed, form):
    return cheap_path(seed, form, [(1, 0), (0, 3), (4, 0), (5, 0)])
