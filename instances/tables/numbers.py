"""The numbers in some columns of a table."""

import re
from collections.abc import Iterable

from stochnet.instances import spelling
from stochnet.instances.tables.cells import Typed, why_unreadable
from stochnet.instances.tables.table import Table
from stochnet.instances.tables.thousands import check_thousands
from stochnet.problems.checks import LARGEST_NUMBER

_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]*)?")


class Numbers:
    """Reads the cells of some columns, which must agree on the decimal mark.

    Cells like ``0,5`` or ``1,200.50`` show the mark, and that settles cells like ``1,200``.
    """

    def __init__(self, table: Table, columns: Iterable[int], decimal: str | None = None) -> None:
        numeric = set(columns)
        if table.delimiter == ",":
            check_thousands(table, numeric)
        self._mark = spelling.named_mark(decimal) or _mark_shown(table, numeric)
        self._read: dict[str, float] = {}

    def read(self, cell: str, *, percent: bool = False) -> float:
        """Return the number, or raise a ValueError that says what to mend."""
        if isinstance(cell, Typed) and type(cell.value) in (int, float):
            return _bounded(cell.value)
        if cause := why_unreadable(cell):
            raise ValueError(cause)
        if "%" in cell and not percent:
            raise ValueError("a percentage makes no sense here; write the amount")
        if cell not in self._read:
            self._read[cell] = _bounded(self._parsed(cell))
        return self._read[cell]

    def _parsed(self, cell: str) -> float:
        if self._mark == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        return spelling.value_of(cell, self._mark, "table")


def _bounded(number: float) -> float:
    if abs(number) > LARGEST_NUMBER:
        raise ValueError("this number is too large")
    return float(number)


def _mark_shown(table: Table, columns: set[int]) -> str | None:
    cells = {row[i] for row in table.rows for i in columns if not isinstance(row[i], Typed)}
    if table.delimiter == "," and not any("," in cell for cell in cells):
        return "."
    return spelling.mark_shown(cells) or ("." if table.delimiter == "," else None)
