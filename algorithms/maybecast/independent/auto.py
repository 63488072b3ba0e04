"""The best plan and bound for maybecast."""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.shortest import from_root
from stochnet.algorithms.maybecast.independent.ascent import ascent_bound
from stochnet.algorithms.maybecast.independent.gathering import gathered_tree
from stochnet.algorithms.maybecast.independent.local_search import TreeSearch
from stochnet.algorithms.maybecast.independent.sites import sites_of
from stochnet.algorithms.maybecast.independent.subsets import MOST_WORK, subset_dp, subset_work
from stochnet.algorithms.steiner.locality import renumbered
from stochnet.algorithms.steiner.sample_augment import sample_and_augment
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.maybecast.client_paths import route_count
from stochnet.models.methods import mip
from stochnet.problems.maybecast.independent import Maybecast

_QUICK_SUBSETS, _SUBSET_STEPS_PER_SECOND = 3e8, 5e8
_LARGEST_MIP = 60_000
_LARGEST_BALL = 500
"""Gathering searches a ball of unit demand from every node, so larger ones rule it out."""
_NODES_SEARCHED = 15_000
"""Smaller graphs are searched from several starts."""
_NODES_AT_FULL_EFFORT = 50_000
"""Larger graphs get half the overlap in the bound, and half the noisy sweeps."""
_SAMPLING_RATES = (0.5, 1.0, 2.0)
_NOISE = np.linspace(0.8, 0.0, 40, endpoint=False)


@method(Maybecast, "auto")
def auto(problem: Maybecast, run: Run) -> None:
    """Local search and dual ascent; then the dynamic program or the MIP, if small enough."""
    run.offer(problem.plan(from_root(problem)[1]))
    prove_by_moats(problem, run)
    if run.finished:
        return
    work = subset_work(problem)
    if work > _QUICK_SUBSETS:
        clients = zip(problem.client_nodes, problem.probabilities.tolist(), strict=True)
        with watchdog(run):
            local = Maybecast(renumbered(problem.network), problem.root, clients)
        _search(local, run)
    if run.finished:
        return
    if work <= max(_QUICK_SUBSETS, min(MOST_WORK, _SUBSET_STEPS_PER_SECOND * run.remaining)):
        subset_dp(problem, run)
    elif route_count(problem) <= _LARGEST_MIP:
        mip(problem, run, warm_start=run.plan)


def _search(problem: Maybecast, run: Run) -> None:
    n_nodes = len(problem.network.nodes)
    thrift = 1 if n_nodes <= _NODES_AT_FULL_EFFORT else 2
    shortest = TreeSearch(problem, from_root(problem)[1])
    search = min(shortest, _sampled(problem, run), key=TreeSearch.value)
    _offer(problem, run, search)
    run.prove(ascent_bound(problem, run, overlap=32 / thrift, growth=2.0))
    if n_nodes <= _LARGEST_BALL * (1 + problem.probabilities.sum()) and not run.finished:
        via, _, guarantee = gathered_tree(problem, run, "mettu-plaxton")
        search = min(search, TreeSearch(problem, via), key=TreeSearch.value)
        _offer(problem, run, search)
        run.guarantee = guarantee

    starts = min(max(_NODES_SEARCHED // n_nodes, 1), 20)
    for start in range(starts):
        if run.finished:
            return
        if start:
            search = _sampled(problem, run)
            run.prove(ascent_bound(problem, run, overlap=200, growth=1 + 1 / (1 + start)))
        else:
            search.descend(run, sweeps=2)
            _offer(problem, run, search)
        for noise in _NOISE[::thrift]:
            if not run.expired:
                search.sweep(run, noise)
        search.descend(run)
        _offer(problem, run, search)


def _sampled(problem: Maybecast, run: Run) -> TreeSearch:
    """Return the best of a few trees by sample-and-augment."""
    network, sites, trees = problem.network, sites_of(problem), []
    for rate in _SAMPLING_RATES:
        chances = -np.expm1(-rate * sites.load)
        _, up = sample_and_augment(
            network.graph, network.cost, problem.root_number, sites.nodes, chances, run.rng
        )
        trees.append(TreeSearch(problem, np.where(up < 0, -1, up ^ 1)))
    return min(trees, key=TreeSearch.value)


def _offer(problem: Maybecast, run: Run, search: TreeSearch) -> None:
    if run.value is None or search.value() < run.value * (1 - 1e-12):
        run.offer(problem.plan(search.via))
