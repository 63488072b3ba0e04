"""What a study is to run, and the checks on each of its settings."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

from stochnet.benchmarking.instances import Instance
from stochnet.benchmarking.known import Known, KnownTable
from stochnet.core.errors import InputError, listing, located
from stochnet.core.jsonable import check_keys, json_or_text
from stochnet.core.run import check_seed

SETTINGS = ("time_limit", "hard_limit", "memory_limit", "seeds", "solver")
MOST_SEEDS = 100_000

_NO_PARAMETERS = {"problem", "method", "seed", "model", "relaxation", "executor", *SETTINGS}


class Entrant(NamedTuple):
    """A method with its parameters, under the name that the tables show."""

    label: str
    method: str
    parameters: Mapping[str, Any] = {}
    settings: Mapping[str, Any] = {}


@dataclass(frozen=True)
class Group:
    """Instances that are run alike, and summed up together."""

    name: str | None
    """By default, each instance's kind."""
    instances: Sequence[Instance]
    entrants: Sequence[Entrant] | None = None
    """By default, all the methods of each instance's kind."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    known: KnownTable | Known | None = None


@dataclass(frozen=True)
class Suite:
    groups: Sequence[Group]
    title: str | None = None
    inputs: Sequence[str] = ()
    """The files that it reads, which no output may replace."""
    is_file: bool = False


def checked_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings among `given`, with seeds as a list and no limit as infinity."""
    settings = {name: given[name] for name in SETTINGS if given.get(name) is not None}
    for name in {"time_limit", "hard_limit", "memory_limit"} & settings.keys():
        limit = settings[name]
        if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
            unit = "gigabytes" if name == "memory_limit" else "seconds"
            raise InputError(f"{name} must be a positive number of {unit}, not {limit!r}")
        settings[name] = float(limit)
    if "seeds" in settings:
        settings["seeds"] = seed_list(settings["seeds"], "seeds")
    if settings.get("solver", "highs") != "highs":
        from stochnet.models.solver import find_backend

        find_backend(str(settings["solver"]))
    return settings


def seed_list(given: Any, name: str) -> list[int]:
    """Take a count, or the seeds themselves."""
    if type(given) is int and 1 <= given <= MOST_SEEDS:
        return list(range(given))
    if isinstance(given, str) or not isinstance(given, Iterable) or not (seeds := list(given)):
        raise InputError(
            f"{name} must be a count from 1 to {MOST_SEEDS:,}, or a list of seeds, not {given!r}"
        )
    for seed in seeds:
        check_seed(seed)
    return list(dict.fromkeys(map(int, seeds)))


def entrants_of(methods: Any) -> list[Entrant]:
    """Read ``"auto,rdp:epsilon=0.1"``, or a list of such names and of tables with a ``method``."""
    if isinstance(methods, str):
        methods = [name for name in re.split(r",(?![^\[]*\])", methods) if name.strip()]
    if isinstance(methods, Mapping) or not isinstance(methods, Iterable):
        raise InputError(f"methods must be a list, not {methods!r}")
    entrants = [_from_text(one) if isinstance(one, str) else _from_table(one) for one in methods]
    labels = [entrant.label for entrant in entrants]
    if twice := sorted({label for label in labels if labels.count(label) > 1}):
        raise InputError(f"the method {listing(twice)} is listed twice; give each its own label")
    if not entrants:
        raise InputError("there is no method to run")
    return entrants


def _from_text(text: str) -> Entrant:
    method, *assignments = (part.strip() for part in text.split(":"))
    if not all("=" in assignment for assignment in assignments):
        raise InputError(f"write a method's parameters as METHOD:NAME=VALUE, not {text!r}")
    pairs = (assignment.split("=", 1) for assignment in assignments)
    return _from_table({"method": method, "parameters": {k: json_or_text(v) for k, v in pairs}})


def _from_table(table: Any) -> Entrant:
    with located("methods"):
        check_keys(table, ["method"], ["label", "parameters", *SETTINGS])
        method, parameters = table["method"], table.get("parameters", {})
        if not isinstance(method, str) or not isinstance(parameters, Mapping):
            raise InputError("method takes a name, and parameters a table")
        if taken := sorted(_NO_PARAMETERS & parameters.keys()):
            raise InputError(f"{listing(taken)} cannot be a parameter of {method} in a study")
        try:
            stored = json.loads(json.dumps(dict(parameters), allow_nan=False))
        except (TypeError, ValueError):
            raise InputError(f"the parameters of {method} must be plain JSON data") from None
        label = ":".join([method, *(f"{name}={value}" for name, value in stored.items())])
        return Entrant(str(table.get("label", label)), method, stored, checked_settings(table))


def finite(limit: float | None) -> float | None:
    return None if limit == math.inf else limit
