"""Expectations over too many outcomes to list: exact when they are few, and sampled otherwise."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stochnet.core import importance
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import TooLargeError

MOST_OUTCOMES = 4096
EVALUATION_SAMPLES = 2000

_BATCH_CELLS = 1 << 21
_UNSEEN = 2
"""An error allows for this many draws of an outcome that never came."""
_FEW = 10


class Estimate(NamedTuple):
    """An expected cost. It is exact if `stderr` is None."""

    value: float
    stderr: float | None = None
    samples: int = 0

    @classmethod
    def of(cls, costs: Floats, weights: Floats | None = None) -> "Estimate":
        """Return the mean of two or more independent draws, with importance `weights` if any."""
        count = len(costs)
        if weights is None:
            spread = float(np.std(costs, ddof=1))
            return cls(float(np.mean(costs)), spread / math.sqrt(count), count)
        mean = float(np.average(costs, weights=weights))
        spread = math.hypot(*(weights / weights.mean() * (costs - mean))) / math.sqrt(count - 1)
        return cls(mean, spread / math.sqrt(count), count)

    def allowing_for(self, surprise: float) -> "Estimate":
        """Keep the error wide enough for an undrawn outcome that moves the cost by `surprise`.

        One that is likely enough to matter by k such errors is missed with a chance of exp(−2k).
        """
        if self.stderr is None:
            return self
        return self._replace(stderr=max(self.stderr, _UNSEEN * surprise / self.samples))

    def plus(self, certain: float) -> "Estimate":
        """Add a cost that does not depend on the outcome, such as the first stage's."""
        return self._replace(value=self.value + float(certain))


def hardly_vary(costs: Floats) -> bool:
    """Whether so few draws differ from the rest that their variance says little."""
    usual = np.isclose(costs, np.median(costs), rtol=1e-9, atol=0.0)
    return int(np.count_nonzero(~usual)) < min(_FEW, len(costs) / 2)


def evaluation_rng() -> np.random.Generator:
    """Return the stream on which plans are judged. It is fixed, and no seed leads to it."""
    return np.random.default_rng(np.random.SeedSequence(0, spawn_key=(2**32 - 1, 2**32 - 1)))


class Independent:
    """Things that each turn up with a chance of their own. An outcome is a mask over them."""

    def __init__(self, chances: Floats) -> None:
        self.chances = chances
        self.uncertain = np.flatnonzero((chances > 0) & (chances < 1))
        self._batch = max(1, _BATCH_CELLS // max(1, len(chances)))

    def are_few(self, most: int = MOST_OUTCOMES) -> bool:
        """Whether there are at most `most` outcomes."""
        return len(self.uncertain) < most.bit_length()

    def outcomes(self, most: int = MOST_OUTCOMES, instead: str = "saa") -> tuple[Floats, Mask]:
        """Return every outcome's probability, and the outcomes as rows."""
        count = len(self.uncertain)
        if not self.are_few(most):
            raise TooLargeError(
                f"there are 2^{count} outcomes, and at most {most:,} can be listed; "
                f"the method {instead} samples them"
            )
        present = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(np.bool_)
        masks = np.tile(self.chances >= 1, (len(present), 1))
        masks[:, self.uncertain] = present
        chances = self.chances[self.uncertain]
        return np.where(present, chances, 1 - chances).prod(axis=1), masks

    def draw(self, rng: np.random.Generator, count: int) -> Mask:
        """Return `count` random outcomes as rows."""
        return rng.random((count, len(self.chances))) < self.chances

    def batches(self, rng: np.random.Generator, count: int) -> Iterator[Mask]:
        """As `draw`, a few megabytes at a time."""
        for done in range(0, count, self._batch):
            yield self.draw(rng, min(self._batch, count - done))

    def expectation(
        self,
        costs: Callable[[Mask], Floats],
        rng: np.random.Generator | None = None,
        *,
        most: int = MOST_OUTCOMES,
        samples: int = EVALUATION_SAMPLES,
        alone: Floats | None = None,
    ) -> Estimate:
        """Return the mean of ``costs(rows of outcomes)``; exact if there are at most `most`.

        Otherwise the samples come from `rng`, by default the evaluation stream, and rare things
        are drawn more often than their due. `alone` is what each thing costs if no other turns up;
        together they must cost no more than a small multiple of the sum.
        """
        if self.are_few(most):
            probabilities, masks = self.outcomes(most)
            return Estimate(math.fsum(probabilities * costs(masks)))
        if alone is not None and not alone.any():
            return Estimate(0.0)
        found, weights = self._sample(costs, rng or evaluation_rng(), samples, alone)
        estimate = Estimate.of(found, weights)
        # Every thing is seen, but the outcome in which many are absent at once may not be.
        # Fewer samples are taken only of large outcomes, where that is all the less likely.
        share = 1.0 if hardly_vary(found) else samples / EVALUATION_SAMPLES
        return estimate.allowing_for(share * estimate.value)

    def _sample(
        self,
        costs: Callable[[Mask], Floats],
        rng: np.random.Generator,
        count: int,
        alone: Floats | None,
    ) -> tuple[Floats, Floats | None]:
        """Return the costs of drawn outcomes, and their weights unless those are equal."""
        law = [np.column_stack([self.chances, 1 - self.chances])]
        effects = np.ones(len(self.chances)) if alone is None else alone
        if not (proposals := importance.boosted(law, [effects[:, None]], count)):
            return np.concatenate([costs(masks) for masks in self.batches(rng, count)]), None
        batches = importance.weighted_batches(law, proposals, rng, count, self._batch)
        found, weights = zip(*((costs(states == 0), w) for [states], w in batches), strict=True)
        return np.concatenate(found), np.concatenate(weights)


def merged(masks: Mask) -> tuple[Floats, Mask]:
    """Return sampled outcomes as scenarios: each distinct row's share, and those rows."""
    distinct, counts = np.unique(masks, axis=0, return_counts=True)
    return counts / len(masks), distinct
