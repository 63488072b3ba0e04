"""A table of text cells under a header, whatever it was read from."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from stochnet.core.errors import InputError
from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import Grid, cell_of, check_area, filled_width, why_unreadable
from stochnet.instances.tables.faults import Faults, cells_text
from stochnet.instances.tables.headings import bare, header_key, is_unnamed

_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_RESPELLED = re.compile(
    rf"\d{{4}}-\d\d-\d\d(T[\d:.]+)?|\d\d?-{_MONTH}(-\d\d)?|{_MONTH}-\d\d|\d(\.\d+)?[Ee]\+\d\d"
)


@dataclass(frozen=True)
class Table:
    """Every row is as long as the header. Cells are trimmed, and empty rows are left out."""

    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    """Where each row stands: from 1 in a file, and from 0 in a data frame."""
    delimiter: str | None = None
    is_frame: bool = False
    place: str = "the table"
    """The file and sheet, for warnings."""
    summing: frozenset[int] = frozenset()
    """The rows with a formula that sums or averages its own column."""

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
        for spelling in (str.strip, header_key, bare):
            levels.append({})
            for position, header in enumerate(self.header):
                levels[-1].setdefault(spelling(header), []).append(position)
        return levels

    def check_text(self, *columns: int | None) -> None:
        """Refuse errors and formulas without a result, which would otherwise pass for words."""
        faults = Faults(self.row_numbers)
        for i in (i for i in columns if i is not None):
            for row, cell in enumerate(self.column(i)):
                if cause := why_unreadable(cell):
                    faults.cell(row, self.header[i], cause, cell)
        faults.check()

    def check_ids(self, *columns: int) -> None:
        """As `check_text`, and warn of ids that a spreadsheet has made dates or rounded."""
        self.check_text(*columns)
        for i in columns:
            cells = self.column(i)
            if rows := [row for row, cell in enumerate(cells) if _RESPELLED.fullmatch(cell)]:
                warn(
                    f"{self.place}, column {self.header[i]!r}, "
                    f"{Faults(self.row_numbers).rows(rows[:10])}: the id is read as "
                    f"{cells[rows[0]]!r}; if a spreadsheet made a date or a rounded number of it, "
                    "format the column as text and enter it again"
                )

    def warn_of_unnamed(self) -> None:
        """Name the cells that stand under no header. A column that counts the rows is no loss."""
        for i, header in enumerate(self.header):
            if not is_unnamed(header) and not why_unreadable(header):
                continue
            cells = self.column(i)
            rows = [row for row, cell in enumerate(cells) if cell]
            if not rows or (i == 0 and all(map(str.isdigit, cells))):
                continue
            where = cells_text([(self.row_numbers[row] - 1, i) for row in rows])
            if self.is_frame:
                where = f"column {header!r}"
            warn(
                f"{self.place}, {where}: {cells[rows[0]][:40]!r} stands under no header, and has "
                "no effect; give the column a header if it should"
            )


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
    cells = squared(header, list(body.values()))
    table = Table(*cells, list(body), is_frame=True, place="the data frame")
    table.warn_of_unnamed()
    return table


def squared(header: list[str], rows: Grid) -> tuple[list[str], Grid]:
    """Pad short rows, and drop the empty columns on the right."""
    grid, width = [header, *rows], 0
    for row in grid:
        if len(row) > width and any(row[width:]):
            width = filled_width(row)
    check_area(len(grid) * width, sum(len(row) - row.count("") for row in grid))
    grid = [row if len(row) == width else row[:width] + [""] * (width - len(row)) for row in grid]
    return grid[0], grid[1:]
