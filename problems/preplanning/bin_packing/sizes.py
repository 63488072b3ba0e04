"""Sizes as whole numbers of one small unit, so that 0.1 + 0.2 fills a bin of 0.3."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Ints
from stochnet.core.errors import InputError, TooLargeError
from stochnet.problems import checks

MOST_ITEMS = 500_000
MOST_CELLS = 30_000_000
"""Listed outcomes × the items in the longest."""

_DIGITS = 12
_MOST_UNITS = 10 ** (_DIGITS + 1)
"""In a bin. The sizes of `MOST_ITEMS` items then add up within 64 bits."""


def exact(value: Any, what: str) -> Fraction:
    """Return a number as it is written in decimal. A string such as ``"1/3"`` is a fraction."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,50}/[1-9][0-9]{0,50}", value):
        return Fraction(value)
    checks.non_negative(value, what)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(Decimal(str(value)))


def spelled(number: Fraction) -> int | float | str:
    """The inverse of `exact`, for JSON."""
    if number.denominator == 1:
        return int(number)
    return float(number) if Fraction(repr(float(number))) == number else str(number)


class Scale:
    """The unit, and the `room` in a bin as a number of them."""

    def __init__(self, capacity: Fraction, unit: Fraction) -> None:
        self.capacity, self.unit, self.room = capacity, unit, round(capacity / unit)
        self.is_exact = self.room < 10**_DIGITS
        """Whether the unit is known to divide every size."""

    @classmethod
    def of(cls, capacity: Fraction, sizes: Iterable[Fraction] | None) -> Self:
        """Take the sizes' greatest common divisor; if it is tiny or unknown, 12 more decimals."""
        if sizes is not None:
            known = {capacity, *sizes}
            divisor = math.gcd(*(size.numerator for size in known))
            unit = Fraction(divisor, math.lcm(*(size.denominator for size in known)))
            if capacity <= _MOST_UNITS * unit:
                return cls(capacity, unit)
        return cls(capacity, Fraction(10) ** (math.floor(math.log10(capacity)) - _DIGITS))

    def units(self, size: Fraction) -> int:
        if size > self.capacity:
            raise InputError(
                f"an item of size {spelled(size)} exceeds the capacity {spelled(self.capacity)}"
            )
        return max(round(size / self.unit), int(size > 0))

    def all_units(self, sizes: Iterable[Fraction]) -> Ints:
        units = np.array([self.units(size) for size in sizes], dtype=np.int64)
        check_count(len(units))
        return units

    def drawn_units(self, sizes: Any) -> Ints:
        """As `all_units`, quickly, for what a user's function has returned."""
        given = sizes if isinstance(sizes, np.ndarray) else checks.items(sizes, "the sizes")
        try:
            array = np.asarray(given)
        except ValueError:
            array = np.array(None)
        plain = array.ndim == 1 and array.dtype.kind in "iuf" and array.dtype != np.float32
        if plain and ((array >= 0) & (array <= float(self.capacity))).all():
            check_count(len(array))
            units = np.rint(array * float(1 / self.unit)).astype(np.int64)
            return np.clip(units, array > 0, self.room)
        return self.all_units(exact(size, "a size") for size in given)

    def size(self, units: int) -> int | float | str:
        return spelled(min(int(units) * self.unit, self.capacity))


def check_count(n_items: int) -> None:
    if n_items > MOST_ITEMS:
        raise TooLargeError(f"there are {n_items:,} items, and the limit is {MOST_ITEMS:,}")


def check_table(n_outcomes: int, n_items: int) -> None:
    if n_outcomes * n_items > MOST_CELLS:
        raise TooLargeError(
            f"{n_outcomes:,} outcomes of up to {n_items:,} items exceed the limit of "
            f"{MOST_CELLS:,} in all; list fewer, or let the method auto sample a function's"
        )


def as_rows(outcomes: list[Ints]) -> Ints:
    """Return outcomes as rows, padded with zeros."""
    shape = len(outcomes), max(map(len, outcomes), default=0)
    check_table(*shape)
    rows = np.zeros(shape, dtype=np.int64)
    for row, sizes in zip(rows, outcomes, strict=True):
        row[: len(sizes)] = sizes
    return rows


def decreasing(rows: Ints) -> Ints:
    return -np.sort(-rows, axis=-1)
