"""Which sites to open: add, drop and swap moves, judged by spanning trees of the clients."""

from functools import lru_cache

import numpy as np

from stochnet.algorithms.steiner.tree.primal_dual import nearest_terminal_tree
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.paths import paths_from
from stochnet.core.graphs.trees import find_set
from stochnet.core.run import Run
from stochnet.problems.facility.group import GroupFacilityLocation

_CACHED_DISTANCES = 20_000_000
_GAIN = 1 - 1e-9


class SiteSearch:
    """Estimates a resource's cost by the cheapest tree on its points and the open sites, merged.

    The points are its clients, and any branch nodes that the caller expects its forest to keep.
    Once their own spanning tree is known, an estimate takes one pass over them.
    """

    def __init__(self, problem: GroupFacilityLocation, run: Run) -> None:
        self._problem, self._run = problem, run
        graph, cost = problem.network.graph, problem.network.cost

        @lru_cache(1 + _CACHED_DISTANCES // graph.n_nodes)
        def distances(node: int) -> Floats:
            return paths_from(graph, cost, node)[0]

        self._distances = distances

    def search(self, candidates: Ints, is_open: Mask, branches: list[Ints]) -> Ints:
        """Return the open sites at a local optimum, starting from ``candidates[is_open]``."""
        run, sites = self._run, self._problem.sites
        points, weights, hauls, pairs, lengths = self._points(branches)
        reach = np.empty((len(candidates), len(points)))
        for row, site in enumerate(candidates.tolist()):
            if run.expired:
                return candidates[is_open]
            reach[row] = self._distances(int(sites.home[site]))[points] * weights + sites.rate[site]
        merges, fixed = _merges(len(points), pairs), sites.fixed[candidates]
        is_open, improved = is_open.copy(), True
        while improved:
            improved = False
            for row in run.rng.permutation(len(candidates)).tolist():
                if run.expired:
                    break
                improved |= _move(reach, fixed, merges, lengths, hauls, is_open, row)
        return candidates[is_open]

    def _points(self, branches: list[Ints]) -> tuple[Ints, Floats, Floats, Ints, Floats]:
        """Return all resources' points, with their weights and hauls, and their trees' edges.

        Under a capacity, part of the cost is taken to grow with each client's distance: its haul.
        """
        problem, network = self._problem, self._problem.network
        parts, offset, blend = [], 0, self._run.rng.uniform(0.4, 0.9)
        for r, clients in enumerate(problem.client_numbers):
            self._run.check()
            points, weight = np.union1d(clients, branches[r]), problem.resource_weights[r]
            pairs, lengths = nearest_terminal_tree(
                network.graph, network.cost, network.graph.node_mask(points)
            )
            haul = np.zeros(len(points))
            if r in problem.binding:
                fraction = 1 / (problem.capacities[r] or 1)
                weight *= max(1 - blend * fraction**0.5, 0.1)
                each = blend * fraction * problem.resource_weights[r] / weight
                np.add.at(haul, np.searchsorted(points, clients), each)
            pairs = offset + np.searchsorted(points, pairs)
            parts.append((points, np.full(len(points), weight), haul, pairs, weight * lengths))
            offset += len(points)
        points, weights, hauls, pairs, lengths = map(np.concatenate, zip(*parts, strict=True))
        return points, weights, hauls, pairs, lengths


@kernel
def _merges(n_points: int, pairs: Ints) -> Ints:
    """Replace each pair by the leaders of the groups that it joins; the first leads the union."""
    parent, merges = np.arange(n_points), pairs.copy()
    for k in range(len(pairs)):
        merges[k, 0], merges[k, 1] = find_set(parent, pairs[k, 0]), find_set(parent, pairs[k, 1])
        parent[merges[k, 1]] = merges[k, 0]
    return merges


@subroutine
def _estimate(nearest: Floats, merges: Ints, lengths: Floats, hauls: Floats) -> float:
    """Kruskal's scan, where each point also has an edge `nearest` to the root. Overwrites that."""
    total = 0.0
    for point in range(len(nearest)):
        if hauls[point]:
            total += hauls[point] * nearest[point]
    for k in range(len(lengths)):
        a, b = nearest[merges[k, 0]], nearest[merges[k, 1]]
        total += min(lengths[k], max(a, b))
        nearest[merges[k, 0]], nearest[merges[k, 1]] = min(a, b), 0.0
    for point in range(len(nearest)):
        total += nearest[point]
    return total


@kernel
def _move(
    reach: Floats,
    fixed: Floats,
    merges: Ints,
    lengths: Floats,
    hauls: Floats,
    is_open: Mask,
    site: int,
) -> bool:
    """Make the best move that gains: add a closed site, or drop or replace an open one."""
    n_sites, n_points = reach.shape
    others, trial = np.full(n_points, np.inf), np.full(n_points, np.inf)
    for row in range(n_sites):
        if is_open[row] and row != site:
            for point in range(n_points):
                others[point] = min(others[point], reach[row, point])
    present = site if is_open[site] else -1
    best, best_cost = present, np.inf
    for row in range(-1, n_sites):  # −1 stands for no site
        if row >= 0 and row != site and (is_open[row] or not is_open[site]):
            continue
        for point in range(n_points):
            trial[point] = others[point] if row < 0 else min(others[point], reach[row, point])
        cost = _estimate(trial, merges, lengths, hauls) + (0.0 if row < 0 else fixed[row])
        cost *= _GAIN if row == present else 1.0
        if cost < best_cost or (cost == best_cost and row == present):
            best, best_cost = row, cost
    is_open[site] = False
    if best >= 0:
        is_open[best] = True
    return best != present
