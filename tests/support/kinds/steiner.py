import random

import networkx as nx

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


def broken_stages(problem, plan):
    first, later = plan["first_stage"], plan["recourse"]
    yield {"first_stage": [], "recourse": [[] for _ in later]}
    yield {"first_stage": first, "recourse": later[1:]}
    yield {"first_stage": [*first, [problem.root, "nowhere"]], "recourse": later}
    yield {"first_stage": first, "recourse": [2 * [problem.edges[0]], *later[1:]]}


def broken_budgets(problem, plan):
    yield from broken_stages(problem, plan)
    yield {"first_stage": problem.edges, "recourse": plan["recourse"]}
    yield {"first_stage": [], "recourse": [problem.edges for _ in plan["recourse"]]}


def two_stages(seed, form, *, own_prices=False, demands=False):
    """Return a graph on 0, 1, …, whose root is 0, and scenarios in `form`."""
    rng = random.Random(seed)
    graph, scenarios = tiny.random_graph(rng, 5, 7), []
    for probability in tiny.chances(rng, 3):
        amounts = {form.label(t): rng.randint(1, 3) for t in rng.sample(range(1, 5), 2)}
        fields = {"probability": probability, "terminals": form.ordered(amounts)}
        if own_prices:
            fields["costs"] = {
                (form.label(u), form.label(v)): form.scale * rng.uniform(1, 3) * cost
                for u, v, cost in graph.edges(data="weight")
            }
        else:
            fields["inflation"] = rng.choice([1.3, 1.8, 2.5])
        if demands:
            fields["terminals"] = {t: amounts[t] for t in fields["terminals"]}
            fields["unit_inflation"] = rng.choice([0.5, 1, 2])
        scenarios.append(fields)
    return graph, scenarios


def budgeted(graph, scenarios, form, unit_cost=0.0):
    """Let the first scenario spend little, and return a first-stage budget that allows that."""
    paths, terminals = nx.shortest_path(graph, 0, weight="weight"), scenarios[0]["terminals"]
    own = [path for v, path in paths.items() if form.label(v) in terminals]
    edges = {edge for path in own for edge in nx.utils.pairwise(path)}
    routing = unit_cost and unit_cost * sum(
        terminals[form.label(path[-1])] * nx.path_weight(graph, path, "weight") for path in own
    )
    scenarios[0]["budget"] = form.scale * (routing + 1)
    return form.scale * sum(graph.edges[edge]["weight"] for edge in edges)


@case("stochastic-steiner", broken_stages)
def proportional(seed, form):
    graph, scenarios = two_stages(seed, form)
    return sn.StochasticSteiner(form.graph(graph), form.label(0), form.ordered(scenarios))


@case("stochastic-steiner budgets", broken_budgets)
def own_prices_and_budgets(seed, form):
    graph, scenarios = two_stages(seed, form, own_prices=seed % 2 == 0)
    budget = budgeted(graph, scenarios, form)
    return sn.StochasticSteiner(
        form.graph(graph), form.label(0), form.ordered(scenarios), first_stage_budget=budget
    )


@case("stochastic-network-design", broken_stages)
def design(seed, form):
    graph, scenarios = two_stages(seed, form, demands=True)
    return sn.StochasticNetworkDesign(
        form.graph(graph),
        form.label(0),
        form.ordered(scenarios),
        unit_cost=0.3,
        reprice_all=seed % 2 == 0,
    )


@case("stochastic-network-design budgets", broken_budgets)
def design_with_budgets(seed, form):
    graph, scenarios = two_stages(seed, form, demands=True)
    budget = budgeted(graph, scenarios, form, unit_cost=0.3)
    return sn.StochasticNetworkDesign(
        form.graph(graph),
        form.label(0),
        form.ordered(scenarios),
        unit_cost=0.3,
        first_stage_budget=budget,
    )


@case("multistage-steiner", broken_stages)
def three_stages(seed, form):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 5, 7)

    def last(chance):
        terminals = form.ordered(map(form.label, rng.sample(range(1, 5), 2)))
        return sn.Outcome(chance, terminals, rng.choice([1.3, 1.8, 2.5]))

    early = sn.Outcome(0.6, (), 1.4, form.ordered(map(last, tiny.chances(rng, 2))), form.label(1))
    outcomes = form.ordered([early, last(0.4)])
    return sn.MultistageSteiner(form.graph(graph), form.label(0), outcomes)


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
