"""Boosted sampling and the reduction to maybecast, of Hayrapetyan, Swamy and Tardos (§4).

Let f be an edge's expected price when bought at the best times, and g its chance of being used in
the maybecast instance. At an outcome, f = min(1, Σ step · f of the next) and g = 1 − Π(1 − min(1,
step) · g of the next). So g ≤ f, and each level loses at most a factor 1 − 1/e, provided that
cutting a step down to 1 loses nothing: that is, if only last outcomes have a step above 1.
"""

import math
from typing import Any

import numpy as np

from stochnet.algorithms.maybecast.dependent.published import sampled_routes
from stochnet.algorithms.steiner.published import boosted_sampling
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.models.steiner.multistage import timed_plan
from stochnet.problems.maybecast.dependent import DependentMaybecast
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner

method(MultistageSteiner, "boosted-sampling")(boosted_sampling)


@method(MultistageSteiner, "maybecast-reduction")
def maybecast_reduction(problem: MultistageSteiner, run: Run) -> MultistagePlan:
    """Take the paths from dependent maybecast, and buy each edge when it is cheapest.

    This is the reduction of Hayrapetyan, Swamy and Tardos (§4).
    """
    problem.check_tables()
    tree, stages = problem.tree, problem.stages
    reduced = as_maybecast(problem)
    routes = map(sampled_routes(reduced, run).arcs, reduced.distribution.leaves.tolist())
    used = np.zeros((len(tree.leaves), len(problem.edges)), dtype=np.bool_)
    for edges, terminals in zip(used, tree.terminals.values(), strict=True):
        checkpoint()
        for _ in terminals:
            edges[next(routes) >> 1] = True

    run.randomized = True
    if steep := [o for o, below in enumerate(tree.children) if below and tree.step[o] > 1]:
        run.note(
            f"no guarantee: probability × inflation is above 1 in {tree.place(steep[0])}, "
            "which is not a last outcome"
        )
    else:  # the clients' own level is certain, and so costs the sampling algorithm nothing
        run.guarantee = 2 * stages / (1 - 1 / math.e) ** (stages - 1)
    return timed_plan(problem, used)


def as_maybecast(problem: MultistageSteiner) -> DependentMaybecast:
    """Return the instance with a branch for each outcome, and a client for each leaf's terminal."""
    tree, labels = problem.tree, problem.network.nodes.labels

    def branches(outcome: int) -> list[Any]:
        if outcome in tree.terminals:
            return [(1.0, labels[t]) for t in tree.terminals[outcome]]
        return [(min(1.0, tree.step[o]), branches(o)) for o in tree.children[outcome]]

    return DependentMaybecast(problem.network, problem.root, branches(0))
