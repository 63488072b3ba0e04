import random

import stochnet as sn
from support import tiny
from support.kinds import case


def broken_routes(problem, plan):
    routes = [list(route) for route in problem.routes(plan)]
    yield {"paths": routes[1:]}
    yield {"paths": [routes[0][:-1], *routes[1:]]}
    yield {"paths": [routes[0][1:], *routes[1:]]}
    yield {"paths": [[routes[0][0], "nowhere", problem.root], *routes[1:]]}
    yield {"tree": [[v, u] for u, v in dict(route[:2] for route in routes).items()]}


def network(rng, form):
    """Return a graph, its root, and three other nodes."""
    graph = tiny.random_graph(rng, 5, 7, costs=(3, 9))
    return form.graph(graph), *map(form.label, range(4))


@case("maybecast", broken_routes)
def maybecast(seed, form):
    graph, root, *homes = network(rng := random.Random(seed), form)
    clients = [(home, rng.choice([0.1, 0.5, 0.8, 1])) for home in homes]
    return sn.Maybecast(graph, root, form.ordered(clients))


@case("dependent-maybecast", broken_routes)
def dependent_maybecast(seed, form):
    graph, root, *homes = network(rng := random.Random(seed), form)
    alone, *together = [(rng.uniform(0.4, 1), home) for home in homes]
    return sn.DependentMaybecast(graph, root, form.ordered([alone, (0.4, form.ordered(together))]))


@case("information-network", broken_routes)
def topics(seed, form):
    graph, root, *homes = network(rng := random.Random(seed), form)
    cost = sn.Coverage({home: rng.sample(range(3), 2) for home in homes}, {0: 1, 1: 2, 2: 4})
    return sn.InformationNetwork(graph, root, form.ordered(homes), cost)


@case("information-network concave", broken_routes)
def named_clients(seed, form):
    """Here the scale is that of the set function, and not of the lengths."""
    graph, root, *homes = network(rng := random.Random(seed), form._replace(scale=1))
    clients = {form.label(5 + i): home for i, home in enumerate(homes)}
    cost = sn.ConcaveOfWeight({name: rng.randint(1, 4) for name in clients}, scale=form.scale)
    return sn.InformationNetwork(graph, root, dict(form.ordered(clients.items())), cost)
