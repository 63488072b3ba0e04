"""Each row against all the others on its instance: its ratio, and what contradicts it."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stochnet.benchmarking.rows import Row
from stochnet.core.gaps import OPTIMALITY_GAP
from stochnet.core.result import format_number, ratio_to

_TOLERANCE = 10 * OPTIMALITY_GAP
_STANDARD_ERRORS = 5
"""How far a sampled value may pass a bound. A normal error is larger once in 3 million times."""


class _Figure(NamedTuple):
    """A value or a bound, signed so that less is better."""

    signed: float
    slack: float
    whose: str

    def beats(self, other: "_Figure") -> bool:
        tolerance = _TOLERANCE * max(abs(self.signed), abs(other.signed))
        return self.signed + self.slack + tolerance < other.signed - other.slack

    def __str__(self) -> str:
        return self.whose


def judged(rows: Sequence[Row]) -> tuple[list[Row], list[str]]:
    """Return the rows with their ratios, and the contradictions among them."""
    by_instance: dict[str | None, list[Row]] = {}
    for row in rows:
        by_instance.setdefault(row.digest, []).append(row)
    by_instance.pop(None, None)
    evidence = {digest: _Evidence(own) for digest, own in by_instance.items()}
    faults = [fault for one in evidence.values() for fault in one.faults()]
    rated = [row if row.digest is None else evidence[row.digest].rated(row) for row in rows]
    return rated, list(dict.fromkeys(faults))


class _Evidence:
    """All that is known of one instance."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows, self.sense = rows, rows[0].sense or "min"
        self.sign = 1.0 if self.sense == "min" else -1.0
        self.known = next((row.known for row in rows if row.known), None)
        self.values = [self._value(row, row.value) for row in rows if row.value is not None]
        self.bounds = [self._bound(row, row.bound) for row in rows if row.bound is not None]
        if self.known and self.known.value is not None:
            words = f"the known {self.known.claim} value {format_number(self.known.value)}"
            figure = _Figure(self.sign * self.known.value, self.known.rounding, words)
            self.values += [figure] if self.known.is_attained(self.sense) else []
            self.bounds += [figure] if self.known.is_bound(self.sense) else []
        self.best_value = min(self.values, key=lambda one: one.signed + one.slack, default=None)
        self.best_bound = max(self.bounds, key=lambda one: one.signed - one.slack, default=None)
        self.reference, self.reference_is = self._reference()

    def _value(self, row: Row, value: float) -> _Figure:
        words = f"the value {format_number(value)} of {_who(row)}"
        # A sample that never varied, as a user's own kind may report, has no known error.
        error = math.inf if row.stderr == 0 else row.stderr or 0.0
        return _Figure(self.sign * value, _STANDARD_ERRORS * error, words)

    def _bound(self, row: Row, bound: float) -> _Figure:
        return _Figure(self.sign * bound, 0.0, f"the bound {format_number(bound)} of {_who(row)}")

    def _reference(self) -> tuple[float | None, str | None]:
        proved = [
            self.sign * r.value for r in self.rows if r.status == "optimal" and r.value is not None
        ]
        if proved:
            return self.sign * min(proved), "optimum"
        if self.known and self.known.is_attained(self.sense):
            return self.known.value, "optimum" if self.known.claim == "optimal" else "best known"
        if self.best_bound and self.best_value:
            figure, what = self.best_bound, "bound"
        elif self.best_value:
            figure, what = self.best_value, "best found"
        else:
            return None, None
        return self.sign * figure.signed, what

    def rated(self, row: Row) -> Row:
        figure, ratio = row.bound if row.status == "bound" else row.value, None
        if row.value is None and row.bicriterion:
            figure = row.bicriterion["cost"]
        if figure is not None and self.reference is not None:
            ratio = ratio_to(self.reference, figure, self.sense)
        return dataclasses.replace(
            row, reference=self.reference, reference_is=self.reference_is, ratio=ratio
        )

    def faults(self) -> Iterator[str]:
        name = self.rows[0].instance
        if self.best_value and self.best_bound and self.best_value.beats(self.best_bound):
            yield f"{name}: {self.best_value} beats {self.best_bound}"
        if self.best_value and self.known and self.known.claim == "infeasible":
            yield f"{name}: it is known to be infeasible, yet there is {self.best_value}"
        for row in self.rows:
            if (bound := row.details.get("disproved_bound")) is not None and row.value is not None:
                yield f"{name}: {self._value(row, row.value)} beats {self._bound(row, bound)}"
            if row.status == "infeasible" and self.best_value:
                yield f"{name}: {_who(row)} calls it infeasible, yet there is {self.best_value}"
            if broken := self._broken_guarantee(row):
                yield f"{name}: {broken}"

    def _broken_guarantee(self, row: Row) -> str | None:
        """Any plan's value shows a guarantee broken, since the optimum is at least as good."""
        value, factor = row.value, row.guarantee
        if value is None and row.bicriterion:
            value, factor = row.bicriterion["cost"], row.bicriterion["guarantee"]
        if value is None or factor is None or row.randomized or self.best_value is None:
            return None
        best, scale = self.best_value, factor**self.sign
        promised = _Figure(best.signed * scale, best.slack * scale, "")
        if self.sign * best.signed >= 0 and promised.beats(own := self._value(row, value)):
            return f"{own} breaks its guarantee of {factor:.6g}, given {best}"
        return None


def _who(row: Row) -> str:
    return f"{row.label} with the seed {row.seed}" if row.seed else f"{row.label}"
