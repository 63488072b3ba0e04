"""Rows as CSV or as a workbook, in which no text can act as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from stochnet.core.errors import InputError, unwritable
from stochnet.instances.tables.cells import trimmed

Rows = Sequence[Sequence[Any]]
"""The header, and then the rows. A cell is text, a number or None."""

_RISKY = re.compile(r"'*\s*[-=+@]|'*[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST = 40


def defused(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet program would compute."""
    risky = isinstance(cell, str) and _RISKY.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def restored(text: str) -> str:
    """The inverse of `defused`."""
    return text[1:] if text.startswith("'") and defused(text[1:]) == text else text


def storable(text: str) -> str:
    """Replace the control characters, which a workbook cannot hold and a terminal would obey."""
    return _NOT_IN_XML.sub("\ufffd", re.sub("\r\n?", "\n", text))


def stored(label: object) -> str:
    """Return what is left of a label after a trip through a table."""
    return trimmed(storable(str(label)))


def check_apart(labels: Iterable[object], noun: str) -> None:
    """Refuse labels of which one would come back from a table as another."""
    seen: dict[str, object] = {}
    for label in labels:
        if not (text := stored(label)) or seen.setdefault(text, label) is not label:
            twin = f"from {seen[text]!r}" if text else "from a blank"
            raise InputError(f"a table cannot tell the {noun} {label!r} {twin}; write .json")


def harmless(cell: Any) -> Any:
    """Return a cell as a text file should hold it."""
    return defused(storable(cell)) if isinstance(cell, str) else cell


def delimited(rows: Rows, delimiter: str = ",") -> bytes:
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(map(harmless, row) for row in rows)
    text = out.getvalue()
    # Without the mark Excel reads UTF-8 as the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Any, in_header: bool) -> Any:
        made = WriteOnlyCell(sheet, storable(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type, made.number_format = "s", "@"  # text now, and after an edit
        elif isinstance(value, float) and 1000 <= abs(value) < 1e15:
            made.number_format = "#,##0" if value.is_integer() else "#,##0.00"
        if in_header:
            made.font = bold
        return made

    with _staging(book):
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "B2"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
            for number, column in enumerate(zip(*rows[:200], strict=True), 1):
                width = min(_WIDEST, 3 + max(len(str(value)) for value in column))
                sheet.column_dimensions[get_column_letter(number)].width = width
            for number, row in enumerate(rows):
                sheet.append([cell(sheet, value, number == 0) for value in row])
            sheet.close()
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


@contextmanager
def _staging(book: Any) -> Iterator[None]:
    """openpyxl gathers each sheet in a temporary file, for which there may be no room."""
    try:
        yield
    except Exception as error:
        if not isinstance(error, OSError) and type(error).__name__ != "SerialisationError":  # lxml
            raise
        for sheet in book.worksheets:
            for _ in range(2):  # its two streams would otherwise fail again, aloud, when collected
                with suppress(Exception):
                    sheet.close()
        raise unwritable("the workbook's temporary file", error) from None
