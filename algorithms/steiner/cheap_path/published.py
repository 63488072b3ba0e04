"""Sample-and-augment for rent-or-buy (Gupta, Kumar, Pál and Roughgarden)."""

import numpy as np

from stochnet.algorithms.steiner.sample_augment import tree_on_sample
from stochnet.algorithms.steiner.tree.forest import steiner_forest
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.pairs import common_end
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.cheap_path import CheapPath, CheapPathPlan

ROOTED_FACTOR = 4.0
"""2 for the tree on the sample, and 2 for the rent."""
PAIRS_FACTOR = 5.0
"""2 for the forest, whose cost shares are 3-strict (Fleischer, Könemann, Leonardi and Schäfer)."""


@method(CheapPath, "sample-and-augment")
def sample_and_augment(problem: CheapPath, run: Run) -> CheapPathPlan:
    """Mark each pair with chance inflation × probability, and buy a Steiner forest on those."""
    network = problem.network
    run.randomized = True
    run.guarantee = PAIRS_FACTOR if problem.root_number is None else ROOTED_FACTOR
    bought = buy_for_sample(
        network.graph, network.cost, problem.pair_numbers, problem.rates, run.rng
    )
    return problem.plan(bought)


def buy_for_sample(
    graph: Graph, cost: Floats, pairs: Ints, rates: Floats, rng: np.random.Generator
) -> Mask:
    """Return the edges to buy, if each row of `pairs` pays its rate × the cost of what it rents.

    In the mean, the plan is within `ROOTED_FACTOR` of the optimum if all pairs share an end, and
    otherwise within `PAIRS_FACTOR`.
    """
    if (root := common_end(pairs)) is None:
        return steiner_forest(graph, cost, pairs[rng.random(len(pairs)) < rates])[0]
    return tree_on_sample(graph, cost, root, pairs.sum(axis=1) - root, rates, rng).edges()
