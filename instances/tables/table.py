"""Finding the table in a file, a sheet or a data frame."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.catalogue import Source
from stochnet.instances.tables import delimited
from stochnet.instances.tables.cells import cell_of, check_area, filled_width
from stochnet.instances.tables.delimited import TOP_ROWS, Grid
from stochnet.instances.tables.workbooks import Workbook, open_workbook


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header. Cells are trimmed, and empty rows are left out."""

    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    """Where each row stands: from 1 in a file, and from 0 in a data frame."""
    delimiter: str | None = None
    is_frame: bool = False

    def column(self, position: int) -> list[str]:
        return [row[position] for row in self.rows]

    def find(self, *names: str) -> int | None:
        """Return the column with the first of these headers, whatever its case, spaces and unit."""
        for level, positions in enumerate(self._positions):
            for name in names:
                found = positions.get(header_key(name) if level else name.strip(), [])
                if len(found) > 1 and len({tuple(self.column(i)) for i in found}) > 1:
                    twins = " and ".join(f"{i + 1} ({self.header[i]!r})" for i in found)
                    raise InputError(f"columns {twins} could each be {name!r}; rename all but one")
                if found:
                    return found[0]
        return None

    @cached_property
    def _positions(self) -> list[dict[str, list[int]]]:
        """The columns by their headers: as written, then ever more loosely."""
        levels: list[dict[str, list[int]]] = []
        for spelling in (str.strip, header_key, _without_unit):
            levels.append({})
            for position, header in enumerate(self.header):
                levels[-1].setdefault(spelling(header), []).append(position)
        return levels


def header_key(header: str) -> str:
    """Return ``passability_after`` for ``Passability after``."""
    text = unicodedata.normalize("NFKC", header).casefold().strip()
    return re.sub(r"[\s_-]+", "_", re.sub(r"\s*:\s*", ":", text))


def _without_unit(header: str) -> str:
    return header_key(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", header))


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    expect: Collection[str] = (),
    ragged: bool = False,
    sheet_flag: str = "--sheet",
) -> Table:
    """Read the table in a text file or a workbook.

    The headers to `expect` find the sheet, and the header below a title; without them it is the
    first row of the first sheet. With `ragged`, rows may be longer than the header.
    """
    keys = {header_key(name) for name in expect}
    grid, delimiter = read_grid(source, sheet=sheet, expect=expect, sheet_flag=sheet_flag)
    if not any(map(any, grid)):
        raise InputError("the table is empty")
    start = _header_row(grid, keys)
    header = grid[start]
    body = {
        number: row
        for number, row in enumerate(grid[start + 1 :], start + 2)
        if any(row) and not (keys and row == header)  # pasted tables repeat their header
    }
    if delimiter and not ragged:
        delimited.check_widths(len(header), list(body.values()), list(body), delimiter)
    if delimiter and not source.text.endswith("\n") and len(grid) in body:
        delimited.check_last_row(len(header), list(body.values()), len(grid))
    return Table(*_squared(header, list(body.values())), list(body), delimiter)


def read_grid(
    source: Source,
    *,
    sheet: str | None = None,
    expect: Collection[str] = (),
    sheet_flag: str = "--sheet",
) -> tuple[Grid, str | None]:
    """Return every row, the empty ones too, and the delimiter if the file is text."""
    keys = {header_key(name) for name in expect}
    if book := open_workbook(source):
        return book.rows(_sheet(book, sheet, keys, sheet_flag)), None
    if sheet is not None:
        raise InputError(f"{sheet_flag} is for workbooks, and this is a text file")
    delimiter = delimited.find_delimiter(source.text, partial(_most_matches, keys=keys))
    source.warn_if_guessed()
    return delimited.split(source.text, delimiter), delimiter


def first_rows(source: Source) -> Grid:
    """Return the top of the file, or of each sheet, for recognising a format."""
    if book := open_workbook(source):
        return [row for name in book.visible for row in book.top(name)]
    return delimited.top(source.text, delimited.find_delimiter(source.text, lambda _: 0))


def is_frame(data: Any) -> bool:
    return hasattr(data, "columns") and hasattr(data, "itertuples")


def frame_table(frame: Any) -> Table:
    """Return a pandas data frame as a table. An index with a name counts as a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows = ([cell_of(value) for value in row] for row in values)
    body = {number: row for number, row in enumerate(rows) if any(row)}
    header = [str(name).strip() for name in frame.columns]
    return Table(*_squared(header, list(body.values())), list(body), is_frame=True)


def _matches(row: list[str], keys: set[str]) -> int:
    if not keys:
        return 0
    names = {spelling(cell) for cell in row if cell for spelling in (header_key, _without_unit)}
    return len(keys & {*names, *(name.partition(":")[0] for name in names)})


def _most_matches(rows: Grid, keys: set[str]) -> int:
    return max((_matches(row, keys) for row in rows), default=0)


def _header_row(grid: Grid, keys: set[str]) -> int:
    first = next(number for number, row in enumerate(grid) if any(row))
    if not keys:
        return first
    top = grid[first : first + TOP_ROWS]
    matches = [_matches(row, keys) for row in top]
    if max(matches) > 1:
        return first + matches.index(max(matches))
    filled = [sum(map(bool, row)) for row in top]
    return first + next(i for i, count in enumerate(filled) if 2 * count > max(filled))


def _sheet(book: Workbook, wanted: str | None, keys: set[str], flag: str) -> str:
    if wanted is not None:
        wanted = str(wanted)
        alike = [name for name in book.names if header_key(name) == header_key(wanted)]
        numbered = {str(number): name for number, name in enumerate(book.names, 1)}
        if wanted in book.names:
            return wanted
        if len(alike) == 1 or wanted in numbered:
            return alike[0] if alike else numbered[wanted]
        raise unknown_name("sheet", wanted, book.names)
    tops = {name: book.top(name) for name in book.visible}
    merits = {name: _most_matches(rows, keys) for name, rows in tops.items() if any(map(any, rows))}
    if not merits:
        raise InputError("the workbook is empty")
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if keys and len(best) > 1:
        raise InputError(f"the table could be on the sheets {listing(best)}; name one with {flag}")
    return best[0]


def _squared(header: list[str], rows: Grid) -> tuple[list[str], Grid]:
    """Pad short rows, and drop the empty columns on the right."""
    grid, width = [header, *rows], 0
    for row in grid:
        if len(row) > width and any(row[width:]):
            width = filled_width(row)
    check_area(len(grid) * width, sum(len(row) - row.count("") for row in grid))
    grid = [row if len(row) == width else row[:width] + [""] * (width - len(row)) for row in grid]
    return grid[0], grid[1:]
