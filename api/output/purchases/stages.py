"""The occasions on which a plan buys edges, and the names that tables give to them and to nodes."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from stochnet.core.arrays import Floats
from stochnet.output import sheets
from stochnet.problems.steiner.multistage import MultistageSteiner
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteiner

NOW, LATER = "now", "later"


class Occasion(NamedTuple):
    name: str
    probability: float
    prices: Floats
    factor: float = 1.0
    """On `prices`, so that many occasions can share one array."""


def plan_keys(problem: Any) -> list[str]:
    """Return the key of the edges bought now, and then ``recourse`` if the plan lists any."""
    return [field.name for field in dataclasses.fields(problem.plan_type)]


def later_occasions(problem: Any) -> list[Occasion]:
    """Return one for each entry of the plan's recourse."""
    if isinstance(problem, MultistageSteiner):
        tree = problem.tree
        histories = tree.histories[1:]
        places = (tree.place(o) for o in range(1, len(tree.histories)))
        names = _own_names([history[-1].name for history in histories], places)
        return [
            Occasion(
                name,
                math.prod(outcome.probability for outcome in history),
                problem.network.cost,
                math.prod(outcome.inflation for outcome in history),
            )
            for name, history in zip(names, histories, strict=True)
        ]
    if isinstance(problem, StochasticNetworkDesign):
        problem = problem.steiner
    if not isinstance(problem, StochasticSteiner):
        return []
    numbers = map(str, range(1, len(problem.scenarios) + 1))
    names = _own_names([scenario.name for scenario in problem.scenarios], numbers)
    return list(map(Occasion, names, problem.probabilities.tolist(), problem.recourse_costs))


def _own_names(names: list[Any], others: Iterable[str]) -> list[str]:
    """The user's names serve only if they tell all occasions apart."""
    texts = [sheets.stored(name) for name in names if name is not None]
    return texts if len(set(texts) - {""}) == len(names) else list(others)
