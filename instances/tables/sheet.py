"""One sheet of a workbook as a person sees it: merged cells, and what is hidden or struck out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from stochnet.core.errors import TooLargeError
from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import MOST_EMPTY_CELLS, Grid
from stochnet.instances.tables.faults import Cell, cells_text, column_letters, rows_text

Span = tuple[range, range]
"""The rows and the columns of a merged cell."""


@dataclass
class Sheet:
    """Rows and columns count from 0. A text file is a sheet with nothing but its rows."""

    rows: Grid
    place: str = ""
    delimiter: str | None = None
    covered: dict[Cell, Cell] = field(default_factory=dict)
    """The first cell of a merged range, for each of its other cells."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: list[Cell] = field(default_factory=list)
    doubtful_zeros: list[Cell] = field(default_factory=list)
    """Formulas whose stored 0 may be their result, or may stand in for one."""
    summing: set[int] = field(default_factory=set)
    """The rows with a formula that sums or averages its own column."""

    def merge(self, spans: Iterable[Span]) -> None:
        """Give each merged cell's value to all that it covers, except in rows with nothing else."""
        rows, width, area = self.rows, max(map(len, self.rows), default=0), 0
        for down, across in spans:
            down = range(down.start, min(down.stop, len(rows)))
            across = range(across.start, min(across.stop, width))
            if (area := area + len(down) * len(across)) > MOST_EMPTY_CELLS:
                raise TooLargeError(
                    f"merged cells span more than the limit of {MOST_EMPTY_CELLS:,} cells"
                )
            first = down.start, across.start
            self.covered.update({(r, c): first for r in down for c in across if (r, c) != first})
        for r, c in self.covered:  # some programs keep values beneath a merged cell
            rows[r] += [""] * (c + 1 - len(rows[r]))
            rows[r][c] = ""
        has_own = {r: any(rows[r]) for r in {r for r, _ in self.covered}}
        for (r, c), (top, left) in self.covered.items():
            if has_own[r] and left < len(rows[top]):
                rows[r][c] = rows[top][left]

    def continues_down(self, r: int, c: int) -> bool:
        """Whether a cell is part of a merged one that starts in a row above."""
        return self.covered.get((r, c), (r, c))[0] < r

    def continues_across(self, r: int, c: int) -> bool:
        return self.covered.get((r, c), (r, c))[1] < c

    def is_banner(self, r: int) -> bool:
        """Whether a row is one text, merged across several columns."""
        filled = [c for c, cell in enumerate(self.rows[r]) if cell]
        return len(filled) > 1 and all(
            self.covered.get((r, c)) == (r, filled[0]) for c in filled[1:]
        )

    def warn_of_unseen(self, read: Iterable[int]) -> None:
        """Say where the rows that are `read` hold more than a person would take them to."""
        rows = {r: self.rows[r] for r in read}
        if hidden := sorted(r + 1 for r in self.hidden_rows if r in rows):
            warn(
                f"{self.place}, {rows_text(hidden, 20)}: hidden or filtered out, but read like "
                "the other rows; delete what should not count"
            )
        if self.hidden_columns:
            filled = {c for row in rows.values() for c, cell in enumerate(row) if cell}
            if columns := sorted(filled & self.hidden_columns):
                warn(
                    f"{self.place}, column{'s' * (len(columns) > 1)} "
                    f"{', '.join(map(column_letters, columns))}: hidden, but read like the other "
                    "columns; delete what should not count"
                )
        if struck := [cell for cell in self.struck if cell[0] in rows]:
            warn(
                f"{self.place}, {cells_text(struck)}: struck out, but read like the other cells; "
                "delete what should not count"
            )
        if zeros := [cell for cell in self.doubtful_zeros if cell[0] in rows]:
            warn(
                f"{self.place}, {cells_text(zeros)}: the 0 that is stored for the formula is read, "
                "but may never have been computed; recalculate the workbook and save it"
            )
