"""Valid plans of any tiny problem, wasteful ones too: drawn blindly, and sifted by `evaluate`."""

import random
from contextlib import suppress
from functools import cache

import networkx as nx
import numpy as np

import stochnet as sn


def some(rng, items):
    share = rng.random()
    return [item for item in items if rng.random() < share]


def edges(problem, rng):
    return {"edges": some(rng, problem.edges)}


def tree(problem, rng):
    pairs = np.argwhere(np.triu(np.isfinite(problem.edge_length), 1)).tolist()
    chosen = rng.sample(pairs, rng.randint(0, 3))
    return {"edges": [[problem.labels[v] for v in pair] for pair in chosen]}


def first_stage(problem, rng):
    return {"first_stage": some(rng, problem.edges)}


@cache
def best_plan(problem):
    return sn.solve(problem, "mip").plan


def stages(problem, rng):
    if getattr(problem, "budgets", None):  # blind draws hardly ever meet them
        best = best_plan(problem)
        later = [{*own, *some(rng, some(rng, problem.edges))} for own in best.recourse]
        ordered = [[edge for edge in problem.edges if edge in own] for own in later]
        return {"first_stage": best.first_stage, "recourse": ordered}
    multistage = problem.kind == "multistage-steiner"
    count = len(problem.tree.outcomes) - 1 if multistage else len(problem.scenarios)
    return first_stage(problem, rng) | {
        "recourse": [some(rng, problem.edges) for _ in range(count)]
    }


def cover(problem, rng):
    plan = {"first_stage": some(rng, problem.nodes)}
    if hasattr(problem, "scenario_edges"):
        plan["recourse"] = [some(rng, problem.nodes) for _ in problem.scenario_edges]
    return plan


def walks(problem, rng):
    graph, paths = nx.Graph(list(problem.edges)), []
    for home in problem.client_nodes:
        paths.append([home])
        while paths[-1][-1] != problem.root or rng.random() < 0.1:
            paths[-1].append(rng.choice(list(graph[paths[-1][-1]])))
    return {"paths": paths}


def assignment(problem, rng):
    opened = some(rng, problem.facilities)
    may_refuse = problem.kind == "penalty-facility-location"
    served = some(rng, problem.clients) if may_refuse else problem.clients
    plan = {"open": opened, "assignment": [(j, rng.choice(opened)) for j in served if opened]}
    if may_refuse:
        plan["unserved"] = [j for j in problem.clients if j not in served]
    return plan


def forests(problem, rng):
    opened, resources = some(rng, problem.facilities), problem.resources
    return {
        "open": opened,
        "sources": [(r, i) for r in resources for i in some(rng, opened)],
        "links": [
            (r, *e, rng.choice([1, 1, 2])) for r in resources for e in some(rng, problem.edges)
        ],
    }


def owners(problem, rng):
    holders = problem.incidence.toarray().T
    return problem.plan(np.array([rng.choice(np.flatnonzero(sets)) for sets in holders]))


def repairs(problem, rng):
    return {"actions": {b.id: rng.choice(b.actions).name for b in some(rng, problem.barriers)}}


def routes(problem, rng):
    stops = np.flatnonzero(~problem.is_depot).tolist()
    stops, listed = rng.sample(stops, len(stops)), []
    for start, end in zip(problem.start_numbers, problem.end_numbers, strict=True):
        own = [stops.pop() for _ in range(rng.randint(0, len(stops)))]
        listed.append([start, *own, *([end] if end >= 0 else [])])
    return problem.plan(listed)


def bins(problem, rng):
    rows = problem.outcomes()[1]
    alone = [[[size] for size in row[row > 0].tolist()] for row in some(rng, rows)]
    return {"bins": rng.randint(0, 8), "packings": [problem.spell(one) for one in alone]}


def flows(problem, rng):
    """The best plan at other prices, with spare capacity."""
    m = sn.model(problem)
    bought = [*m.first_stage.values(), *m.recourse.values()]
    m.objective.set_value(sum(rng.uniform(0.1, 9) * x for x in bought))
    plan = sn.solve(problem, model=m).plan
    now = problem.network.amounts(plan.first_stage, "first_stage") + np.isinf(problem.capacity)
    return {
        "first_stage": problem.network.labelled(now),
        "recourse": plan.recourse,
        "flows": plan.flows,
    }


DRAWS = {
    "barrier-removal": repairs,
    "budget-tree": tree,
    "cheap-path": first_stage,
    "dependent-maybecast": walks,
    "discounted-tsp": routes,
    "facility-location": assignment,
    "gathering": assignment,
    "group-facility-location": forests,
    "information-network": walks,
    "maybecast": walks,
    "multistage-steiner": stages,
    "orienteering": routes,
    "penalty-facility-location": assignment,
    "preplan-bin-packing": bins,
    "preplan-flow": flows,
    "preplan-vertex-cover": cover,
    "prize-collecting-steiner": edges,
    "quota-path": routes,
    "steiner": edges,
    "steiner-predesign": first_stage,
    "stochastic-network-design": stages,
    "stochastic-steiner": stages,
    "submodular-set-cover": owners,
    "submodular-vertex-cover": owners,
}


def valid_plans(problem, count, seed=0):
    """Return up to `count` different plans, each with its value."""
    rng, found = random.Random(seed), {}
    for _ in range(500 * count):
        with suppress(sn.PlanError):
            plan = problem.as_plan(DRAWS[problem.kind](problem, rng))
            found[repr(plan)] = plan, problem.evaluate(plan)
        if len(found) == count:
            break
    return list(found.values())
