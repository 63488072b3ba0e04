"""Workbooks in the xls format of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import Uncomputed, cell_of, filled_width, shown_cell
from stochnet.instances.tables.sheet import Sheet

_LAST_DAY = 2_000_000
_BY_XLWT = b"\x5c\x00\x70\x00None    "
"""The author's record of a library that stores an empty text as the result of every formula."""


class XlsBook:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self._xlrd = xlrd
        load = partial(
            xlrd.open_workbook, file_contents=content, logfile=io.StringIO(), ragged_rows=True
        )
        try:
            self._book = load(formatting_info=True)
        except Exception:  # xlrd raises all sorts on the formats that some programs write
            self._book = load()
            warn(
                "the workbook's formatting cannot be read, so merged cells, percentages and hidden "
                "rows are not recognised; if it has any, save it as .xlsx"
            )
        self.is_visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}
        self._is_stale = _BY_XLWT in content

    def values(self, name: str, most: int | None) -> Sheet:
        stored, sheet = self._book.sheet_by_name(name), Sheet([])
        for r in range(stored.nrows)[:most]:
            row = []
            for c, cell in enumerate(stored.row(r)):
                number_format, is_struck = self._style(cell)
                row.append(self._cell(cell, number_format))
                if is_struck and row[c]:
                    sheet.struck.append((r, c))
            sheet.rows.append(row[: filled_width(row)])
        return sheet

    def sheet(self, name: str) -> Sheet:
        stored, sheet = self._book.sheet_by_name(name), self.values(name, None)
        sheet.hidden_rows = {r for r, row in stored.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {c for c, column in stored.colinfo_map.items() if column.hidden}
        sheet.merge((range(*span[:2]), range(*span[2:])) for span in stored.merged_cells)
        return sheet

    def _style(self, cell: Any) -> tuple[str, bool]:
        """Return the number format, and whether the font is struck out."""
        try:
            style = self._book.xf_list[cell.xf_index]
            font = self._book.font_list[style.font_index]
            return self._book.format_map[style.format_key].format_str or "", bool(font.struck_out)
        except (LookupError, TypeError):  # some programs write no styles
            return "", False

    def _cell(self, cell: Any, number_format: str) -> str:
        xlrd = self._xlrd
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            return cell_of(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_of(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and self._is_stale:
            return Uncomputed("=…")
        return shown_cell(cell.value, number_format)
