"""Cells, which are text whatever the table came from."""

import datetime
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from stochnet.core.errors import TooLargeError
from stochnet.instances.text import INVISIBLE

Grid = list[list[str]]

MOST_EMPTY_CELLS = 10_000_000

_EMPTY_PER_FILLED = 20
_MISSING = frozenset(["", "na", "n/a", "nan", "null", "<null>", "<na>", "none"])
_ERROR = re.compile(
    r"#(N/A|N/D|NV|DIV/0!|NAME\?|(NULL|NUM|REF|VALUE|SPILL|CALC|ERROR|WERT|BEZUG|VALEUR)!|#{3,})"
    r"|Err:\d{3}"
)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


class Typed(str):
    """The text of a cell that held a number or another value, so its spelling is not in doubt."""

    value: Any


class Uncomputed(str):
    """A formula for which the workbook stores no result."""


def why_unreadable(cell: str) -> str | None:
    """Say what to mend, if a cell holds an error or a formula in the place of its value."""
    if isinstance(cell, Uncomputed):
        return (
            "this formula has no stored result; open the workbook in a spreadsheet program, "
            "recalculate it and save it"
        )
    if _ERROR.fullmatch(cell):
        return "the spreadsheet shows an error here; mend the formula, or enter the value"
    return None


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


def shown_cell(value: Any, number_format: str) -> str:
    """Return a workbook's cell as its format shows it: ``50%`` for 0.5, or ``007`` for 7."""
    if type(value) not in (int, float) or not math.isfinite(value):
        return cell_of(value)
    if (scale := _percent_scale(number_format)) is not None:
        cell = Typed(f"{value * scale:.15g}%")
        cell.value = value if scale == 100 else value / 100
        return cell
    if len(number_format) > 1 and not number_format.strip("0") and value >= 0 and value % 1 == 0:
        return str(int(value)).zfill(len(number_format))
    return cell_of(value)


@lru_cache(maxsize=256)
def _percent_scale(number_format: str) -> int | None:
    """A ``%`` in a format multiplies what is shown by 100, unless it is quoted."""
    if "%" in _LITERAL.sub("", number_format):
        return 100
    return 1 if "%" in re.sub(r"[_*].|\[[^\]]*\]", "", number_format) else None
