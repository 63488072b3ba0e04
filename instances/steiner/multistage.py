"""Generated multi-stage Steiner tree instances, and those made from other kinds' files."""

from typing import Any

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, UnsuitedError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.random_graphs import random_probabilities, road_network
from stochnet.problems.steiner.multistage import MultistageSteiner, Outcome
from stochnet.problems.steiner.stochastic import StochasticSteiner
from stochnet.problems.steiner.tree import Steiner


@recast(StochasticSteiner, MultistageSteiner)
def from_two_stages(problem: StochasticSteiner, *, inflation: Any = None) -> MultistageSteiner:
    """Each scenario becomes an outcome of the second stage."""
    if problem.budgets:
        raise UnsuitedError(
            "budgets cannot be kept here; use the method auto of stochastic-steiner"
        )
    if inflation is not None:
        problem = problem.replace(inflation=inflation)
    if not problem.has_proportional_costs():
        raise UnsuitedError(
            "a scenario's prices must be today's costs times one factor here; "
            "set one with --inflation, or use the method auto of stochastic-steiner"
        )
    factors = problem.recourse_costs.sum(axis=1) / (problem.network.cost.sum() or 1.0)
    outcomes = [
        Outcome(
            s.probability, s.terminals, factor if s.inflation is None else s.inflation, name=s.name
        )
        for s, factor in zip(problem.scenarios, factors.tolist(), strict=True)
    ]
    return MultistageSteiner(problem.network, problem.root, outcomes)


@recast(Steiner, MultistageSteiner)
def from_steiner(problem: Steiner, *, inflation: Any = None) -> MultistageSteiner:
    """The first terminal is the root. Two stages each halve the list of those that are needed."""
    if inflation is None or not problem.terminals:
        raise InputError("multistage-steiner needs --inflation, and a terminal to be the root")

    def halves(terminals: tuple[Any, ...]) -> list[tuple[Any, ...]]:
        return [terminals[: len(terminals) // 2], terminals[len(terminals) // 2 :]]

    outcomes = [
        Outcome(0.5, (), inflation, [Outcome(0.5, part, inflation) for part in halves(half)])
        for half in halves(problem.terminals[1:])
    ]
    return MultistageSteiner(problem.network, problem.terminals[0], outcomes)


@generator(MultistageSteiner)
def generate(rng: np.random.Generator, size: Size) -> MultistageSteiner:
    """A road-like network in which each stage narrows down where the demand will gather."""
    n_nodes, widths, n_terminals = (9, [3, 2], 2) if size == "small" else (200, [5, 4, 4], 8)
    network, points = road_network(rng, n_nodes)

    def outcomes(widths: list[int], centre: Floats, spread: float) -> list[Outcome]:
        drawn = []
        for probability in random_probabilities(rng, widths[0]):
            place = centre + spread * rng.uniform(-1, 1, 2)
            inflation = round(rng.uniform(1.2, 2.2), 1)
            if widths[1:]:
                drawn.append(
                    Outcome(probability, (), inflation, outcomes(widths[1:], place, spread / 2))
                )
                continue
            pull = np.exp(-4 * np.linalg.norm(points[1:] - place, axis=1))
            nodes = 1 + rng.choice(n_nodes - 1, n_terminals, replace=False, p=pull / pull.sum())
            drawn.append(Outcome(probability, sorted(nodes.tolist()), inflation))
        return drawn

    return MultistageSteiner(network, 0, outcomes(widths, np.full(2, 0.5), 0.5))
