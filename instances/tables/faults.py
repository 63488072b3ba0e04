"""Collecting what is wrong with a table, so that one message names every row to mend."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from stochnet.core.errors import InputError, listing

Cell = tuple[int, int]
"""A row and a column, counted from 0."""

_MOST_NAMED = 20
_MOST_CELLS = 8
_LONGEST_VALUE = 60


class Faults:
    """Rows are positions in the table. `ids`, where known, are shown beside their numbers."""

    def __init__(self, row_numbers: Sequence[int], ids: Sequence[str] | None = None) -> None:
        self._row_numbers, self._ids = row_numbers, ids
        self._cells: dict[tuple[str, str], dict[int, str]] = {}
        self._others: list[str] = []

    def cell(self, row: int, header: str, cause: str, value: str = "") -> None:
        """Note a bad cell. Those with the same header and cause share a line of the message."""
        self._cells.setdefault((header, cause), {})[row] = value[:_LONGEST_VALUE]

    def add(self, *messages: str) -> None:
        self._others += messages

    def rows(self, rows: Iterable[int]) -> str:
        rows = sorted(set(rows))
        numbers = [self._row_numbers[row] for row in rows]
        if self._ids is None or len(rows) > _MOST_NAMED:
            return rows_text(numbers)
        ids = [self._ids[row] for row in rows]
        named = (f"{n} (id {x!r})" if x else str(n) for n, x in zip(numbers, ids, strict=True))
        return ("row " if len(rows) == 1 else "rows ") + ", ".join(named)

    def check(self) -> None:
        lines = []
        for (header, cause), cells in self._cells.items():
            values = listing(dict.fromkeys(value for value in cells.values() if value))
            found = f"{values}: " if values else ""
            lines.append(f"column {header!r}, {self.rows(cells)}: {found}{cause}")
        lines += dict.fromkeys(self._others)
        if len(lines) > 1:
            raise InputError("\n- ".join([f"{len(lines)} things need mending:", *lines]))
        if lines:
            raise InputError(lines[0])


def rows_text(numbers: Sequence[int], most: int | None = None) -> str:
    """Return ``rows 2, 5-9`` for rising row numbers."""
    parts = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += run if len(run) < 4 else [f"{run[0]}-{run[-1]}"]
    more = " and more" if most and len(parts) > most else ""
    return ("row " if len(numbers) == 1 else "rows ") + ", ".join(parts[:most]) + more


def column_letters(column: int) -> str:
    """Return ``A`` for 0 and ``AA`` for 26."""
    return (column_letters(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)


def cells_text(cells: Sequence[Cell]) -> str:
    """Return ``cells B2, C5``."""
    named = ", ".join(f"{column_letters(c)}{r + 1}" for r, c in cells[:_MOST_CELLS])
    more = f" and {len(cells) - _MOST_CELLS} more" if len(cells) > _MOST_CELLS else ""
    return f"cell{'s' * (len(cells) > 1)} {named}{more}"
