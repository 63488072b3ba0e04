"""The exact optimum for independent edges, where each connected piece has few of them."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.preplanning.vertex_cover import IndependentCover, IndependentCoverPlan
from stochnet.problems.preplanning.vertex_cover.independent import MOST_LISTED_EDGES


def all_pieces(problem: IndependentCover) -> list[Ints]:
    return problem.pieces(np.flatnonzero(problem.probabilities))


@method(IndependentCover, "subset-dp")
def subset_dp(problem: IndependentCover, run: Run) -> IndependentCoverPlan:
    """Exact dynamic programming, in time m·2^m for each connected piece of m edges."""
    pieces = all_pieces(problem)
    if (most := max(map(len, pieces), default=0)) > MOST_LISTED_EDGES:
        raise TooLargeError(
            f"a connected piece has {most:,} edges, and the limit is {MOST_LISTED_EDGES}; "
            "the method auto takes any size"
        )
    now, total = np.zeros(len(problem.nodes), np.bool_), 0.0
    for edges in pieces:
        run.check()
        nodes, cost = _solve_piece(problem, edges)
        now[nodes] = True
        total += cost
    run.prove(total)
    run.guarantee = 1.0
    return problem.plan(now)


def _solve_piece(problem: IndependentCover, edges: Ints) -> tuple[list[int], float]:
    """Minimise cover(S) + λ·E[cover(what turns up outside S)] over sets S of edges."""
    ends = problem.ends[edges].tolist()
    incident = {v: sum(1 << e for e, pair in enumerate(ends) if v in pair) for x in ends for v in x}
    cover: Floats = np.zeros(1 << len(ends))
    for e, pair in enumerate(ends):
        sets = np.arange(1 << e, 2 << e)
        cover[sets] = np.minimum(*(problem.cost[v] + cover[sets & ~incident[v]] for v in pair))
    expected = cover.copy()
    for e, chance in enumerate(problem.probabilities[edges].tolist()):
        halves = expected.reshape(-1, 2, 1 << e)
        halves[:, 1] = chance * halves[:, 1] + (1 - chance) * halves[:, 0]
    totals = cover + problem.inflation * expected[::-1]
    rest, nodes = int(totals.argmin()), []
    while rest:
        pair = ends[rest.bit_length() - 1]
        nodes.append(min((problem.cost[v] + cover[rest & ~incident[v]], v) for v in pair)[1])
        rest &= ~incident[nodes[-1]]
    return nodes, float(totals.min())
