"""The three ways to say which items turn up. An outcome is a row of sizes; 0 is no item."""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from stochnet.core import importance
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InputError, located
from stochnet.core.sampling import MOST_OUTCOMES
from stochnet.core.stopping import call_users
from stochnet.problems import checks
from stochnet.problems.preplanning.bin_packing.sizes import (
    Scale,
    as_rows,
    check_count,
    exact,
    spelled,
)

_MOST_LISTED_CELLS = 2_000_000

Law = list[tuple[Fraction, float]]


class IndependentItems:
    """Each item is present with a chance of its own, and then has one of a few sizes."""

    def __init__(self, items: Any, probability: Any, capacity: Fraction) -> None:
        self.laws: list[Law] = []
        for i, item in enumerate(checks.items(items, "items"), 1):
            with located(f"item {i}"):
                self.laws.append(_law(item))
        check_count(len(self.laws))
        self.presence = checks.chances(probability, len(self.laws), "item")
        self.scale = Scale.of(capacity, (size for law in self.laws for size, _ in law))
        self.choices: list[tuple[Ints, Floats]] = []
        """For each item, its possible sizes in units, and their probabilities."""
        for i, (law, present) in enumerate(zip(self.laws, self.presence, strict=True), 1):
            shares, total = {0: 1 - present}, math.fsum(share for _, share in law)
            for size, share in law:
                with located(f"item {i}"):
                    units = self.scale.units(size)
                shares[units] = shares.get(units, 0.0) + present * share / total
            sizes, chances = zip(*((s, p) for s, p in shares.items() if p > 0), strict=True)
            self.choices.append((np.array(sizes, dtype=np.int64), np.array(chances)))
        self.law: importance.Law = []
        self._groups = []  # items with equally many choices are drawn together
        for count in sorted({len(sizes) for sizes, _ in self.choices}):
            group = [choice for choice in self.choices if len(choice[0]) == count]
            table, weights = map(np.array, zip(*group, strict=True))
            self.law.append(weights)
            self._groups.append((table, weights.cumsum(axis=1)[:, :-1]))

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        columns = [np.zeros((count, 0), dtype=np.int64)]
        for sizes, limits in self._groups:
            chance = rng.random((count, len(sizes)))
            drawn = np.tile(sizes[:, 0], (count, 1))
            for level in range(limits.shape[1]):
                drawn = np.where(chance >= limits[:, level], sizes[:, level + 1], drawn)
            columns.append(drawn)
        return np.hstack(columns)

    def towards_overflow(self, samples: int, rarest: float) -> list[importance.Law]:
        """Return proposals that favour rare sizes, and large totals down to the chance `rarest`."""
        loads = [sizes.astype(np.float64) for sizes, _ in self._groups]
        alike = [np.ones_like(load) for load in loads]  # any item may tip a bin over
        rare = (importance.boosted(self.law, alike, samples, extra) for extra in (1, 3))
        return [*chain.from_iterable(rare), *importance.tilted(self.law, loads, rarest)]

    def weighted_batches(
        self, proposals: list[importance.Law], rng: np.random.Generator, count: int, batch: int
    ) -> Iterator[tuple[Ints, Floats]]:
        """Yield outcomes that are drawn with the help of `proposals`, and their weights."""
        for states, weights in importance.weighted_batches(self.law, proposals, rng, count, batch):
            tables = zip(self._groups, states, strict=True)
            yield (
                np.hstack([sizes[np.arange(len(sizes)), at] for (sizes, _), at in tables]),
                weights,
            )

    def listed(self) -> tuple[Floats, Ints] | None:
        counts = [len(sizes) for sizes, _ in self.choices]
        if sum(map(math.log2, counts)) > math.log2(MOST_OUTCOMES):
            return None
        if (count := math.prod(counts)) > 1 and count * len(counts) > _MOST_LISTED_CELLS:
            return None
        rest, probabilities = np.arange(count), np.ones(count)
        rows = np.zeros((count, len(counts)), dtype=np.int64)
        for i, (sizes, chances) in enumerate(self.choices):
            rest, choice = np.divmod(rest, len(sizes))
            rows[:, i], probabilities = sizes[choice], probabilities * chances[choice]
        return probabilities, rows

    def to_json(self) -> dict[str, Any]:
        items = [
            spelled(law[0][0]) if len(law) == 1 else [(spelled(size), p) for size, p in law]
            for law in self.laws
        ]
        one = len(set(self.presence)) == 1
        return {"items": items, "probability": self.presence[0] if one else self.presence}


class ListedItems:
    """Scenarios, each with its probability."""

    def __init__(self, scale: Scale, probabilities: Floats, rows: Ints) -> None:
        self.scale, self.probabilities, self.rows = scale, probabilities, rows

    @classmethod
    def of(cls, scenarios: Any, capacity: Fraction) -> "ListedItems":
        probabilities, outcomes, rows = [], [], []
        for k, scenario in enumerate(checks.items(scenarios, "scenarios"), 1):
            with located(f"scenario {k}"):
                probability, sizes = checks.record(scenario, ["probability", "sizes"]).values()
                outcomes.append([exact(size, "a size") for size in checks.items(sizes, "sizes")])
            probabilities.append(probability)
        scale = Scale.of(capacity, (size for sizes in outcomes for size in sizes))
        for k, sizes in enumerate(outcomes, 1):
            with located(f"scenario {k}"):
                rows.append(scale.all_units(sizes))
        return cls(scale, checks.distribution(probabilities), as_rows(rows))

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        return self.rows[rng.choice(len(self.rows), count, p=self.listed()[0])]

    def listed(self) -> tuple[Floats, Ints]:
        return self.probabilities / self.probabilities.sum(), self.rows

    def to_json(self) -> dict[str, Any]:
        return {
            "scenarios": [
                {"probability": p, "sizes": [self.scale.size(units) for units in row if units]}
                for p, row in zip(self.probabilities.tolist(), self.rows.tolist(), strict=True)
            ]
        }


class SampledItems:
    """A function that draws one outcome's sizes."""

    def __init__(self, sample: Callable[[np.random.Generator], Any], capacity: Fraction) -> None:
        self.sample, self.scale = sample, Scale.of(capacity, None)

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        with located("the sampling function"):
            return as_rows(
                [self.scale.drawn_units(call_users(self.sample, rng)) for _ in range(count)]
            )

    def listed(self) -> None:
        return None

    def to_json(self) -> dict[str, Any]:
        raise InputError("a sampling function cannot be written as JSON; list scenarios instead")


Items = IndependentItems | ListedItems | SampledItems


def _law(item: Any) -> Law:
    if not isinstance(item, Mapping | tuple | list):
        return [(exact(item, "the size"), 1.0)]
    pairs = item.items() if isinstance(item, Mapping) else item
    records = [tuple(checks.record(pair, ["size", "probability"]).values()) for pair in pairs]
    chances = checks.distribution([chance for _, chance in records]).tolist()
    return [(exact(size, "a size"), p) for (size, _), p in zip(records, chances, strict=True)]
