"""The greedy and primal-dual algorithms (Hayrapetyan, Swamy and Tardos, §5)."""

import heapq
import math

import numpy as np

from stochnet.algorithms.submodular.set_functions import least_ratio
from stochnet.core.arrays import Floats, Ints
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.submodular.cover import SubmodularCover


@method(SubmodularCover, "greedy")
def greedy(problem: SubmodularCover, run: Run) -> None:
    """Buy the subset of least cost per new element: at most H(largest set) times the LP.

    This is Chvátal's greedy algorithm (1979). The bound is by dual fitting: the ratios at which
    the elements were bought, scaled until they are a feasible dual.
    """
    owners, duals = greedy_cover(problem)
    run.offer(problem.plan(owners))
    run.guarantee = greedy_factor(problem)
    pairs = zip(problem.functions, problem.members, strict=True)
    scale = min((least_ratio(h, duals[members]).ratio for h, members in pairs), default=0.0)
    run.prove(scale * duals.sum() if duals.any() else 0.0)


@method(SubmodularCover, "primal-dual")
def primal_dual(problem: SubmodularCover, run: Run) -> None:
    """Raise each uncovered element's dual until a subset is tight: at most 2 for vertex cover.

    This is the primal-dual algorithm of Bar-Yehuda and Even (1981). In general the factor is the
    most sets that hold one element. The duals sum to the bound.
    """
    owners, duals = primal_dual_cover(problem)
    run.offer(problem.plan(owners))
    run.guarantee = primal_dual_factor(problem)
    run.prove(math.fsum(duals))


def greedy_factor(problem: SubmodularCover) -> float:
    largest = max(map(len, problem.members), default=0)
    return 1 + math.fsum(1 / k for k in range(2, largest + 1))


def primal_dual_factor(problem: SubmodularCover) -> float:
    return float(problem.incidence.sum(axis=0).max(initial=1))


def greedy_cover(problem: SubmodularCover) -> tuple[Ints, Floats]:
    """Return each element's set, and the ratio at which it was bought.

    A set's best ratio only rises as elements are covered, so it is recomputed only at the top of
    the heap. As in the paper, a set that is picked again pays afresh; merging can only save.
    """
    n = len(problem.elements)
    owners, duals, uncovered = np.full(n, -1), np.zeros(n), np.ones(n)
    heap = [(0.0, i) for i, members in enumerate(problem.members) if len(members)]
    while heap and n:
        _, i = heapq.heappop(heap)
        members = problem.members[i]
        subset, ratio = least_ratio(problem.functions[i], uncovered[members])
        if ratio == math.inf:
            continue
        if not heap or ratio <= heap[0][0]:
            new = members[subset]
            owners[new], duals[new], uncovered[new] = i, ratio, 0.0
            n -= len(new)
        heapq.heappush(heap, (ratio, i))
    return owners, duals


def primal_dual_cover(problem: SubmodularCover) -> tuple[Ints, Floats]:
    """Return each element's set, and duals y with y(T) ≤ h_i(T) for each subset T of each set i.

    A union of tight subsets is tight, so each set costs no more than its elements' duals.
    """
    n = len(problem.elements)
    owners, duals = np.full(n, -1), np.zeros(n)
    holders = problem.incidence.tocsc()
    for e in range(n):
        if owners[e] >= 0:
            continue
        steps = {}
        for i in holders.indices[holders.indptr[e] : holders.indptr[e + 1]].tolist():
            members = problem.members[i]
            steps[i] = least_ratio(problem.functions[i], 1.0 * (members == e), duals[members])
        i = min(steps, key=lambda i: steps[i].ratio)
        duals[e] = steps[i].ratio
        members = problem.members[i]
        tight = members[steps[i].members | ~np.isnan(problem.fixed_costs[i])]
        owners[tight[owners[tight] < 0]] = i
    return owners, duals
