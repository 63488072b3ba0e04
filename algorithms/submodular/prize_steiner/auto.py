"""The best plan and bound for a prize-collecting Steiner tree problem."""

import contextlib

import numpy as np

from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.submodular.prize_steiner.primal_dual import iterated_primal_dual
from stochnet.algorithms.submodular.prize_steiner.search import Search
from stochnet.algorithms.submodular.prize_steiner.trees import Prizes
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.core.watchdog import watchdog
from stochnet.models.methods import solve_core
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan

_ROUNDS = 40
_STEPS_PER_ROUND = 3
_PRIMAL_DUAL_SHARE = 0.25


@method(PrizeCollectingSteiner, "auto")
@without_offset
def auto(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Moats, strong pruning and local search, within a branch and bound on dual ascent.

    A submodular penalty is replaced by a series of additive ones, and the cut MIP comes last.
    """
    if problem.is_additive:
        run.guarantee = 2.0  # the search starts from the primal-dual tree
        search = _search(problem, run, problem.prize)
        while not (search.done or run.finished):
            run.prove(search.bound)
            search.step()
        run.prove(search.bound)
        return
    run.offer(PrizeSteinerPlan(()))
    run.prove(0.0)
    with contextlib.suppress(OutOfTime):
        _linearise(problem, run)
    _secure_factor(problem, run)
    if not run.finished:
        try:
            solve_core(problem, run, "cut")
        except TooLargeError:
            run.note("the cut model is too large, so the search ends here")


def _search(problem: PrizeCollectingSteiner, run: Run, prize: Floats) -> Search:
    network = problem.network
    prizes = Prizes(network.graph, network.cost.copy(), prize.copy(), problem.root_number)
    return Search(prizes, run, lambda edges: run.offer(problem.plan(edges)))


def _linearise(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Search with additive prizes that stand in for the penalty.

    An average of greedy vertices never exceeds the penalty, so its bound holds. Each new vertex
    charges most to the nodes that have been left out most (Frank and Wolfe).
    """
    graph, h = problem.network.graph, problem.indexed_penalty

    def left_out(prize: Floats, *, is_below: bool = False) -> Mask:
        search = _search(problem, run, prize)
        for _ in range(_STEPS_PER_ROUND if is_below else 1):
            if not (search.done or run.expired):
                search.step()
        if is_below:
            run.prove(min(search.bound, run.value or 0.0))
        return ~graph.touched(search.edges)

    order = problem.prize / (problem.prize.max() or 1.0)
    average, polished = np.zeros(graph.n_nodes), None
    often = left_out(problem.prize).astype(np.float64)
    for done in range(_ROUNDS):
        if run.finished:
            return
        with watchdog(run):
            vertex = h.subgradient(often + 1e-3 * order * run.rng.random(len(order)))
        average += (vertex - average) * 2 / (done + 2)
        often += (left_out(average, is_below=True) - often) * 2 / (done + 3)
        while run.plan is not polished and not run.finished:
            polished = run.plan
            left_out(_marginal_prizes(problem, run))
        if not run.finished:
            left_out(average + run.rng.random() * (problem.prize - average).clip(0.0))


def _marginal_prizes(problem: PrizeCollectingSteiner, run: Run) -> Floats:
    """Return what moving each node alone into or out of the best tree changes in the penalty."""
    outside = ~problem.network.graph.node_mask(
        [problem.node_index(node) for node in problem.tree_nodes(run.plan)]
    )
    prize = np.zeros(len(outside))
    with watchdog(run):
        penalty = problem.indexed_penalty.value(outside)
        for node in problem.prize_numbers.tolist():
            outside[node] ^= True
            prize[node] = abs(problem.indexed_penalty.value(outside) - penalty)
            outside[node] ^= True
    return prize


def _secure_factor(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Make sure of the factor 2, by the bound or else by the iterated primal-dual algorithm."""
    if (run.value or 0.0) <= 2 * (run.bound or 0.0):
        run.guarantee = 2.0
        return
    own = run.subrun(problem, _PRIMAL_DUAL_SHARE * run.remaining)
    with contextlib.suppress(OutOfTime, TooLargeError):
        iterated_primal_dual(problem, own)
    if own.plan is not None:
        run.offer(own.plan)
    run.prove(own.bound or 0.0)
    run.guarantee = own.guarantee
    if run.guarantee is None:
        run.note("no guarantee: iterated-primal-dual did not end in its share of time and memory")
