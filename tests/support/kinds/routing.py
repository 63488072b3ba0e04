import math
import random

import stochnet as sn
from stochnet.problems.routing import Places
from support import tiny
from support.kinds import case

NODES = 7


def points(seed, form, scale=1.0):
    rng = random.Random(seed)
    at = [(scale * rng.uniform(0, 9), scale * rng.uniform(0, 9)) for _ in range(NODES)]
    return {form.label(v): at[v] for v in form.ordered(range(NODES))}


def one_way_streets(seed, form):
    """A matrix that is neither symmetric nor a metric, and forbids the step from 1 to 2."""
    rng, order = random.Random(seed), form.ordered(range(NODES))
    length = [[rng.randint(1, 5) for _ in range(NODES)] for _ in range(NODES)]
    length[1][2] = math.inf
    return Places.from_matrix(
        [[length[u][v] for v in order] for u in order], map(form.label, order)
    )


def streets(seed):
    return tiny.random_graph(random.Random(seed), NODES, 11, costs=(1, 5))


def prizes(seed, form, scale):
    rng = random.Random(-seed)
    return {form.label(v): scale * rng.randint(1, 9) for v in range(NODES)}


def broken_routes(problem, plan):
    first, *others = plan["routes"]
    stranger = next(v for v in problem.labels if v != first[0])
    yield {"routes": others}
    yield {"routes": [[stranger, *first[1:]], *others]}
    yield {"routes": [[first[0], "nowhere", *first[1:]], *others]}
    if problem.places.links is None:
        yield {"routes": [[first[0], stranger, stranger, *first[1:]], *others]}
    if problem.kind == "quota-path":
        yield {"routes": [[first[0], first[-1]]]}
    if problem.kind == "orienteering":
        unseen = [v for v in problem.labels if all(v not in route for route in plan["routes"])]
        if unseen:
            yield {"routes": [[first[0], *unseen, *first[1:]], *others]}


def broken_trees(problem, plan):
    edges = plan["edges"]
    yield {"edges": [*edges, edges[0]]}
    yield {"edges": [*edges, [problem.root, "nowhere"]]}
    everything = problem.plan((problem.root_number, v) for v in range(NODES))
    yield {"edges": everything.edges}


@case("orienteering", broken_routes)
def tour(seed, form):
    worth = prizes(seed, form, form.scale)
    return sn.Orienteering.from_points(
        points(seed, form), worth, 15, start=form.label(0), tour=True
    )


@case("orienteering team", broken_routes)
def team(seed, form):
    return sn.Orienteering(
        one_way_streets(seed, form),
        prizes(seed, form, form.scale),
        6,
        starts=[form.label(0), form.label(1)],
        ends=[None, form.label(6)],
        compulsory=[form.label(3)],
        visit_time=1,
    )


@case("quota-path", broken_routes)
def quota_path(seed, form):
    worth, (start, end) = prizes(seed, form, 1), map(form.label, (0, 6))
    quota = (worth[start] + worth[end] + sum(worth.values())) / 2
    return sn.QuotaPath(form.graph(streets(seed)), worth, quota, start=start, end=end)


@case("discounted-tsp", broken_routes)
def discounted(seed, form):
    places = {form.label(v): points(seed, form)[form.label(v)] for v in form.ordered(range(5))}
    worth = {v: x for v, x in prizes(seed, form, form.scale).items() if v in places}
    return sn.DiscountedTSP.from_points(places, worth, 0.8, start=form.label(0), vehicles=2)


@case("budget-tree", broken_trees)
def budget_tree(seed, form):
    graph = form.graph(streets(seed), scaled=())
    return sn.BudgetTree(graph, prizes(seed, form, form.scale), 5, root=form.label(0))
