"""Both objectives as chains of links, each of which multiplies an amount by one passability.

For ``upstream`` the amount is the chance of getting this far from the sea. For ``connectivity``
it is the habitat that a fish reaches beyond a barrier, in one direction. That is the same wherever
the fish set out, so two links a barrier serve all pairs of habitats.
"""

from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.spending import extra_prices, usable_options

JUNCTION = -1
"""The one option of a link that only adds up other links."""

_BUDGET_STEPS = 255
_MOST_FEEDERS = 4
_MOST_TIGHTENING = 1e-4


class Link(NamedTuple):
    """output = passability × input, where input = a constant + the outputs of `feeders`."""

    species: int
    feeders: list[int]
    passability: dict[int, float]
    """By option."""
    worth: float
    """What a unit of output adds to its species' objective."""
    least_input: float
    input_span: float
    part_span: dict[int, float]
    """By option: how far the input can rise on the money that the option leaves."""
    least: float
    span: float
    """In every plan within the budget, the output lies between `least` and `least` + `span`."""


class Chains:
    """A problem's links, each after its feeders, and each species' objective with no output."""

    def __init__(self, problem: BarrierRemoval) -> None:
        river = self._river = problem.river
        self.links: list[Link] = []
        self.constant = [0.0] * len(river.species)
        self._usable = usable_options(problem).tolist()
        extra, left = extra_prices(problem)
        share = np.clip(extra, 0, left) / left if left > 0 else np.zeros(len(extra))
        self._steps: list[int] = (share * _BUDGET_STEPS).astype(int).tolist()
        self._most_rise: list[Floats] = []
        """By link and budget. Prices are rounded down, and every branch gets the whole budget."""
        for k in range(len(river.species)):
            (self._from_the_sea if problem.objective == "upstream" else self._both_ways)(k)

    def _from_the_sea(self, k: int) -> None:
        river, link_at = self._river, dict[int, int]()
        for v in river.order.tolist():
            below = [] if (u := int(river.parent[v])) < 0 else [link_at[u]]
            passability = self._passability(v, river.up[k])
            link_at[v] = self._add(k, float(u < 0), below, passability, river.habitat[k, v])

    def _both_ways(self, k: int) -> None:
        river, habitat = self._river, self._river.habitat[k].tolist()
        self.constant[k] = sum(h * h for h in habitat)
        going_up: list[dict[int, int]] = [{} for _ in habitat]
        for v in river.order[::-1].tolist():
            if (u := int(river.parent[v])) >= 0:
                above, passability = list(going_up[v].values()), self._passability(v, river.up[k])
                going_up[u][v] = self._add(k, habitat[v], above, passability, habitat[u])
        going_down: list[list[int]] = [[] for _ in habitat]
        for u in river.order.tolist():
            ways_up = list(going_up[u].values())
            before, after = self._running_sums(k, ways_up), self._running_sums(k, ways_up[::-1])
            for v, left, right in zip(going_up[u], before, after[::-1], strict=True):
                others, passability = (
                    going_down[u] + left + right,
                    self._passability(v, river.down[k]),
                )
                going_down[v] = [self._add(k, habitat[u], others, passability, habitat[v])]

    def _running_sums(self, k: int, links: list[int]) -> list[list[int]]:
        """For each link, a few that add up to those before it: a wide confluence stays linear."""
        sums: list[list[int]] = [[]]
        for link in links[:-1]:
            sums.append([*sums[-1], link])
            if len(sums[-1]) > _MOST_FEEDERS:
                sums[-1] = [self._add(k, 0.0, sums[-1], {JUNCTION: 1.0}, 0.0)]
        return sums[: len(links)]

    def _passability(self, v: int, by_option: Floats) -> dict[int, float]:
        return {j: float(by_option[j]) for j in self._river.options(v) if self._usable[j]}

    def _add(
        self, k: int, constant: float, feeders: list[int], chances: dict[int, float], worth: float
    ) -> int:
        least_input = constant + sum(self.links[i].least for i in feeders)
        input_span = sum(self.links[i].span for i in feeders)
        input_rise = sum((self._most_rise[i] for i in feeders), np.zeros(_BUDGET_STEPS + 1))
        low, rise, part_span, span = min(chances.values()), np.zeros_like(input_rise), {}, 0.0
        for option, chance in chances.items():
            steps = 0 if option == JUNCTION else self._steps[option]
            on_the_rest, own = input_rise[: len(rise) - steps], (chance - low) * least_input
            np.maximum(rise[steps:], own + chance * on_the_rest, out=rise[steps:])
            part_span[option] = max(float(on_the_rest[-1]), _MOST_TIGHTENING * input_span)
            span = max(span, own + chance * part_span[option])
        self._most_rise.append(rise)
        inputs = least_input, input_span, part_span
        self.links.append(Link(k, feeders, chances, float(worth), *inputs, low * least_input, span))
        return len(self.links) - 1
