"""The best plan and bound for a cheap path problem."""

import numpy as np

from stochnet.algorithms.overtime import overtime
from stochnet.algorithms.steiner.cheap_path.bounds import CostShares, group_bound
from stochnet.algorithms.steiner.cheap_path.sampling import buy_for_sample
from stochnet.algorithms.steiner.cheap_path.search import Search
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.arrays import Mask
from stochnet.core.graphs.pairs import route_pairs
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.methods import mip
from stochnet.models.steiner.cheap_path import model_size
from stochnet.problems.steiner.cheap_path import CheapPath

_MOST_SHARES = 10_000_000
"""Pairs × edges up to which a table of cost shares is kept."""
_MOST_MIP_VARIABLES = 112_500
_VARIABLES_PER_ROUND = 750
"""The search has a round for so many of the MIP's variables, before it gives way."""
_STEPS_PER_ROUND = 20


@method(CheapPath, "auto")
def auto(problem: CheapPath, run: Run) -> None:
    """Sample-and-augment and local search, a bound by cost shares, then the MIP if it is small."""
    network, pairs, rates = problem.network, problem.pair_numbers, problem.rates
    search = Search(problem, run)
    if rates.sum() <= 1:  # no edge is worth buying
        run.prove(_offer_first(problem, run, np.zeros(len(problem.edges), dtype=np.bool_)))
    else:
        bought = buy_for_sample(network.graph, network.cost, pairs, rates, run.rng)
        _offer_first(problem, run, bought)
        search.settle(bought)
        run.prove(group_bound(problem, run.subrun(problem, run.remaining * 0.6)))
    if run.finished:
        return
    length, load = route_pairs(network.graph, network.cost, pairs, rates, search.check_time)
    run.prove(float(rates @ length / rates.sum()))
    search.settle(load >= 1)
    has_room = len(rates) * len(problem.edges) <= _MOST_SHARES
    shares = CostShares(problem) if has_room and not run.finished else None

    rounds, size = 0, model_size(problem)
    while not run.finished:
        rounds += 1
        if size <= _MOST_MIP_VARIABLES and rounds > 5 + size // _VARIABLES_PER_ROUND:
            mip(problem, run, warm_start=run.plan)
            return
        if shares:
            _tighten(shares, search, run)
        _search_round(search, run, rounds)


def _offer_first(problem: CheapPath, run: Run, bought: Mask) -> float:
    """Offer these edges or, with no time to value them, a forest on all pairs, which is quick."""
    network = problem.network
    try:
        with overtime(run):
            return run.offer(problem.plan(bought))
    except OutOfTime:
        run.note("there was no time to value a better plan, so this one joins every pair")
        run.offer(
            problem.plan(steiner_forest(network.graph, network.cost, problem.pair_numbers)[0])
        )
        raise


def _tighten(shares: CostShares, search: Search, run: Run) -> None:
    for _ in range(_STEPS_PER_ROUND):
        if run.finished:
            return
        run.prove(min(shares.advance(), search.value))
    search.settle(shares.load >= run.rng.uniform(0.5, 1.0))


def _search_round(search: Search, run: Run, rounds: int) -> None:
    before = search.value
    if not run.finished and (rounds < 10 or rounds % 5 == 0):
        search.restart(float(np.exp(run.rng.uniform(-0.7, 0.7))))
    for _ in range(4):
        if not run.finished:
            search.shake()
    if not run.finished and (rounds == 1 or search.value < before):
        search.rebuild()
