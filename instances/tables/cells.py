"""Cells, which are text whatever the table came from."""

import datetime
import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from stochnet.core.errors import TooLargeError
from stochnet.instances.text import INVISIBLE

MOST_EMPTY_CELLS = 10_000_000

_EMPTY_PER_FILLED = 20
_MISSING = frozenset(["", "na", "n/a", "nan", "null", "<null>", "<na>", "none"])


class Typed(str):
    """The text of a cell that held a number or another value, so its spelling is not in doubt."""

    value: Any


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else text.strip().strip(INVISIBLE).strip()


def filled_width(row: Sequence[Any], empty: object = "") -> int:
    """Return the length of a row without the empty cells at its end."""
    left, width = len(row) - row.count(empty), 0
    while left:
        left -= row[width] != empty
        width += 1
    return width


def check_area(cells: int, filled: int) -> None:
    """A few far-flung cells must not stretch a table beyond all memory."""
    if cells - filled > MOST_EMPTY_CELLS + _EMPTY_PER_FILLED * filled:
        raise TooLargeError(
            f"the table spans more than the limit of {MOST_EMPTY_CELLS:,} empty cells; "
            "delete the rows and columns beyond its data"
        )


def cell_of(value: Any) -> str:
    """Return the cell for a value from a workbook or a data frame."""
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Decimal):
        value = float(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if not isinstance(value, int | float | tuple) or value in (math.inf, -math.inf):
        return str(value)
    cell = Typed(value)
    cell.value = value
    return cell
