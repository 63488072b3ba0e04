"""The Steiner kinds on road-like graphs of any size."""

import numpy as np

import stochnet as sn
from stochnet.instances.random_graphs import road_network
from stochnet.instances.steiner import cheap_path


def _roads(nodes):
    """Return a network, and a function that draws some of its nodes other than 0."""
    rng = np.random.default_rng(0)
    network, _ = road_network(rng, nodes)
    return network, lambda count: (1 + rng.choice(nodes - 1, count, replace=False)).tolist()


def steiner(nodes) -> sn.Steiner:
    network, some = _roads(nodes)
    return sn.Steiner(network, some(nodes // 20))


def stochastic_steiner(nodes, scenarios=100, terminals=10) -> sn.StochasticSteiner:
    network, some = _roads(nodes)
    drawn = [sn.Scenario(1 / scenarios, some(terminals), 2.5) for _ in range(scenarios)]
    return sn.StochasticSteiner(network, 0, drawn)


def network_design(nodes, scenarios=100, terminals=10) -> sn.StochasticNetworkDesign:
    fixed = stochastic_steiner(nodes, scenarios, terminals)
    return sn.StochasticNetworkDesign.from_steiner(fixed, unit_cost=0.4)


def multistage(nodes, branches=4) -> sn.MultistageSteiner:
    """Four stages, and 8 terminals in each last outcome."""
    network, some = _roads(nodes)

    def outcomes(stages):
        if not stages:
            return [sn.Outcome(1 / branches, some(8), 1.7) for _ in range(branches)]
        return [sn.Outcome(1 / branches, (), 1.7, outcomes(stages - 1)) for _ in range(branches)]

    return sn.MultistageSteiner(network, 0, outcomes(2))


def pairs(nodes, rooted=False) -> sn.CheapPath:
    rng = np.random.default_rng(0)
    return cheap_path.random_instance(rng, nodes, nodes // 5, 0.03 * nodes, rooted=rooted)


def prizes(nodes) -> sn.PrizeCollectingSteiner:
    network, some = _roads(nodes)
    return sn.PrizeCollectingSteiner(network, {v: 20 + v % 330 for v in some(3 * nodes // 10)})
