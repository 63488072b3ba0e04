"""The sampling algorithm of Hayrapetyan, Swamy and Tardos (§3)."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.dependent.routes import Routes
from stochnet.algorithms.maybecast.dependent.window import Window
from stochnet.algorithms.steiner.sample_augment import OUTSIDE, GrowingTree, Scratch, join_terminals
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.problems.maybecast.dependent import DependentMaybecast

_NODES_BETWEEN_CHECKS = 1_000_000
"""The clock is read after so many branches as could search this many nodes."""


class _Branches(NamedTuple):
    """A branch and those below it, numbered from 0."""

    parent: Ints
    end: Ints
    home: Ints
    chance: Floats
    uniforms: Floats
    """In the sample of branch b, branch j is on if ``uniforms[offset[b] + j] < chance[j]``."""
    offset: Ints
    size: Ints
    """The size of the tree, once the branch's sample has joined it."""
    first: Ints
    """The first step of each client's route."""


@method(DependentMaybecast, "sampling")
def sampling(problem: DependentMaybecast, run: Run) -> None:
    """At every branch, sample the clients below it, and join them to the trees above it.

    This is the algorithm of Hayrapetyan, Swamy and Tardos (2005, §3).
    """
    run.guarantee, run.randomized = 2.0 * (problem.distribution.levels + 1), True
    run.offer(sampled_routes(problem, run).plan())
    prove_by_moats(problem, run)


def sampled_routes(problem: DependentMaybecast, run: Run, boost: float = 1.0) -> Routes:
    """Route all the clients, sampling with `boost` times the true chances."""
    network, routes = problem.network, Routes(problem)
    whole = Window.whole(network.graph)
    routes.first = draw_routes(problem, routes, 0, whole, network.cost, boost, run)
    return routes


def draw_routes(
    problem: DependentMaybecast,
    routes: Routes,
    top: int,
    window: Window,
    cost: Floats,
    boost: float,
    run: Run,
) -> Ints:
    """Add steps for the clients below `top`, and return the first one for each branch from it on.

    The routes stay inside `window`, and `cost` is that of its edges.
    """
    graph, branches = window.graph, _branches_from(problem, top, window, boost, run.rng)
    grown = GrowingTree(graph, cost, int(window.nodes.searchsorted(problem.root_number)))
    steps_from, nearest = np.full((2, graph.n_nodes), -1, np.int64), np.zeros(0, np.int64)
    branch, count, start = 0, len(branches.end), routes.size
    while branch < count:
        if branch and run.expired:
            raise OutOfTime
        routes.reserve(2 * graph.n_nodes)
        until = min(branch + 1 + _NODES_BETWEEN_CHECKS // graph.n_nodes, count)
        tree = grown.up, grown.order, grown.size, grown.scratch
        steps = routes.arc, routes.onward, routes.size, steps_from
        branch, grown.size, routes.size, wants_nearest = _descend(
            graph, grown.cost, branches, branch, until, nearest, *tree, *steps
        )
        if wants_nearest:
            nearest = grown.augmented()
    routes.arc[start : routes.size] = window.outer_arcs(routes.arc[start : routes.size])
    return branches.first


def _branches_from(
    problem: DependentMaybecast, top: int, window: Window, boost: float, rng: np.random.Generator
) -> _Branches:
    tree = problem.distribution
    part = slice(top, tree.end[top])
    end, home = tree.end[part] - top, problem.homes[part]
    draws = np.cumsum(end - np.arange(1, len(end) + 1))
    return _Branches(
        tree.parent[part] - top,
        end,
        np.where(home < 0, -1, window.nodes.searchsorted(home)),
        boost * tree.chance[part],
        rng.random(draws[-1]),
        draws - end,
        np.zeros(len(end), np.int64),
        np.full(len(end), -1, np.int64),
    )


@kernel
def _descend(
    graph: Graph,
    cost: Floats,
    branches: _Branches,
    begin: int,
    until: int,
    nearest: Ints,
    up: Ints,
    order: Ints,
    size: int,
    scratch: Scratch,
    arc: Ints,
    onward: Ints,
    n_steps: int,
    steps_from: Ints,
) -> tuple[int, int, int, bool]:
    """Take the branches in turn; return the next one, the tree's size and the number of steps.

    Clients that have only the top's tree above them follow `nearest`, so that one search serves
    them all. It stops early if it lacks room for steps, or, saying so, if it lacks `nearest`.
    `steps_from` holds the step made from each node: first along the tree, then along `nearest`.
    """
    parent, end, home, chance, uniforms, offset, sizes, first = branches
    sample = np.full(len(end), -1, np.int64)
    for branch in range(begin, until):
        if n_steps + len(up) > len(arc):
            return branch, size, n_steps, False
        while branch and size > sizes[parent[branch]]:
            size -= 1
            up[order[size]], steps_from[0, order[size]] = OUTSIDE, -1

        if home[branch] >= 0 and size == sizes[0]:
            if not len(nearest):
                return branch, size, n_steps, True
            way, step_from = nearest, steps_from[1]
        else:
            sample[0], count, below = home[branch], int(home[branch] >= 0), branch + 1
            while below < end[branch]:
                if uniforms[offset[branch] + below] >= chance[below]:
                    below = end[below]
                    continue
                if home[below] >= 0:
                    sample[count] = home[below]
                    count += 1
                below += 1
            size = join_terminals(graph, cost, sample[:count], up, order, size, scratch)
            sizes[branch], way, step_from = size, up, steps_from[0]

        if home[branch] >= 0:
            node, made = home[branch], n_steps
            while way[node] >= 0 and step_from[node] < 0:
                node, n_steps = graph.head[way[node]], n_steps + 1
            known, node = step_from[node], home[branch]
            for step in range(n_steps - 1, made - 1, -1):
                arc[step], onward[step] = way[node], step - 1 if step > made else known
                step_from[node], node = step, graph.head[way[node]]
            first[branch] = step_from[home[branch]]
    return until, size, n_steps, False
