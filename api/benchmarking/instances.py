"""A study's instances. Each is read or made once, in a worker, and then travels as data."""

import hashlib
import json
import os
import pickle
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from stochnet.core import registry
from stochnet.core.errors import InputError
from stochnet.core.jsonable import to_jsonable
from stochnet.core.problem import Problem
from stochnet.core.workers import pack


class Instance(NamedTuple):
    name: str
    make: Callable[[], Any]
    settings: Mapping[str, Any] = {}
    """The flags or arguments that it is made with."""
    file: str | None = None
    folder: str | None = None
    """Where the files that its flags name are looked for."""


class Loaded(NamedTuple):
    """One problem. A river with several budgets loads as one for each."""

    name: str
    kind: str
    sense: str
    digest: str
    """Of the data, so that saving a file another way changes nothing."""
    size: int | None
    """How many numbers and labels the data hold."""
    methods: list[str]
    settings: dict[str, Any]
    packed: bytes

    def has_method(self, name: str) -> bool:
        return registry.present_name(name, self.methods) in self.methods

    def problem(self) -> Problem:
        return pickle.loads(zlib.decompress(self.packed))


def load(instance: Instance, columns: Sequence[str]) -> list[Loaded]:
    """Make `instance`. `columns` names the settings by which its known value is looked up."""
    if instance.folder is not None:
        os.chdir(instance.folder)
    if not isinstance(problem := instance.make(), Problem):
        raise InputError(f"{instance.name}: expected a problem, not {type(problem).__name__}")
    if (cases := problem.cases()) is None:
        return [_loaded(instance.name, problem, instance.settings, columns)]
    return [
        _loaded(f"{instance.name} budget={budget:.12g}", case, settings, columns)
        for case in cases
        for budget in [getattr(case, "budget", 0.0)]
        for settings in [{**instance.settings, "budget": budget}]
    ]


def _loaded(
    name: str, problem: Problem, settings: Mapping[str, Any], columns: Sequence[str]
) -> Loaded:
    packed = zlib.compress(pack(problem), 1)
    try:
        data = to_jsonable(problem.to_json())
        content, size = json.dumps([problem.kind, data]).encode(), _size(data)
    except InputError:  # it holds a function, or its kind has no file format
        content, size = pack(vars(problem)), None
    own = {column: getattr(problem, column, None) for column in columns}
    return Loaded(
        name,
        problem.kind,
        problem.sense,
        hashlib.sha256(content).hexdigest()[:16],
        size,
        list(registry.methods(type(problem))),
        {**settings, **{k: v for k, v in own.items() if isinstance(v, str | int | float)}},
        packed,
    )


def _size(data: Any) -> int:
    if isinstance(data, dict):
        data = list(data.values())
    return sum(map(_size, data)) if isinstance(data, list) else 1
