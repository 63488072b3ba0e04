"""Generated stochastic Steiner tree instances."""

import numpy as np

from stochnet.instances.catalogue import Size, generator
from stochnet.instances.random_graphs import random_probabilities, road_network
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner


@generator(StochasticSteiner)
def generate(rng: np.random.Generator, size: Size) -> StochasticSteiner:
    """A road-like network in which each scenario's demand gathers round one place."""
    n_nodes, n_scenarios, n_terminals = (16, 5, 3) if size == "small" else (200, 100, 10)
    network, points = road_network(rng, n_nodes)
    scenarios = []
    for probability in random_probabilities(rng, n_scenarios):
        pull = np.exp(-4 * np.linalg.norm(points[1:] - rng.random(2), axis=1))
        terminals = 1 + rng.choice(n_nodes - 1, n_terminals, replace=False, p=pull / pull.sum())
        inflation = round(rng.uniform(1.5, 3.0), 1)
        scenarios.append(Scenario(probability, sorted(terminals.tolist()), inflation))
    return StochasticSteiner(network, 0, scenarios)
