"""Workbooks in the xlsx format. openpyxl streams the values, but not how a sheet shows them."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any
from xml.parsers import expat

from stochnet.core.errors import InputError, TooLargeError
from stochnet.instances.tables.cells import Uncomputed, check_area, filled_width, shown_cell
from stochnet.instances.tables.faults import Cell, column_letters
from stochnet.instances.tables.sheet import Sheet, Span
from stochnet.instances.text import check_size

MOST_ROWS = 2**20
MOST_COLUMNS = 2**14
"""As many as a sheet can have in Excel."""

_PROLOGUE = 2**16
_TRUE = ("1", "true")
_TO_RECALCULATE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)["']""")
_SUMMING = re.compile(r"(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")


class XlsxBook:
    def __init__(self, content: bytes) -> None:
        from openpyxl import load_workbook

        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive, len(content))
            settings = (x for x in archive.namelist() if x.endswith("workbook.xml"))
            # Programs that cannot compute formulas ask for this, and store 0 for each of them.
            self._is_stale = any(_TO_RECALCULATE.search(archive.read(x)) for x in settings)
        self._book = load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        self.is_visible = {s.title: s.sheet_state == "visible" for s in self._book.worksheets}

    def values(self, name: str, most: int | None) -> Sheet:
        self._book[name].reset_dimensions()  # some programs state a wrong size
        sheet, styles = Sheet([]), dict[int, tuple[str, bool]]()
        for r, cells in enumerate(_within_limits(self._book[name].iter_rows(max_row=most))):
            row = [""] * len(cells)
            for c, cell in enumerate(cells):
                if cell.value is not None:
                    if cell._style_id not in styles:
                        styles[cell._style_id] = _style(cell)
                    number_format, is_struck = styles[cell._style_id]
                    row[c] = shown_cell(cell.value, number_format)
                    if is_struck:
                        sheet.struck.append((r, c))
            sheet.rows.append(row[: filled_width(row)])
        return sheet

    def sheet(self, name: str) -> Sheet:
        sheet = self.values(name, None)
        with self._book[name]._get_source() as xml:
            layout = _Layout(xml)
        sheet.hidden_rows, sheet.hidden_columns = layout.hidden_rows, layout.hidden_columns
        unknown = [cell for cell, result in layout.results.items() if result is None]
        zeros = [cell for cell, result in layout.results.items() if result == "0"]
        if self._is_stale and len(unknown) + len(zeros) == len(layout.results):
            unknown += zeros
        elif self._is_stale:
            sheet.doubtful_zeros = zeros
        for r, c in unknown:
            sheet.rows[r] += [""] * (c + 1 - len(sheet.rows[r]))
            sheet.rows[r][c] = Uncomputed("=" + (layout.formulas[r, c] or "…"))
        for (r, c), formula in layout.formulas.items():
            if column_letters(c) in _SUMMING.findall(formula):
                sheet.summing.add(r)
        sheet.merge(layout.spans)
        return sheet


class _Layout:
    """What a sheet's XML says of merged cells, hidden rows and columns, and formulas."""

    def __init__(self, xml: IO[bytes]) -> None:
        from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

        self._coordinates, self._boundaries = coordinate_to_tuple, range_boundaries
        self.spans: list[Span] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.formulas: dict[Cell, str] = {}
        self.results: dict[Cell, str | None] = {}
        """What is stored for each formula, if anything."""
        self._row, self._address, self._since_address = -1, "", 0
        self._is_text, self._open = False, ""
        self._formula: Cell | None = None
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(xml)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        space, _, name = tag.rpartition(" ")
        if "schemas.microsoft.com" in space:  # extensions have formulas of their own
            return
        self._open = name
        if name == "c":  # a cell without an address follows the one before it
            self._address = given.get("r", self._address)
            self._since_address = 0 if "r" in given else self._since_address + 1
            self._is_text, self._formula = given.get("t") == "str", None
        elif name == "v" and self._formula and self._is_text:
            self.results[self._formula] = ""
        elif name == "f":
            column = self._coordinates(self._address)[1] if self._address else 0
            self._formula = self._row, column + self._since_address - 1
            self.formulas[self._formula], self.results[self._formula] = "", None
        elif name == "row":
            self._row = int(float(given["r"])) - 1 if "r" in given else self._row + 1
            self._address, self._since_address = "", 0
            if given.get("hidden") in _TRUE or given.get("ht") == "0":
                self.hidden_rows.add(self._row)
        elif name == "col" and (given.get("hidden") in _TRUE or given.get("width") == "0"):
            last = min(int(given["max"]), MOST_COLUMNS)
            self.hidden_columns.update(range(max(int(given["min"]) - 1, 0), last))
        elif name == "mergeCell":
            left, top, right, bottom = self._boundaries(given["ref"])
            down = range((top or 1) - 1, bottom or MOST_ROWS)
            self.spans.append((down, range((left or 1) - 1, right or MOST_COLUMNS)))

    def _end(self, _tag: str) -> None:
        self._open = ""

    def _text(self, text: str) -> None:
        if self._formula and self._open == "f":
            self.formulas[self._formula] += text
        elif self._formula and self._open in ("v", "t"):
            self.results[self._formula] = (self.results[self._formula] or "") + text


def _style(cell: Any) -> tuple[str, bool]:
    """Return the number format, and whether the font is struck out."""
    try:
        return cell.number_format or "", bool(cell.font.strike)
    except IndexError:  # some programs write no styles
        return "", False


def _within_limits(rows: Iterable[Any]) -> Iterator[Any]:
    """Empty cells may be formatted up to the sheet's edge."""
    cells = filled = 0
    for number, row in enumerate(rows):
        if number == MOST_ROWS:
            raise TooLargeError(f"a sheet has more than the limit of {MOST_ROWS:,} rows")
        if row:
            cells, filled = cells + len(row), filled + sum(x.value is not None for x in row)
            check_area(cells, filled)
        yield row


def _check_archive(archive: zipfile.ZipFile, packed_size: int) -> None:
    check_size(sum(part.file_size for part in archive.infolist()), packed_size)
    for part in archive.namelist():
        with archive.open(part) as xml:
            if part.endswith((".xml", ".rels")) and b"<!ENTITY" in xml.read(_PROLOGUE):
                raise InputError("the workbook declares XML entities; save it again")
