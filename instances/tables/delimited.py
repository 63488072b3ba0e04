"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from stochnet.core.errors import InputError
from stochnet.instances.tables.cells import Grid, trimmed
from stochnet.instances.tables.faults import rows_text

TOP_ROWS = 50
"""How far down a header is looked for."""

_DELIMITERS = "\t;,|"
_SAMPLE = 100_000
_DECLARED = r'(?i)\A"?sep=([^"\n])"?\n'


def find_delimiter(text: str, merit: Callable[[Grid], int]) -> str:
    """Return the delimiter that gives the best header, or else the most even rows."""
    if declared := re.match(_DECLARED, text):
        return declared[1]

    def score(delimiter: str) -> tuple[int, int]:
        rows = top(text, delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return merit(rows), max(widths.values(), default=0)

    return max(_DELIMITERS, key=score)


def top(text: str, delimiter: str) -> Grid:
    reader = csv.reader(io.StringIO(text[:_SAMPLE]), delimiter=delimiter, skipinitialspace=True)
    return [[trimmed(cell) for cell in row] for row in islice(reader, TOP_ROWS)]


def split(text: str, delimiter: str) -> Grid:
    """Return every row, the empty ones too, so that they are numbered as in a spreadsheet."""
    text = re.sub(_DECLARED, "\n", text)
    blank: list[str] = []  # shared, as a spreadsheet may save a million empty rows
    limit = csv.field_size_limit(min(len(text) + 1, 2**31 - 1))  # GIS exports hold long shapes
    try:
        reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
        rows = [row if any(row) else blank for row in reader]
    finally:
        csv.field_size_limit(limit)
    if '"' in text and any(rows):
        _check_quotes(rows, delimiter)
    return [row and [trimmed(cell) for cell in row] for row in rows]


def _check_quotes(rows: Grid, delimiter: str) -> None:
    """A stray quotation mark swallows the rows after it, up to the next one or the end."""
    width = Counter(len(row) for row in rows if row).most_common(1)[0][0]
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" not in cell:
                continue
            never_closed = number == len(rows) and cell.endswith("\n")
            if never_closed or _holds_rows(cell, delimiter, width):
                raise InputError(
                    f"row {number}: the quotation mark before {cell[:30]!r} is not closed in "
                    "its row; close it or remove it"
                )


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    # In prose a space follows each comma.
    return width > 2 and len(re.findall(re.escape(delimiter) + "(?! )", cell)) >= width - 1


def check_widths(width: int, rows: Grid, numbers: Sequence[int], delimiter: str) -> None:
    """Refuse rows whose cells have slipped to the right of their headers."""
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else width

    def has_slipped(row: list[str]) -> bool:
        if any(row[width:]):
            return True
        return delimiter == "," and (len(row) > usual or "$" in "".join(row)) and _is_cut(row)

    slipped = [
        number
        for number, row in zip(numbers, rows, strict=True)
        if len(row) > width and has_slipped(row)
    ]
    if slipped:
        raise InputError(
            f"{rows_text(slipped)}: there are more cells than the {width} of the header; give "
            f"every column a header, and put quotes around any cell that holds {delimiter!r}"
        )


def check_last_row(width: int, rows: Grid, number: int) -> None:
    """Refuse a last row, without a line end, that is the only one to lack cells."""
    *others, last = rows
    if len(others) > 1 and len(last) < width <= min(map(len, others)):
        raise InputError(
            f"row {number}: the file ends after {len(last)} of this row's {width} cells; "
            "is it cut short? If not, end the line"
        )


def _is_cut(row: list[str]) -> bool:
    """Whether the row looks as if it held an unquoted ``1,200``."""
    return any(
        re.fullmatch(r"\D?[1-9]\d{0,2}", left) and re.fullmatch(r"\d{3}(\.\d+)?", right)
        for left, right in pairwise(row)
    )
