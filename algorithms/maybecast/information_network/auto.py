"""The best plan and bound for an information network."""

from contextlib import suppress

import numpy as np

from stochnet.algorithms.maybecast.client_paths.bounds import prove_by_moats
from stochnet.algorithms.maybecast.client_paths.rerouting import reroute
from stochnet.algorithms.maybecast.client_paths.shortest import from_root
from stochnet.algorithms.maybecast.information_network.embedding import embedded_plan
from stochnet.algorithms.overtime import overtime
from stochnet.algorithms.steiner.sample_augment import sample_and_augment
from stochnet.algorithms.steiner.tree.dual_ascent import dual_ascent
from stochnet.core.errors import TooLargeError
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.maybecast.information_network import model_size
from stochnet.models.methods import mip
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.information_network import InformationNetwork
from stochnet.problems.submodular.set_functions import IndexedCoverage

_MOST_MIP_VARIABLES = 100_000
_MOST_STEPS_TO_REROUTE = 2_000_000
"""Every move looks at all the routes' edges."""
_CHANCES = (1.0, 0.5, 0.25, 0.1, 0.03)


@method(InformationNetwork, "auto")
def auto(problem: InformationNetwork, run: Run) -> None:
    """Trees and embeddings improved by rerouting, moat bounds, then the MIP if it is small."""
    with overtime(run):
        distance, via = from_root(problem)
        run.offer(problem.plan(via))
        away = distance[problem.client_numbers]
        run.prove(float(problem.function.subgradient(away) @ away))  # rings round the root
        for chance in _CHANCES:
            if not run.finished:
                run.offer(_sampled_tree(problem, chance, run))
    if not run.finished:
        prove_by_moats(problem, run)
    if isinstance(problem.function, IndexedCoverage):
        run.prove(_item_bound(problem, problem.function, run))

    size, rounds = model_size(problem), 0
    while not run.finished:
        if size <= _MOST_MIP_VARIABLES and rounds > size // 5000:
            mip(problem, run, warm_start=run.plan)
            return
        with watchdog(run):  # on a large plan, even setting up the moves takes seconds
            plan = _start(problem, run, rounds)
            if problem.numbered(plan).steps <= _MOST_STEPS_TO_REROUTE:
                plan = reroute(problem, plan, run.subrun(problem, 0.8 * run.remaining))
        with overtime(run):
            run.offer(plan)
        rounds += 1


def _start(problem: InformationNetwork, run: Run, rounds: int) -> PathsPlan:
    """Return the best plan at first; after that an embedding every third round, or else a tree."""
    best: PathsPlan = run.plan
    if not rounds:
        return best
    if not rounds % 3 and problem.numbered(best).steps <= _MOST_STEPS_TO_REROUTE:
        with suppress(TooLargeError):
            return embedded_plan(problem, problem.client_numbers, run)
    return _sampled_tree(problem, run.rng.choice(_CHANCES), run)


def _sampled_tree(problem: InformationNetwork, chance: float, run: Run) -> PathsPlan:
    network, homes = problem.network, problem.client_numbers
    chances = np.full(len(homes), chance)
    _, up = sample_and_augment(
        network.graph, network.cost, problem.root_number, homes, chances, run.rng
    )
    return problem.plan(np.where(up < 0, -1, up ^ 1))


def _item_bound(problem: InformationNetwork, h: IndexedCoverage, run: Run) -> float:
    """Each item travels on edges that join its clients to the root: at best, a Steiner tree."""
    graph, arc_cost, bound = problem.network.graph, per_arc(problem.network.cost), 0.0
    members, items = h.pairs
    for item in np.argsort(-h.weights, kind="stable"):
        if run.finished:
            break
        homes = graph.node_mask(problem.client_numbers[members[items == item]])
        tree_bound, _ = dual_ascent(graph, arc_cost, problem.root_number, homes, run)
        bound += h.weights[item] * tree_bound
    return bound
