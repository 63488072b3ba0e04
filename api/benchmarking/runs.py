"""The runs that a suite asks for, and the row that each leaves."""

import dataclasses
import hashlib
import json
import math
import pickle
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from stochnet.benchmarking.definitions import Definitions
from stochnet.benchmarking.instances import Instance, Loaded
from stochnet.benchmarking.known import KnownTable
from stochnet.benchmarking.rows import Row
from stochnet.benchmarking.suite import Entrant, Group, finite
from stochnet.core.errors import InputError, UnsuitedError
from stochnet.core.registry import FORMER_NAMES, present_name
from stochnet.core.workers import Job, Outcome
from stochnet.solving import solve

DEFAULTS = {"time_limit": 60.0, "seeds": [0], "solver": "highs"}

_GRACE_SHARE, _GRACE_SECONDS = 0.2, 5.0
_MEASURED = ("value", "bound", "guarantee", "randomized", "stderr", "seconds", "notes", "details")


class Planned(NamedTuple):
    """A run to be made. Its row lacks the outcome."""

    row: Row
    instance: Loaded
    settings: Mapping[str, Any]

    def job(self, definitions: Definitions, gigabytes: float) -> Job:
        limit = self.settings["time_limit"]
        hard_limit = self.settings.get("hard_limit", limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS)
        call = definitions.call(_run, self.instance, self.row)
        return Job(call, hard_limit, self.settings.get("memory_limit", gigabytes))

    def relabelled(self, earlier: Row) -> Row:
        """Return an earlier row of the same run, under this study's names and known value."""
        names = ("group", "instance", "label", "method", "known")
        return dataclasses.replace(earlier, **{name: getattr(self.row, name) for name in names})


def plan_runs(
    group: Group,
    source: Instance,
    instance: Loaded,
    overrides: Mapping[str, Any],
    definitions: Definitions,
) -> Iterator[Planned]:
    known = group.known
    if isinstance(known, KnownTable):
        known = known.find(source.file or instance.name, instance.settings)
    for entrant in group.entrants or [Entrant(name, name) for name in instance.methods]:
        settings = {**DEFAULTS, **group.settings, **entrant.settings, **overrides}
        method = present_name(entrant.method, instance.methods)
        decisive = [
            PurePosixPath(instance.name).name,
            instance.digest,
            _stored_name(method, instance),
            entrant.parameters,
            definitions.digest(instance.kind, method),
            {name: value for name, value in settings.items() if name != "seeds"},
        ]
        for seed in settings["seeds"]:
            row = Row(
                key=_digest([*decisive, seed]),
                group=group.name or instance.kind,
                instance=instance.name,
                status="unknown",
                kind=instance.kind,
                sense=instance.sense,
                digest=instance.digest,
                size=instance.size,
                known=known,
                label=entrant.label,
                method=entrant.method,
                parameters=entrant.parameters,
                seed=seed,
                solver=settings["solver"],
                time_limit=finite(settings["time_limit"]),
            )
            yield Planned(row, instance, settings)


def _stored_name(method: str, instance: Loaded) -> str:
    """A renamed method's runs keep their keys, so that an earlier study resumes."""
    former = FORMER_NAMES.get(method, method)
    return method if former in instance.methods else former


def told_apart(planned: Iterable[Planned]) -> list[Planned]:
    """Number the instances that share a name in a group, and drop a run that is listed twice."""
    namesakes: dict[tuple[str, str], list[str | None]] = {}
    by_place: dict[tuple[Any, ...], Planned] = {}
    for one in planned:
        digests = namesakes.setdefault((one.row.group, one.row.instance), [])
        if one.row.digest not in digests:
            digests.append(one.row.digest)
        if number := digests.index(one.row.digest):
            name = f"{one.row.instance} ({number + 1})"
            one = one._replace(row=dataclasses.replace(one.row, instance=name))
        if by_place.setdefault(one.row.slot, one).row.key != one.row.key:
            raise InputError(
                f"{one.row.place} is listed twice, with other settings; "
                "give each its own group or label"
            )
    return list(by_place.values())


def finished_row(row: Row, outcome: Outcome) -> Row:
    if outcome.ending == "returned":
        measured = pickle.loads(outcome.pickled)
    else:
        status = "error" if outcome.ending == "raised" else outcome.ending
        measured = {"status": status, "notes": [outcome.message], "seconds": outcome.seconds}
    return dataclasses.replace(
        row,
        **measured,
        **outcome.environment,
        gigabytes=outcome.gigabytes,
        output=outcome.output,
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
    )


def unreadable_row(group: Group, source: Instance, outcome: Outcome) -> Row:
    key = _digest([group.name, source.name, outcome.message])
    row = finished_row(Row(key, group.name or "-", source.name, "unknown"), outcome)
    return dataclasses.replace(row, status="unreadable", seconds=None, gigabytes=None)


def _digest(decisive: list[Any]) -> str:
    return hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()[:24]


def _run(instance: Loaded, row: Row) -> dict[str, Any]:
    """Solve, in a worker, and return the fields of the row that it fills."""
    assert row.method is not None and row.seed is not None and row.solver is not None
    if not instance.has_method(row.method):
        return {"status": "skipped", "notes": [f"{instance.kind} has no method {row.method}"]}
    try:
        result = solve(
            instance.problem(),
            row.method,
            time_limit=row.time_limit,
            seed=row.seed,
            solver=row.solver,
            **row.parameters,
        )
    except UnsuitedError as error:
        return {"status": "skipped", "notes": [str(error)]}
    if isinstance(result, list):
        raise InputError("a parameter gives several budgets; give them as flags")
    details = {name: x for name, x in result.details.items() if math.isfinite(x)}
    result = dataclasses.replace(result, details=details, guarantee=finite(result.guarantee))
    try:
        data = result.to_json()
    except InputError as error:  # labels that JSON cannot hold must not cost the figures
        notes = [*result.notes, f"the plan is not stored: {error}"]
        data = dataclasses.replace(result, plan=None, bicriterion=None, notes=notes).to_json()
    return {name: data.get(name) for name in ("status", *_MEASURED, "plan", "bicriterion")}
