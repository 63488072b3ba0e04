"""Network design instances: generated, or made from Steiner files."""

import numpy as np

from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.steiner import stochastic as stochastic_steiner
from stochnet.instances.steiner.tree import root_and_clients
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner
from stochnet.problems.steiner.tree import Steiner


@recast(StochasticSteiner, StochasticNetworkDesign)
def from_scenarios(problem: StochasticSteiner) -> StochasticNetworkDesign:
    """Each terminal sends one unit."""
    return StochasticNetworkDesign.from_steiner(problem, unit_cost=1.0)


@recast(Steiner, StochasticNetworkDesign)
def from_terminals(problem: Steiner) -> StochasticNetworkDesign:
    """One certain scenario at today's prices, in which each terminal sends a unit to the first."""
    root, others = root_and_clients(problem)
    return StochasticNetworkDesign(problem.network, root, [Scenario(1.0, others, 1.0)])


@generator(StochasticNetworkDesign)
def generate(rng: np.random.Generator, size: Size) -> StochasticNetworkDesign:
    """A stochastic Steiner instance, with demands that make routing about half of the cost."""
    steiner = stochastic_steiner.generate(rng, size)
    scenarios = [
        s._replace(
            terminals={t: int(rng.integers(1, 6)) for t in s.terminals},
            unit_inflation=round(rng.uniform(1.0, 2.0), 1),
        )
        for s in steiner.scenarios
    ]
    return StochasticNetworkDesign(steiner.network, steiner.root, scenarios, unit_cost=0.15)
