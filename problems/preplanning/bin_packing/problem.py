"""The problem, its plan, and the judge of plans."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core import importance
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InputError, PlanError, TooLargeError, located, unknown_name
from stochnet.core.jsonable import check_keys
from stochnet.core.problem import FrozenProblem
from stochnet.core.sampling import EVALUATION_SAMPLES, MOST_OUTCOMES, Estimate, evaluation_rng
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems import checks
from stochnet.problems.preplanning.bin_packing.items import (
    IndependentItems,
    Items,
    ListedItems,
    SampledItems,
)
from stochnet.problems.preplanning.bin_packing.sizes import decreasing, exact, spelled

RULES = ("first-fit-decreasing", "best-fit-decreasing", "minimum-slack", "best-of-three")

Bins = list[list[int]]
"""A packing: the sizes in each bin, in units."""

_BATCH_CELLS = 1 << 17
_EVALUATION_CELLS = 2_000_000
_FEWEST_SAMPLES = 20
_DEAR = 20
_NEGLIGIBLE_COST = 1e-6


@dataclass(frozen=True)
class BinPackingPlan:
    bins: int
    """How many are bought now."""
    rule: str = "best-of-three"
    """How the items are packed once they are known."""
    packings: tuple[tuple[tuple[Any, ...], ...], ...] = ()
    """Packings, as the sizes in each bin, that replace the rule where just those items turn up."""


def samples_to_value(n_items: int) -> int:
    """Return how many outcomes value a plan: fewer if they are large, and so vary less."""
    return min(EVALUATION_SAMPLES, max(_FEWEST_SAMPLES, _EVALUATION_CELLS // max(1, n_items)))


def _unseen_bins(counts: Ints, weights: Floats | None, bought: int) -> float:
    """Return how many bins an outcome lies beyond those drawn, times the weight it would have."""
    beyond = max(1.0, float(np.std(counts)) / 3)  # as in the tail of a normal law
    if weights is None:
        return beyond
    fuller = weights[counts == counts.max()].min()
    emptier = weights[counts == counts.min()].mean() if counts.min() > bought else 0.0
    return beyond * float(max(fuller, emptier))


class PreplanBinPacking(FrozenProblem):
    """Buy bins now for 1 each, or for `inflation` each once the items are known.

    `items` is a list of independent items, each a size or a mapping from sizes to probabilities,
    and present with `probability`: one number, or one each. Or it is a function that draws one
    outcome's sizes from a numpy generator. Or give `scenarios`, each ``(probability, sizes)``.
    """

    kind = "preplan-bin-packing"
    plan_type = BinPackingPlan

    def __init__(
        self,
        items: Any = None,
        inflation: float | None = None,
        *,
        capacity: Any = 1,
        probability: Any = None,
        scenarios: Iterable[Any] | None = None,
    ) -> None:
        self.inflation = checks.non_negative(inflation, "the inflation")
        if (room := exact(capacity, "the capacity")) < 1e-100:
            raise InputError("the capacity must be positive")
        if (items is None) == (scenarios is None):
            raise InputError("give either items or scenarios")
        if scenarios is None and not callable(items) and not isinstance(items, Items):
            items = IndependentItems(items, 1.0 if probability is None else probability, room)
        elif probability is not None:
            raise InputError("a probability applies only to a list of items")
        elif scenarios is not None:
            items = ListedItems.of(scenarios, room)
        self.items: Items = SampledItems(items, room) if callable(items) else items
        self.scale = self.items.scale
        self.capacity = spelled(self.scale.capacity)

    @cached_property
    def listed(self) -> tuple[Floats, Ints] | None:
        """The distinct outcomes' probabilities, and their decreasing sizes in units, if few."""
        if (found := self.items.listed()) is None:
            return None
        probabilities, rows = found[0][found[0] > 0], decreasing(found[1][found[0] > 0])
        numbers: dict[bytes, int] = {}
        same = [numbers.setdefault(row.tobytes(), len(numbers)) for row in rows]
        merged = np.bincount(same, probabilities).astype(np.float64)
        return merged, rows[np.unique(same, return_index=True)[1]]

    def outcomes(self) -> tuple[Floats, Ints]:
        """Return `listed`, or refuse."""
        if self.listed is None:
            raise TooLargeError(
                f"the outcomes cannot be listed (the limit is {MOST_OUTCOMES:,}); "
                "the methods saa and auto sample them"
            )
        return self.listed

    def batches(self, rng: np.random.Generator, count: int) -> Iterator[Ints]:
        """Draw `count` outcomes, as rows of decreasing sizes in units, a few at a time."""
        step = 1
        while count > 0:
            rows = decreasing(self.items.draw(rng, min(step, count)))
            count -= len(rows)
            step = max(1, min(4 * step, 1024, _BATCH_CELLS // max(1, rows.shape[1])))
            yield rows

    def evaluate(self, plan: BinPackingPlan | Mapping[str, Any]) -> float:
        return self.estimate(plan).value

    def estimate(self, plan: Any, rng: np.random.Generator | None = None) -> Estimate:
        plan = self.as_plan(plan)
        bins_used = self.bin_counter(plan)

        def costs(counts: Ints) -> Floats:
            return self.inflation * np.maximum(counts - float(plan.bins), 0)

        if self.listed is not None:
            probabilities, rows = self.listed
            return Estimate(plan.bins + math.fsum(probabilities * costs(bins_used(rows))))
        if isinstance(self.items, IndependentItems) and plan.bins >= len(self.items.choices):
            return Estimate(float(plan.bins))
        counts, weights = self._sampled_counts(bins_used, rng or evaluation_rng())
        surprise = self.inflation * _unseen_bins(counts, weights, plan.bins)
        return Estimate.of(costs(counts), weights).allowing_for(surprise).plus(plan.bins)

    def _sampled_counts(
        self, bins_used: Callable[[Ints], Ints], rng: np.random.Generator
    ) -> tuple[Ints, Floats | None]:
        """Return the bins used in drawn outcomes, and their weights unless those are equal."""
        if not (isinstance(self.items, IndependentItems) and self._proposals):
            return np.concatenate([bins_used(rows) for rows in self.valuing_batches(rng)]), None
        width = len(self.items.choices)
        batches = self.items.weighted_batches(
            self._proposals, rng, samples_to_value(width), max(1, _BATCH_CELLS // width)
        )
        counts, weights = zip(*((bins_used(decreasing(r)), w) for r, w in batches), strict=True)
        return np.concatenate(counts), np.concatenate(weights)

    @cached_property
    def _proposals(self) -> list[importance.Law]:
        """Other chances to draw with, where bins are so dear that a rare overflow matters."""
        if not isinstance(self.items, IndependentItems) or self.inflation <= _DEAR:
            return []
        samples = samples_to_value(len(self.items.choices))
        return self.items.towards_overflow(samples, _NEGLIGIBLE_COST / self.inflation)

    def valuing_batches(self, rng: np.random.Generator | None = None) -> Iterator[Ints]:
        """Draw as many outcomes as value a plan, with their true chances."""
        drawn = 0
        for rows in self.batches(rng or evaluation_rng(), EVALUATION_SAMPLES):
            yield rows
            if (drawn := drawn + len(rows)) >= samples_to_value(rows.shape[1]):
                return

    def bin_counter(self, plan: BinPackingPlan) -> Callable[[Ints], Ints]:
        """Check a plan, and return a function from outcomes to the bins that it fills in each."""
        from stochnet.problems.preplanning.bin_packing.packing import bin_counts

        given = self.given_packings(plan)

        def bins_used(rows: Ints) -> Ints:
            checkpoint(GRACE_SECONDS)
            counts = bin_counts(plan.rule, rows, self.scale.room, min(plan.bins, rows.shape[1]))
            for k, row in enumerate(rows if given else ()):
                if (bins := given.get(tuple(row[row > 0].tolist()))) is not None:
                    counts[k] = len(bins)
            return counts

        return bins_used

    def as_plan(self, plan: Any) -> BinPackingPlan:
        if isinstance(plan, Mapping):
            plan = {"rule": BinPackingPlan.rule, "packings": ()} | dict(plan)
        return super().as_plan(plan)

    def given_packings(self, plan: BinPackingPlan) -> dict[tuple[int, ...], Bins]:
        """Check a plan, and return its packings by their decreasing sizes."""
        found: dict[tuple[int, ...], Bins] = {}
        try:
            if not checks.non_negative(plan.bins, "bins").is_integer():
                raise InputError(f"bins must be a whole number, not {plan.bins!r}")
            if plan.rule not in RULES:
                raise unknown_name("rule", plan.rule, RULES)
            for k, packing in enumerate(checks.items(plan.packings, "packings"), 1):
                with located(f"packing {k}"):
                    bins = [self._bin(sizes) for sizes in checks.items(packing, "it")]
                found[tuple(sorted((size for one in bins for size in one), reverse=True))] = bins
        except InputError as error:
            raise PlanError(str(error)) from None
        return found

    def spell(self, bins: Bins) -> tuple[tuple[Any, ...], ...]:
        """Return a packing with the input's own sizes."""
        return tuple(tuple(map(self.scale.size, sizes)) for sizes in bins)

    def over(self, rows: Ints, inflation: float | None = None) -> Self:
        """Return the problem whose equally likely outcomes are `rows`, in this one's units."""
        items = ListedItems(self.scale, np.full(len(rows), 1 / len(rows)), rows)
        return type(self)(items, self.inflation if inflation is None else inflation)

    def describe(self, plan: BinPackingPlan) -> dict[str, float]:
        return {"bins": plan.bins}

    def replace(self, *, inflation: float | None = None, probability: Any = None) -> Self:
        """Return this problem with another inflation, or other chances for its items."""
        inflation = self.inflation if inflation is None else inflation
        if probability is None or not isinstance(self.items, IndependentItems):
            return type(self)(self.items, inflation, probability=probability)
        return self.from_json(self.to_json() | {"inflation": inflation, "probability": probability})

    def to_json(self) -> dict[str, Any]:
        return {"capacity": self.capacity, "inflation": self.inflation} | self.items.to_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["inflation"], ["capacity", "items", "probability", "scenarios"])
        return cls(**data)

    def __repr__(self) -> str:
        return f"<{self.kind}: capacity {self.capacity}, inflation {self.inflation:g}>"

    def _bin(self, sizes: Any) -> list[int]:
        amounts = [exact(size, "a size") for size in checks.items(sizes, "a bin")]
        for size in amounts if self.scale.is_exact else ():
            if size % self.scale.unit:
                raise InputError(f"no item has the size {spelled(size)}")
        units = [self.scale.units(size) for size in amounts if size]
        if sum(units) > self.scale.room:
            raise InputError(f"the bin {list(sizes)} holds more than {self.capacity}")
        return units
