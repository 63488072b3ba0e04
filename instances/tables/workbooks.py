"""The sheets of xlsx and xls workbooks, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any
from weakref import WeakKeyDictionary

from stochnet.core.errors import InputError, TooLargeError
from stochnet.instances.catalogue import Source
from stochnet.instances.tables.cells import cell_of, check_area, filled_width
from stochnet.instances.tables.delimited import TOP_ROWS, Grid
from stochnet.instances.text import check_size

MOST_ROWS = 2**20
"""As many as a sheet can have in Excel."""

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PROLOGUE = 2**16
_UNCOMPUTED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


_opened: "WeakKeyDictionary[Source, Workbook]" = WeakKeyDictionary()


def is_workbook(source: Source) -> bool:
    return source.content.startswith((_ZIP, _OLE))


def open_workbook(source: Source) -> "Workbook | None":
    """Open it only once, though each format looks at it in turn."""
    if is_workbook(source) and source not in _opened:
        _opened[source] = Workbook(source.content)
    return _opened.get(source)


class Workbook:
    def __init__(self, content: bytes) -> None:
        self._content, self._is_xlsx = content, content.startswith(_ZIP)
        with _reading():
            if self._is_xlsx:
                self._book = _open_xlsx(content, values=True)
                shown = {s.title: s.sheet_state == "visible" for s in self._book.worksheets}
            else:
                import xlrd

                self._book = xlrd.open_workbook(
                    file_contents=content, logfile=io.StringIO(), ragged_rows=True
                )
                shown = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        self.names: list[str] = list(shown)
        self.visible: list[str] = [name for name in shown if shown[name]]
        self._tops: dict[str, Grid] = {}

    def top(self, name: str) -> Grid:
        """Return the rows among which the header is looked for."""
        if name not in self._tops:
            self._tops[name] = self.rows(name, TOP_ROWS)
        return self._tops[name]

    def rows(self, name: str, most: int | None = None) -> Grid:
        with _reading():
            values = (
                self._xlsx_values(name, most) if self._is_xlsx else self._xls_values(name, most)
            )
            return [[cell_of(value) for value in row] for row in values]

    def _xlsx_values(self, name: str, most: int | None) -> list[Any]:
        def values(book: Any) -> list[Any]:
            book[name].reset_dimensions()  # some programs state a wrong size
            return _without_margins(book[name].iter_rows(max_row=most, values_only=True))

        rows = values(self._book)
        if most is not None or not _has_uncomputed_formulas(self._content):
            return rows
        # Such a cell would pass for a blank one; its formula is refused where a number is needed.
        formulas = values(_open_xlsx(self._content, values=False))
        return [
            [formula if value is None else value for value, formula in zip_longest(*pair)]
            for pair in zip(rows, formulas, strict=True)
        ]

    def _xls_values(self, name: str, most: int | None) -> list[Any]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
                return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        sheet = self._book.sheet_by_name(name)
        return [[value(cell) for cell in sheet.row(row)] for row in range(sheet.nrows)[:most]]


def _without_margins(rows: Iterable[Any]) -> list[Any]:
    """Cut off each row's empty cells, which may be formatted up to the sheet's edge."""
    kept: list[Any] = []
    cells = filled = 0
    for row in rows:
        if len(kept) == MOST_ROWS:
            raise TooLargeError(f"a sheet has more than the limit of {MOST_ROWS:,} rows")
        if row:
            cells, filled = cells + len(row), filled + len(row) - row.count(None)
            check_area(cells, filled)
        kept.append(row and row[: filled_width(row, None)])
    return kept


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # the libraries raise all sorts on a damaged file
        raise InputError(
            f"this cannot be read as an Excel workbook ({error}); "
            "save the table as .xlsx or .csv, without a password"
        ) from None


def _open_xlsx(content: bytes, *, values: bool) -> Any:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), len(content))
        for part in archive.namelist():
            with archive.open(part) as xml:
                if part.endswith((".xml", ".rels")) and b"<!ENTITY" in xml.read(_PROLOGUE):
                    raise InputError("the workbook declares XML entities; save it again")
    return load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)


def _has_uncomputed_formulas(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        return any(b"</f>" in xml and _UNCOMPUTED.search(xml) for xml in sheets)
