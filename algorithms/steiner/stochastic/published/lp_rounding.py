"""The LP rounding of Gupta, Ravi and Sinha, "An Edge in Time Saves Nine" (2004), §3.2."""

from collections.abc import Callable
from functools import cache

import numpy as np

from stochnet.algorithms.steiner.stochastic.published.flow_paths import FlowPath, decompose
from stochnet.algorithms.steiner.stochastic.published.guarantees import (
    Factors,
    offer_rounded,
    relaxation_to_round,
)
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.arrays import Floats, Mask, array_of
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.paths import path_edges, paths_from, shortest_paths
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.models.steiner.layers import Layers
from stochnet.problems.steiner.stochastic import StochasticSteiner, tidy_plan

ROUNDING_FACTOR = 20.0
"""Against the tree-restricted LP. The paper states 12; docs/papers.md shows why we claim less."""
FIRST_STAGE_FACTOR = 8.0
"""The first stage alone, against the fractional one (Lemma 5)."""
TREE_FACTOR = 3.0
"""What the restriction to a first-stage tree can cost (Lemma 4)."""

_HALF = 0.5 - 1e-9
_MOST_FLOW_VARIABLES = 150_000

Paths = dict[int, list[FlowPath]]
"""One scenario's flow paths, by terminal."""


@method(StochasticSteiner, "lp-rounding")
def lp_rounding(problem: StochasticSteiner, run: Run, relaxation: Relaxation | None = None) -> None:
    """Round the tree-restricted LP by critical radii and capped moats (Gupta, Ravi and Sinha).

    The plan costs at most 20 times that LP, and so 60 times the optimum, if each scenario's prices
    are today's times one factor. Beyond the LP it takes a maximum flow and a shortest-path search
    per terminal, and O(nm) per scenario. Each stage is rounded against its own fractional cost,
    so budgets are broken by no more than those factors (§5).
    """
    size = load("stochnet.models.steiner.stochastic").flow_size(problem)
    general = "flow" if size <= _MOST_FLOW_VARIABLES else "cut"
    relaxation = relaxation or relaxation_to_round(problem, run, "tree-cut", general)
    run.check()
    graph = problem.network.graph
    paths, fractional = _flow_paths(problem, relaxation)
    now, _ = first_stage_tree(problem, paths)
    on_tree = graph.touched(now) | graph.node_mask([problem.root_number])
    later = [
        recourse_edges(graph, prices, on_tree, own)
        for prices, own in zip(problem.recourse_costs, paths, strict=True)
    ]
    factors = Factors(FIRST_STAGE_FACTOR, ROUNDING_FACTOR, TREE_FACTOR)
    plan, is_proved = tidy_plan(problem, now, np.array(later)), problem.has_proportional_costs()
    offer_rounded(problem, run, plan, relaxation, fractional, factors if is_proved else None)


def first_stage_tree(
    problem: StochasticSteiner, paths: list[Paths]
) -> tuple[Mask, list[dict[int, float]]]:
    """Steps 2 and 3. Returns the tree on the representatives, and each scenario's radii."""
    graph, cost = problem.network.graph, problem.network.cost

    @cache
    def distances(node: int) -> Floats:
        checkpoint()
        return paths_from(graph, cost, node)[0]

    radii = [{t: critical_radius(own, distances(t)) for t, own in one.items()} for one in paths]
    balls = [(radius, t) for one in radii for t, radius in one.items()]
    centres = representatives(balls, problem.root_number, distances)
    return grow_moats(graph, cost, graph.node_mask(centres))[0], radii


def _flow_paths(problem: StochasticSteiner, relaxation: Relaxation) -> tuple[list[Paths], Floats]:
    """Step 1. Returns each scenario's paths, and what their fractional plan spends by stage."""
    cost, layers = problem.network.cost, Layers(problem.network)
    now = array_of(relaxation["first_stage"], len(cost)).clip(min=0)
    later = array_of(relaxation["recourse"], problem.recourse_costs.shape).clip(min=0)
    expected_prices = problem.probabilities[:, None] * problem.recourse_costs
    paths = []
    for k, terminals in enumerate(problem.terminal_numbers):
        # With p·σ ≥ 1 it pays to serve the scenario now, but a budget may forbid that.
        serve_now = not problem.budgets and np.all(expected_prices[k] >= cost * (1 - 1e-12))
        own: Paths = {}
        used = later[k].copy()
        for t in terminals[terminals != problem.root_number].tolist():
            own[t], flow = decompose(layers, now, later[k], problem.root_number, t)
            used = np.maximum(used, flow)
            if serve_now:
                own[t] = [FlowPath(1.0, [t])]
        later[k] = used
        paths.append(own)
    return paths, np.array([cost @ now, *(problem.recourse_costs * later).sum(axis=1)])


def critical_radius(paths: list[FlowPath], distance: Floats) -> float:
    """Step 2. The least radius within which half of a terminal's flow has left the recourse."""
    by_distance = sorted((float(distance[path.prefix[-1]]), path.amount) for path in paths)
    within = np.cumsum([amount for _, amount in by_distance])
    return by_distance[int(np.argmax(within >= _HALF))][0]


def representatives(
    radii: list[tuple[float, int]], root: int, distances: Callable[[int], Floats]
) -> list[int]:
    """Step 2. The root, and by increasing radius γ each terminal whose 2γ-ball meets no other."""
    chosen, chosen_radii = [root], [0.0]
    for radius, terminal in sorted(radii):
        if np.all(distances(terminal)[chosen] > 2 * (radius + np.array(chosen_radii))):
            chosen.append(terminal)
            chosen_radii.append(radius)
    return chosen


def recourse_edges(graph: Graph, prices: Floats, on_tree: Mask, paths: Paths) -> Mask:
    """Steps 4 and 5. Grow one scenario's moats, and hook each to the tree when it is capped.

    A moat is capped once it wholly holds the recourse part of half of one terminal's flow. A moat
    that runs into a capped one, or into the tree, is capped by that, and needs no hook of its own.
    Of the tight edges, only the paths along which moats meet are bought.
    """
    to_tree, via = shortest_paths(graph, per_arc(prices), on_tree)
    moat = np.where(on_tree, on_tree.argmax(), np.arange(graph.n_nodes))
    growing = graph.node_mask(list(paths)) & ~on_tree  # by moat, as is `capped`
    capped = on_tree.copy()
    bought = np.zeros(graph.n_edges, dtype=np.bool_)
    reached_by = np.full(graph.n_nodes, -1)  # the arc over which a moat took in a bare node

    def cap_if_due(label: int) -> None:
        inside = moat == label
        members = [t for t in paths if inside[t]]
        held = (sum(p.amount for p in paths[t] if inside[p.prefix].all()) for t in members)
        if any(amount >= _HALF for amount in held):
            growing[label], capped[label] = False, True
            bought[path_edges(graph, via, min(members, key=lambda t: to_tree[t]))] = True

    for terminal in np.flatnonzero(growing).tolist():
        cap_if_due(terminal)
    slack = prices.copy()
    while growing.any():
        checkpoint()
        first, second = moat[graph.head[::2]], moat[graph.head[1::2]]
        speed = (first != second) * (growing[first].astype(float) + growing[second])
        waits = np.divide(slack, speed, out=np.full_like(slack, np.inf), where=speed > 0)
        edge = int(waits.argmin())
        slack -= speed * waits[edge]
        kept, absorbed = first[edge], second[edge]
        arc = 2 * edge + int(growing[kept])  # from a growing moat
        tail, head = int(graph.head[arc ^ 1]), int(graph.head[arc])
        if growing[moat[head]] or capped[moat[head]]:
            bought[edge] = True
            for end in (tail, head):
                bought[path_edges(graph, reached_by, end)] = True
        else:
            reached_by[head] = arc
        moat[moat == absorbed] = kept
        capped[kept] |= capped[absorbed]
        growing[absorbed], growing[kept] = False, not capped[kept]
        if growing[kept]:
            cap_if_due(kept)
    return bought
