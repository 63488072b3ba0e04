"""Conversions between Python values and JSON data that leave users' labels as they are."""

import dataclasses
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from stochnet.core.errors import InputError, listing

MOST_DEPTH = 220
"""How deeply lists and objects may be nested. A tree of 100 levels takes two for each."""


def to_jsonable(value: Any, depth: int = 0) -> Any:
    """Return `value` as dicts, lists, strings and numbers. Tuples become lists."""
    if hasattr(value, "tolist"):  # numpy arrays and scalars
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{value!r} cannot be written as JSON")
    if value is None or isinstance(value, str | int | float):
        return value
    depth = _deeper(depth)
    if dataclasses.is_dataclass(value):
        return {
            f.name: to_jsonable(getattr(value, f.name), depth) for f in dataclasses.fields(value)
        }
    if isinstance(value, Mapping):
        return {str(key): to_jsonable(item, depth) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_jsonable(item, depth) for item in value]
    raise InputError(f"{value!r} cannot be written as JSON; use strings, numbers or tuples of them")


def tupled(value: Any, depth: int = 0) -> Any:
    """Turn lists into tuples at every depth, which restores labels such as ``(3, 4)``."""
    if not isinstance(value, list | dict):
        return value
    depth = _deeper(depth)
    if isinstance(value, list):
        return tuple([tupled(item, depth) for item in value])
    return {key: tupled(item, depth) for key, item in value.items()}


def too_deep() -> InputError:
    return InputError(f"the data is nested too deeply; the limit is {MOST_DEPTH} levels")


def _deeper(depth: int) -> int:
    if depth >= MOST_DEPTH:
        raise too_deep()
    return depth + 1


def json_or_text(text: str) -> Any:
    """Read a value from a command line: JSON if it can be, and otherwise text."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def check_keys(data: Any, required: Iterable[str], optional: Iterable[str] = ()) -> None:
    """Refuse anything but a mapping that has every required key and no unknown one."""
    required = list(required)
    known = [*required, *optional]
    if not isinstance(data, Mapping):
        raise InputError(f"expected an object with the keys {listing(known)}")
    faults = []
    if missing := [key for key in required if key not in data]:
        faults.append(f"missing key {listing(missing)}")
    if unknown := [key for key in data if key not in known]:
        faults.append(f"unknown key {listing(unknown)} (known: {listing(known)})")
    if faults:
        raise InputError("; ".join(faults))
