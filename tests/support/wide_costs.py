"""Every kind with costs from 1e-6 to 1e14 in one instance, and its optimum by enumeration."""

import itertools
import random
from contextlib import suppress

import networkx as nx
import numpy as np

import stochnet as sn
from support import (
    bin_packing,
    designs,
    facilities,
    group_facility,
    maybecast,
    paths,
    predesign,
    prizes,
    rivers,
    routes,
    side_conditions,
    staged,
    tiny,
)

MAKERS = {}


class Draws(random.Random):
    """Seeds take turns: costs of every size, a few prohibitive ones, mostly prohibitive ones."""

    def __init__(self, seed):
        super().__init__(seed)
        self.style, self.usual = seed % 3, self.choice([1e-6, 1, 1])
        self.huge = 10.0 ** self.randint(9, 14)

    def cost(self):
        if self.style == 0:
            return 10 ** self.uniform(-6, 14)
        is_huge = self.random() < 0.3 * self.style
        return self.huge if is_huge else self.usual * self.randint(1, 9)

    def costs(self, keys):
        return {key: self.cost() for key in keys}

    def graph(self, nodes, edges):
        graph = tiny.random_graph(self, nodes, edges)
        nx.set_edge_attributes(graph, self.costs(graph.edges), "weight")
        return graph

    def sites(self, m=4, n=5):
        table = [[self.cost() for _ in range(n)] for _ in range(m)]
        return sn.FacilityLocation([self.cost() for _ in range(m)], table)

    def scenarios(self, nodes):
        return [
            sn.Scenario(p, self.sample(range(1, nodes), 2), self.choice([1.5, 3]))
            for p in tiny.chances(self, 3)
        ]


def kind(*names):
    def register(make):
        MAKERS.update({name: lambda seed, name=name: make(Draws(seed), name) for name in names})

    return register


def best_of(problem, plans):
    values = []
    for plan in plans:
        with suppress(sn.PlanError):
            values.append(problem.evaluate(plan))
    return problem, (min if problem.sense == "min" else max)(values)


@kind("steiner")
def _(rng, _):
    graph = rng.graph(7, 12)
    return sn.Steiner(graph, range(3)), tiny.steiner_optimum(graph, range(3))


@kind("prize-collecting-steiner", "prize-collecting-steiner submodular")
def _(rng, name):
    graph, root = rng.graph(6, 9), rng.choice([0, None])
    if "submodular" in name:
        penalty = sn.Coverage({v: rng.sample(range(5), 2) for v in graph}, rng.costs(range(5)))
        problem = sn.PrizeCollectingSteiner(graph, root=root, penalty=penalty)
        return problem, prizes.optimum(graph, penalty, root)
    worth = rng.costs(graph)
    optimum = prizes.optimum(graph, lambda out: sum(worth[v] for v in out), root)
    return sn.PrizeCollectingSteiner(graph, worth, root), optimum


@kind("stochastic-steiner")
def _(rng, _):
    graph, scenarios = rng.graph(5, 7), rng.scenarios(5)
    return sn.StochasticSteiner(graph, 0, scenarios), tiny.stochastic_optimum(graph, scenarios)


@kind("stochastic-steiner budget")
def _(rng, _):
    graph, scenarios = rng.graph(5, 7), rng.scenarios(5)
    budget = 1.37 * sum(sorted(c for *_, c in graph.edges(data="weight"))[: rng.randint(1, 3)])
    optimum = tiny.stochastic_optimum(
        graph, scenarios, lambda now: sum(graph.edges[e]["weight"] for e in now) <= budget
    )
    return sn.StochasticSteiner(graph, 0, scenarios, first_stage_budget=budget), optimum


@kind("stochastic-network-design")
def _(rng, _):
    problem = sn.StochasticNetworkDesign(rng.graph(4, 5), 0, rng.scenarios(4), unit_cost=0.3)
    return problem, designs.optimum(problem)


@kind("multistage-steiner")
def _(rng, _):
    graph, outcomes = rng.graph(5, 6), staged.multistage_case(rng.randrange(99))[2]
    return sn.MultistageSteiner(graph, 0, outcomes), staged.multistage_optimum(graph, 0, outcomes)


@kind("steiner-predesign")
def _(rng, _):
    problem = sn.SteinerPredesign(rng.graph(5, 7), 0, {1: 0.2, 2: 0.5, 3: 0.7}, 2.5)
    return problem, predesign.all_values(problem).min()


@kind("cheap-path")
def _(rng, _):
    graph, pairs = rng.graph(6, 9), [(0, 1, 0.2), (2, 3, 0.5), (1, 2, 0.3)]
    return sn.CheapPath(graph, pairs, 2.5), paths.pairs_optimum(graph, pairs, 2.5)


@kind("maybecast")
def _(rng, _):
    graph, clients = rng.graph(5, 8), [(1, 0.3), (2, 0.6), (3, 0.1)]
    return sn.Maybecast(graph, 0, clients), maybecast.optimum(graph, clients)


@kind("dependent-maybecast")
def _(rng, _):
    graph, branches = rng.graph(5, 7), [(0.6, 1), (0.4, [(0.8, 2), (0.5, 3)])]
    return sn.DependentMaybecast(graph, 0, branches), staged.dependent_optimum(graph, 0, branches)


@kind("information-network")
def _(rng, _):
    graph, clients = rng.graph(5, 7), [1, 2, 3]
    cost = sn.Coverage({v: rng.sample("abc", 2) for v in clients}, {"a": 1, "b": 2, "c": 4})
    problem = sn.InformationNetwork(graph, 0, clients, cost)
    return problem, paths.information_optimum(graph, clients, cost)


@kind("facility-location")
def _(rng, _):
    problem = rng.sites(6, 7)
    return problem, facilities.optimum(problem)


@kind("gathering")
def _(rng, _):
    problem = sn.Gathering(rng.sites(), 2)
    return problem, side_conditions.gathering_optimum(problem)


@kind("penalty-facility-location")
def _(rng, _):
    penalty = sn.Coverage({j: rng.sample(range(4), 2) for j in range(5)}, rng.costs(range(4)))
    problem = sn.PenaltyFacilityLocation(rng.sites(), penalty)
    return problem, side_conditions.penalty_optimum(problem)


@kind("group-facility-location")
def _(rng, _):
    arguments = rng.graph(6, 8), rng.costs(range(3)), [(3, "a"), (4, "a"), (4, "b"), (5, "b")]
    return sn.GroupFacilityLocation(*arguments), group_facility.optimum(*arguments)


@kind("preplan-vertex-cover")
def _(rng, _):
    weights, scenarios = rng.costs(range(6)), tiny.cover_case(rng.randrange(99))[1]
    listed = [{"probability": p, "edges": edges, "inflation": x} for p, edges, x in scenarios]
    return sn.PreplanVertexCover(weights, listed), tiny.cover_optimum(weights, scenarios)


@kind("preplan-flow")
def _(rng, _):
    """One unit is needed, or none: the plan is a path, bought now or later."""
    graph, chance = rng.graph(6, 10), rng.choice([0.3, 0.7])
    problem = sn.PreplanFlow(graph.to_directed(), [(0, 5)], [(chance, [1]), (1 - chance, [0])], 2)
    length = min(nx.path_weight(graph, p, "weight") for p in nx.all_simple_paths(graph, 0, 5))
    return problem, min(1, 2 * chance) * length


@kind("preplan-bin-packing")
def _(rng, _):
    """Its only price is the inflation."""
    sizes, chances, room, _ = bin_packing.case(rng.randrange(99))
    inflation = rng.cost()
    problem = sn.PreplanBinPacking(sizes, inflation, capacity=room, probability=chances)
    return problem, bin_packing.optimum(sizes, chances, room, inflation)


@kind("submodular-set-cover", "submodular-vertex-cover")
def _(rng, name):
    pairs = rng.sample(list(itertools.combinations(range(5), 2)), 6)
    sets = {i: [pair for pair in pairs if i in pair] for i in range(5)}
    costs = {
        i: sn.Coverage({e: rng.sample(range(3), 2) for e in own}, rng.costs(range(3)))
        for i, own in sets.items()
    }
    optimum = min(
        sum(costs[i]([e for e, j in zip(pairs, owners, strict=True) if j == i]) for i in sets)
        for owners in itertools.product(*pairs)
    )
    if "vertex" in name:
        return sn.SubmodularVertexCover(pairs, costs), optimum
    return sn.SubmodularSetCover(sets, costs), optimum


@kind("orienteering", "quota-path", "discounted-tsp", "budget-tree")
def _(rng, name):
    graph, worth = rng.graph(5, 9), [rng.cost() for _ in range(5)]
    limit = 1.37 * sorted(nx.shortest_path_length(graph, 0, weight="weight").values())[-2]
    problem = {
        "orienteering": lambda: sn.Orienteering(graph, worth, limit, start=0),
        "quota-path": lambda: sn.QuotaPath(graph, worth, 0.83 * sum(sorted(worth)[:4]), start=0),
        "discounted-tsp": lambda: sn.DiscountedTSP(graph, worth, 0.8, start=0),
        "budget-tree": lambda: sn.BudgetTree(graph, worth, limit, root=0),
    }[name]()
    return problem, routes.optimum(problem)


@kind("barrier-removal upstream", "barrier-removal connectivity")
def _(rng, name):
    """Half of the rivers have habitat of every size too."""
    prices, is_even = [rng.cost() for _ in range(7)], rng.random() < 0.5
    barriers = [
        sn.Barrier(
            b,
            rng.randrange(b) if b else None,
            rng.randint(1, 9) if is_even else rng.cost(),
            rng.choice([0, 0.3, 0.6]),
            [sn.Action("fix", price)],
        )
        for b, price in enumerate(prices)
    ]
    problem = sn.BarrierRemoval(barriers, 1.13 * np.sort(prices)[:3].sum(), name.split()[1])
    return problem, rivers.optimum(problem)
