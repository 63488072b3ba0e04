"""The primal-dual algorithm of Goemans and Williamson, for additive and submodular penalties."""

import math

from stochnet.algorithms.steiner.offset import without_offset
from stochnet.algorithms.submodular.prize_steiner.moats import grow_moats
from stochnet.algorithms.submodular.prize_steiner.tight_sets import grow_until_tight
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner, PrizeSteinerPlan


@method(PrizeCollectingSteiner, "goemans-williamson")
@without_offset
def goemans_williamson(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Moat growing and pruning: within 2 of its dual bound for additive prizes, and else within 3.

    This is the algorithm of Goemans and Williamson (1995). A tight set of a submodular penalty
    can be partly in the tree. Its moats then pay twice for edges, and once more for the penalty of
    the rest.
    """
    if problem.is_additive:
        _additive(problem, run)
        return
    _submodular(problem, run, iterate=False)
    run.guarantee = 3.0
    run.note(
        "with a penalty that is not additive, this algorithm can miss by a factor 3, not the "
        "paper's 2; iterated-primal-dual is within 2"
    )


@method(PrizeCollectingSteiner, "iterated-primal-dual")
@without_offset
def iterated_primal_dual(problem: PrizeCollectingSteiner, run: Run) -> None:
    """Grow moats again with the tight set paid for, until none is tight: within 2 of the optimum.

    The recursion is that of Ahmadi, Gholami, Hajiaghayi, Jabbarzade and Mahdavi. Of the moats in
    the tight set D, let the optimal tree cross those of width a at most once, and those of width b
    more often. The first tree costs at most 2·OPT + a − b. Paying h(D) = a + b lowers the optimum
    by a, so by induction a later tree costs at most 2·OPT − a + b.
    """
    if problem.is_additive:
        _additive(problem, run)
        return
    _submodular(problem, run, iterate=True)
    run.guarantee = 2.0


def _additive(problem: PrizeCollectingSteiner, run: Run) -> None:
    network = problem.network
    moats = grow_moats(network.graph, network.cost, problem.prize, problem.root_number)
    run.prove(min(moats.dual, run.offer(problem.plan(moats.tree))))
    run.guarantee = 2.0


def _submodular(problem: PrizeCollectingSteiner, run: Run, *, iterate: bool) -> None:
    """Without a root, try each prize as the first in the tree: earlier ones are paid for."""
    graph, cost, h = problem.network.graph, problem.network.cost, problem.indexed_penalty
    roots = problem.prize_numbers.tolist() if problem.root is None else [problem.root_number]
    passed = problem.prize == 0
    best, bound = math.inf if roots else run.offer(PrizeSteinerPlan(())), math.inf
    for root in roots:
        if (sunk := h.value(passed)) >= best:
            break
        moats, stopped = grow_until_tight(graph, cost, h, root, passed)
        best = min(best, run.offer(problem.plan(moats.tree)))
        bound = min(bound, own := sunk + moats.dual)
        if problem.root is not None:
            run.prove(min(bound, best))
        paid = passed
        while iterate and own < best and (stopped != paid).any():
            paid = stopped
            moats, stopped = grow_until_tight(graph, cost, h, root, paid)
            best = min(best, run.offer(problem.plan(moats.tree)))
        passed[root] = True
    run.prove(min(bound, best))
