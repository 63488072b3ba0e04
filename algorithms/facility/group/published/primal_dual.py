"""The primal-dual algorithm of Hayrapetyan, Swamy and Tardos, with its extensions."""

import math
from collections import defaultdict

import numpy as np

from stochnet.algorithms.facility.group.published.bundles import add_bundles, bundling_factor
from stochnet.algorithms.facility.group.published.moats import Ascent, Forest
from stochnet.core.arrays import Ints
from stochnet.core.errors import StochnetError
from stochnet.core.graphs.paths import path_edges, paths_from
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.facility.group import GroupFacilityLocation, GroupFacilityPlan
from stochnet.problems.facility.group.certificate import ROUNDING

Neighbours = dict[int, list[tuple[int, int]]]


@method(GroupFacilityLocation, "primal-dual")
def primal_dual(problem: GroupFacilityLocation, run: Run) -> GroupFacilityPlan:
    """Moats that pay for edges and facilities: at most 4 times their checked dual bound.

    Hayrapetyan, Swamy and Tardos, *Network Design for Information Networks*, §2.
    """
    bought, run.guarantee = solve_primal_dual(problem, run)
    if _forest_factor(problem) > 4:
        run.note("the factor is above 4: resources of unequal weight share concave costs")
    if problem.binding:
        run.note("the certificate ignores the capacities, and covers only the forests")
    return problem.plan(bought)


def solve_primal_dual(problem: GroupFacilityLocation, run: Run) -> tuple[list[Ints], float]:
    """Return each resource's edges, and their factor. The certificate goes to `run`."""
    sites = problem.sites
    ascent = Ascent(problem, run)
    trees = [_neighbours(sites.ends, forest) for forest in ascent.forests]
    opened = _independent_sites(problem, ascent, trees)
    bought = _rerouted(problem, ascent, trees, opened)
    dual = ascent.certificate.check()
    factor, cost = _forest_factor(problem), total_cost(problem, bought)
    if cost > factor * dual * (1 + ROUNDING):
        raise StochnetError(f"the forests cost {cost:g}, more than {factor:g} × the dual {dual:g}")
    run.certificate = ascent.certificate
    run.prove(dual)
    if problem.binding:
        return add_bundles(problem, run, bought), factor + bundling_factor(problem)
    return bought, factor


def _forest_factor(problem: GroupFacilityLocation) -> float:
    """A stub's length differs by resource, so one's short detour may be long for another."""
    weights = problem.resource_weights
    return 2 + 2 * max(weights) / min(weights) if len(problem.sites.stubbed) else 4.0


def total_cost(problem: GroupFacilityLocation, bought: list[Ints]) -> float:
    """Return the cost of each resource's edges, and of the sites that any of them uses."""
    sites = problem.sites
    used = sites.used_by(np.concatenate([np.empty(0, np.int64), *bought]))
    pairs = zip(problem.resource_weights, bought, strict=True)
    return float(sites.fixed[used].sum() + sum(sites.prices(w)[edges].sum() for w, edges in pairs))


def _neighbours(ends: Ints, forest: Forest) -> Neighbours:
    checkpoint()
    neighbours = defaultdict(list)
    for edge, u, v in zip(forest.tight, *ends[forest.tight].T.tolist(), strict=True):
        neighbours[u].append((v, edge))
        neighbours[v].append((u, edge))
    return neighbours


def _independent_sites(
    problem: GroupFacilityLocation, ascent: Ascent, trees: list[Neighbours]
) -> list[int]:
    """Open sites, earliest first. Each blocks those within twice its time along a forest."""
    opened, blocked = [], set()
    for site, time in ascent.paid_at.items():
        if (home := int(problem.sites.node[site])) in blocked:
            continue
        checkpoint()
        opened.append(site)
        for forest, neighbours in zip(ascent.forests, trees, strict=True):
            stack = [(home, -1, 0.0)]
            while stack:
                node, via, distance = stack.pop()
                if distance < 2 * time:
                    blocked.add(node)
                    stack += [
                        (other, edge, distance + ascent.length(forest, edge))
                        for other, edge in neighbours.get(node, ())
                        if edge != via
                    ]
    return opened


def _pruned(neighbours: Neighbours, root: int, clients: set[int]) -> tuple[list[int], list[int]]:
    """Return the nodes and edges that join the clients in the tree of `root` to it."""
    order = [(root, -1, -1)]
    for node, _, via in order:
        order += [(other, node, edge) for other, edge in neighbours[node] if edge != via]
    needed, edges = {root: None}, []
    for node, parent, edge in reversed(order[1:]):
        if node in needed or node in clients:
            needed[node] = needed[parent] = None
            edges.append(edge)
    return list(needed), edges


def _rerouted(
    problem: GroupFacilityLocation, ascent: Ascent, trees: list[Neighbours], opened: list[int]
) -> list[Ints]:
    """Prune each tree to its clients and earliest site, and join it to the nearest open site."""
    sites = problem.sites
    gates = np.full(len(sites), math.inf)
    gates[opened] = 0.0
    bought, searched_for = [], None
    for forest, neighbours, clients in zip(
        ascent.forests, trees, problem.client_numbers, strict=True
    ):
        weight = forest.weight if len(sites.stubbed) else 1.0  # only stubs make the paths differ
        if weight != searched_for:
            searched_for = weight
            distance, via = paths_from(sites.graph, sites.prices(weight, gates), sites.root)
        edges, needy = [], set(clients.tolist())
        for site in forest.first_paid:
            checkpoint()
            nodes, kept = _pruned(neighbours, int(sites.node[site]), needy)
            edges += kept + path_edges(sites.graph, via, nodes[distance[nodes].argmin()])
        bought.append(np.unique(edges))
    return bought
