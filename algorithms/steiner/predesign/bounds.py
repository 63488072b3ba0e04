"""A certain lower bound, in near-linear time.

Take λ independent outcomes (a random whole number of them, λ on average). The best first stage and
its recourses, at today's costs, join all their clients, and cost OPT on average. Oriented from the
root, they enter every node set S that holds such a client, which happens with a chance q(S). So if
weights y on node sets load no arc beyond its cost, then OPT ≥ Σ y_S · q(S).
"""

import math
from typing import Any

import numpy as np

from stochnet.algorithms.steiner.tree.dual_ascent import tree_bound
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, per_arc
from stochnet.core.graphs.dijkstra import clear, label, new_search, pop_nearest, scan
from stochnet.core.run import Run
from stochnet.problems.steiner.predesign import SteinerPredesign

_BANDS = 6
"""A ball's radius is cut into this many bands. The sets within one band share a weight."""
_BALL_MASS = 2.0
"""A ball stops growing when λ outcomes hold about this many of its clients."""
_OVERLAP = 10
"""A client inside this many balls gets none of its own."""
_ENTRIES_PER_ARC, _MOST_ENTRIES = 30, 20_000_000
_EXPONENTS = (2, 4, 8, 16, 32)
_STEPS = 30
_FEWEST_UNIONS, _MOST_UNIONS = 4, 20
"""Large graphs afford few, and vary less."""


def hazards(problem: SteinerPredesign) -> Floats:
    """Return −ln(1 − p) for each client, which adds up over a set."""
    return -np.log1p(-np.minimum(problem.probabilities, 1 - 1e-15))


def chance_in_union(hazard: Floats, inflation: float) -> Floats:
    """Return q: the chance that a set with this hazard is active in any of λ outcomes."""
    whole = math.floor(inflation)
    fewer, more = -np.expm1(-whole * hazard), -np.expm1(-(whole + 1) * hazard)
    return fewer + (inflation - whole) * (more - fewer)


def prove_by_ascent(problem: SteinerPredesign, run: Run) -> None:
    """Use Wong's weights for the clients whose q reaches a level: good when clients are likely."""
    chances = chance_in_union(hazards(problem), problem.inflation)
    ranked = np.sort(chances)[::-1]
    promising = (ranked * np.sqrt(np.arange(1, len(ranked) + 1))).argmax()  # as trees in the plane
    for level in sorted({ranked[promising], ranked[-1]}, reverse=True):
        if not run.expired:
            likely = problem.client_numbers[chances >= level]
            run.prove(level * tree_bound(problem.network, problem.root_number, likely, run))


def sampled_bounds(problem: SteinerPredesign, run: Run) -> Floats:
    """Return bounds on the trees of random unions. Their expectation is at most the optimum."""
    whole = math.floor(problem.inflation)
    bounds: list[float] = []
    unions = min(max(problem.samples // 10, _FEWEST_UNIONS), _MOST_UNIONS)
    while len(bounds) < unions and not run.expired:
        count = whole + (run.rng.random() < problem.inflation - whole)
        active = run.rng.random(len(problem.probabilities)) < -np.expm1(-count * hazards(problem))
        terminals = problem.client_numbers[active]
        bounds.append(tree_bound(problem.network, problem.root_number, terminals, run))
    return np.array(bounds)


def prove_by_balls(problem: SteinerPredesign, run: Run) -> None:
    """Pack overlapping balls round the clients: good when clients are unlikely."""
    from scipy.sparse import csr_array

    graph, arc_cost = problem.network.graph, per_arc(problem.network.cost)
    hazard = np.zeros(graph.n_nodes)
    hazard[problem.client_numbers] = hazards(problem)
    centres, most = run.rng.permutation(problem.client_numbers), _BALL_MASS / problem.inflation
    arc, band, overlap, member_band, mass, span = _balls(
        graph, arc_cost, problem.root_number, centres, hazard, most, run.stop
    )
    run.check()
    if not len(arc):
        return
    profit = np.bincount(member_band, span * chance_in_union(mass, problem.inflation))
    places = band.astype(np.int32), arc.astype(np.int32)  # less memory to sweep
    usage = csr_array((overlap / arc_cost[arc], places), (len(profit), len(arc_cost)))
    run.check()
    useful = np.flatnonzero((profit > 0) & (np.diff(usage.indptr) > 0))
    _pack(usage[useful], profit[useful].astype(np.float64), arc_cost, run)


def _pack(usage: Any, profit: Floats, capacity: Floats, run: Run) -> None:
    """Seek the most `profit` with every load at most 1, by ever sharper penalties on the loads."""
    by_arc, weight = usage.T.tocsr(), np.ones(len(profit))

    def fitted(weight: Floats) -> Floats:
        """Divide each weight by the worst load that it adds to, which leaves none above 1."""
        run.check()
        worst = np.maximum.reduceat((by_arc @ weight)[usage.indices], usage.indptr[:-1])
        return weight / np.maximum(worst, 1e-300)

    run.prove(float(profit @ (weight := fitted(weight))))
    for power in _EXPONENTS:
        for _ in range(_STEPS):
            run.check()
            length = usage @ (capacity * np.maximum(by_arc @ weight, 1e-3) ** power)
            weight = weight * np.clip(profit / length, 1e-3, 1e3) ** (1.5 / power)
        run.prove(float(profit @ fitted(weight)))
    for _ in range(_STEPS // 3):
        run.prove(float(profit @ (weight := fitted(weight))))


@kernel
def _balls(
    graph: Graph,
    arc_cost: Floats,
    root: int,
    centres: Ints,
    hazard: Floats,
    most: float,
    stop: Mask,
) -> tuple[Ints, Ints, Floats, Ints, Floats, Floats]:
    """Grow a ball round each centre, up to the root or the hazard `most`.

    Returns (arc, band, the span of the band's radii at which the arc enters the ball), and then
    (band, hazard, the span of the band's radii at which the ball holds that hazard).
    """
    start, arcs, head = graph
    n, room = len(hazard), min(_ENTRIES_PER_ARC * len(head), _MOST_ENTRIES)
    spare = room + _BANDS * (len(head) + n)  # enough for any one ball more
    arc, band, overlap = np.empty(spare, np.int64), np.empty(spare, np.int64), np.empty(spare)
    step_band, mass, span = np.empty(spare, np.int64), np.empty(spare), np.empty(spare)
    members, cover = np.full(n, -1, np.int64), np.full(n, 0, np.int64)
    search = new_search(n)
    distance = search.distance
    entries, steps, bands, scanned = 0, 0, 0, 0
    for centre in centres:
        if cover[centre] >= _OVERLAP or max(entries, steps, scanned) > room or stop[0]:
            continue
        clear(search)
        label(search, centre)
        size, held, node = 0, 0.0, pop_nearest(search)
        while node != root and (held < most or distance[node] == 0.0):
            members[size], size, held = node, size + 1, held + hazard[node]
            cover[node] += 1
            scanned += start[node + 1] - start[node]
            scan(graph, arc_cost, search, node)
            node = pop_nearest(search)
        members[size], radius, held = node, distance[node], 0.0
        for j in range(size):
            node = members[j]
            held += hazard[node]
            for b in range(_BANDS):
                inner, outer = max(radius * b / _BANDS, distance[node]), radius * (b + 1) / _BANDS
                if min(outer, distance[members[j + 1]]) > inner:
                    step_band[steps], mass[steps] = bands + b, held
                    span[steps] = min(outer, distance[members[j + 1]]) - inner
                    steps += 1
                for i in range(start[node], start[node + 1]):
                    if min(outer, distance[head[arcs[i]]]) > inner:
                        arc[entries], band[entries] = arcs[i] ^ 1, bands + b
                        overlap[entries] = min(outer, distance[head[arcs[i]]]) - inner
                        entries += 1
        bands += _BANDS
    return (
        arc[:entries],
        band[:entries],
        overlap[:entries],
        step_band[:steps],
        mass[:steps],
        span[:steps],
    )
