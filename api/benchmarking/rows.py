"""One run's record."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from stochnet.benchmarking.known import Known
from stochnet.core.gaps import relative_gap

FAILURES = ("unreadable", "error", "crashed", "timeout", "out-of-memory")
"""The statuses, beside a result's and ``skipped``, of runs that went wrong."""

_JUDGED = ("reference", "reference_is", "ratio")


@dataclass(frozen=True)
class Row:
    """One method on one instance with one seed. Whatever is unknown is None."""

    key: str
    """A digest of all that decides the run."""
    group: str
    instance: str
    status: str
    kind: str | None = None
    sense: str | None = None
    digest: str | None = None
    size: int | None = None
    known: Known | None = None
    label: str | None = None
    """The method's name in the tables."""
    method: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    seed: int | None = None
    solver: str | None = None
    time_limit: float | None = None
    value: float | None = None
    bound: float | None = None
    guarantee: float | None = None
    randomized: bool = False
    stderr: float | None = None
    seconds: float | None = None
    gigabytes: float | None = None
    notes: list[str] = field(default_factory=list)
    details: Mapping[str, float] = field(default_factory=dict)
    bicriterion: Mapping[str, Any] | None = field(default=None, repr=False)
    plan: Any = field(default=None, repr=False)
    """As JSON data, which ``problem.evaluate`` takes."""
    output: str = field(default="", repr=False)
    """The end of what the run printed, with the traceback of an error."""
    finished: str | None = field(default=None, repr=False)
    machine: Mapping[str, Any] = field(default_factory=dict, repr=False)
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)

    reference: float | None = None
    reference_is: str | None = None
    """``optimum``, ``best known``, ``bound`` or ``best found``: the first that the study has."""
    ratio: float | None = None
    """To `reference`, inverted when maximising. A bound's is at most 1."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    @property
    def promised_factor(self) -> float | None:
        """The guarantee on the plan's cost, unless it only repeats that a search ended in proof."""
        if self.value is None:
            return self.bicriterion["guarantee"] if self.bicriterion else None
        return (
            None if self.status == "optimal" and self.method in ("auto", "mip") else self.guarantee
        )

    @property
    def failed(self) -> bool:
        return self.status in FAILURES

    @property
    def slot(self) -> tuple[Any, ...]:
        """A study has one row in each slot."""
        return self.group, self.instance, self.label, self.seed

    @property
    def place(self) -> str:
        """Where it stands in the study, for a message."""
        method = f", {self.label}" if self.label else ""
        return f"{self.instance}{method}" + (f", seed {self.seed}" if self.seed else "")

    def stored(self) -> dict[str, Any]:
        """Return what a results file keeps: all but what depends on the other rows."""
        data = {f.name: getattr(self, f.name) for f in dataclasses.fields(self)}
        data["known"] = self.known and self.known._asdict()
        return {name: value for name, value in data.items() if name not in _JUDGED}

    def to_json(self) -> dict[str, Any]:
        judged = {name: getattr(self, name) for name in (*_JUDGED, "gap")}
        return self.stored() | {k: None if v == math.inf else v for k, v in judged.items()}

    @classmethod
    def from_stored(cls, data: Mapping[str, Any]) -> "Row":
        known = data.get("known")
        row = cls(**{**data, "known": known and Known(known["claim"], _number(known["value"]))})
        for name in ("value", "bound", "guarantee", "stderr", "seconds", "gigabytes", "size"):
            _number(getattr(row, name))
        if not all(isinstance(x, str) for x in (row.key, row.group, row.instance, row.status)):
            raise TypeError("a name must be text")
        return row


def _number(value: Any) -> float | None:
    if value is not None and not math.isfinite(value):
        raise ValueError("a number must be finite")
    return None if value is None else float(value)
