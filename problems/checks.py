"""Checks on users' numbers and lists, shared by every kind."""

import math
import reprlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.errors import InputError, PlanError, listing
from stochnet.core.jsonable import check_keys

LARGEST_NUMBER = 1e100
"""Sums and products of numbers up to this size cannot overflow."""

_MOST_ROUNDING = 0.005
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 70


def shown(value: Any) -> str:
    """Return a value for a message, shortened if it is long or deep."""
    if isinstance(value, int) and abs(value) > LARGEST_NUMBER:
        return "a number of more than 100 digits"
    return _SHORT.repr(value)


def real(value: Any, what: str) -> float:
    """Return `value` as a float, if it is a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    number: Any = value
    if number != number or abs(number) > LARGEST_NUMBER:
        found = shown(value) if isinstance(value, int) else value
        raise InputError(f"{what} must be a finite number below {LARGEST_NUMBER:g}, not {found}")
    return float(value)


def non_negative(value: Any, what: str) -> float:
    """Return `value` as a float, if it is finite and at least zero."""
    number = real(value, what)
    if number < 0:
        raise InputError(f"{what} must not be negative, but is {number:g}")
    return number


def chance(value: Any, what: str) -> float:
    """Return `value` as a float, if it lies from 0 to 1."""
    if (number := non_negative(value, what)) > 1:
        raise InputError(f"{what} must be at most 1, but is {number:g}")
    return number


def proper_fraction(value: Any, what: str) -> float:
    """Return `value` as a float, if it is above 0 and below 1."""
    if not 0 < (number := real(value, what)) < 1:
        raise InputError(f"{what} must lie strictly between 0 and 1, not {number:g}")
    return number


def chances(given: Any, count: int, owner: str) -> list[float]:
    """Return the probabilities of `count` things, given as one number or as a list."""
    if not isinstance(given, Iterable) or isinstance(given, str):
        return [chance(given, "the probability")] * count
    if len(listed := items(given, "the probabilities")) != count:
        raise InputError(f"{len(listed)} probabilities are given for {count} {owner}s")
    return [chance(p, f"the probability of {owner} {k}") for k, p in enumerate(listed, 1)]


def count(value: Any, what: str) -> int:
    """Return `value` as an int, if it is a whole number and at least one."""
    if (number := real(value, what)) < 1 or not number.is_integer():
        raise InputError(f"{what} must be a whole number, at least 1, not {value!r}")
    return int(number)


def items(value: Any, what: str) -> tuple[Any, ...]:
    """Return a collection as a tuple. A set is sorted, so that results never depend on hashing."""
    if isinstance(value, str | bytes | dict) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {shown(value)}")
    return tuple(sorted(value, key=repr) if isinstance(value, set | frozenset) else value)


def record(value: Any, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    """Return named fields, given as a mapping or as a tuple in the order of their names."""
    names = [*required, *optional]
    if isinstance(value, Mapping):
        check_keys(value, required, optional)
        return {name: value.get(name) for name in names}
    if not isinstance(value, tuple | list) or not len(required) <= len(value) <= len(names):
        shape = ", ".join(required) + "".join(f"[, {name}]" for name in optional)
        raise InputError(f"expected ({shape}), not {shown(value)}")
    return dict.fromkeys(names) | dict(zip(names, value, strict=False))


def attribute(data: Mapping[str, Any], name: str, owner: str) -> float:
    """Return a node's or an edge's non-negative attribute."""
    if name not in data:
        has = f"it has {listing(data)}" if data else "it has none"
        raise InputError(
            f"{owner} has no attribute {name!r} ({has}); "
            "add it, name another with weight=, or pass weight=None for unit costs"
        )
    return non_negative(data[name], f"the {name} of {owner}")


def distribution(values: Sequence[Any]) -> Floats:
    """Return scenario probabilities as given, if they sum to 1 as nearly as their digits allow.

    Three times 0.333 passes as rounding; 0.5 and 0.4 do not.
    """
    if not values:
        raise InputError("at least one scenario is needed")
    chances = [non_negative(p, f"the probability of scenario {k}") for k, p in enumerate(values, 1)]
    last_digit = min(int(Decimal(repr(p)).as_tuple().exponent) for p in chances)
    rounding = min(len(chances) * 0.5 * 10.0**last_digit, _MOST_ROUNDING)
    total = math.fsum(chances)
    if abs(total - 1) > rounding + 1e-6:
        raise InputError(
            f"the scenario probabilities sum to {total:.6g}, not 1: {listing(chances)}"
        )
    return frozen(np.array(chances))


def per_scenario(value: Any, count: int, what: str = "recourse") -> Sequence[Any]:
    """Return a part of a plan that must hold one entry for each of `count` scenarios."""
    if not isinstance(value, tuple | list) or len(value) != count:
        found = len(value) if isinstance(value, tuple | list) else repr(value)
        raise PlanError(f"{what} must hold {count} lists, one per scenario, not {found}")
    return value


def by_label(pairs: Any, what: str) -> dict[Any, Any]:
    """Return JSON's ``[[node, value], …]`` as a dict; JSON's own keys could only be strings."""
    values = {}
    for pair in items(pairs, f"the {what} list"):
        node, value = record(pair, ["node", what]).values()
        try:
            if node in values:
                raise InputError(f"the node {node!r} is listed twice")
        except TypeError:
            raise InputError(f"{node!r} cannot be a node's label") from None
        values[node] = value
    return values


def position(numbers: Mapping[Hashable, int], label: Any, what: str) -> int:
    """Return a label's number, and hint at one that only differs in its type."""
    try:
        return numbers[label]
    except (KeyError, TypeError):
        alike = [other for other in numbers if str(other) == str(label)]
        hint = f" (but there is {alike[0]!r})" if alike else ""
        raise InputError(f"there is no {what} {label!r}{hint}") from None
