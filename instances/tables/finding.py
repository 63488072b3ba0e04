"""Finding the table in a file: its sheet, its header and its rows."""

import re
from collections.abc import Callable, Collection
from functools import partial

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.catalogue import Source
from stochnet.instances.notes import warn
from stochnet.instances.tables import delimited
from stochnet.instances.tables.cells import Grid
from stochnet.instances.tables.delimited import TOP_ROWS
from stochnet.instances.tables.faults import rows_text
from stochnet.instances.tables.headings import header_key, keys_of
from stochnet.instances.tables.sheet import Sheet
from stochnet.instances.tables.table import Table, squared
from stochnet.instances.tables.workbooks import Workbook, open_workbook

Fits = Callable[[list[str]], object]
"""Whether a sheet with this row near its top could hold the table."""


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    expect: Collection[str] = (),
    fits: Fits | None = None,
    ragged: bool = False,
    sheet_flag: str = "--sheet",
    title: str | None = None,
) -> Table:
    """Read the table in a text file or a workbook.

    The headers to `expect` find the header below a title, and the sheet if none `fits`; without
    them it is the first row of the first sheet. With `ragged`, rows may be longer than the header.
    Where there is no flag to choose a sheet, its `title` does.
    """
    keys = {header_key(name) for name in expect}
    if book := open_workbook(source):
        name = _named(book, sheet) if sheet is not None else None
        found = book.sheet(name or _likely_sheet(book, keys, fits, sheet_flag, title))
    elif sheet is not None:
        raise InputError(f"{sheet_flag} is for workbooks, and this is a text file")
    else:
        found = _text_sheet(source, source.text, partial(_most_matches, keys=keys))
    grid, delimiter = found.rows, found.delimiter
    if not any(map(any, grid)):
        raise InputError("the table is empty")
    start = _header_row(found, keys)
    header, below = _header(found, start, keys)
    body = {
        number: row
        for number, row in enumerate(grid[below:], below + 1)
        if any(row) and not (keys and row in grid[start:below])  # pasted tables repeat their header
    }
    if found.covered:
        header, body = _unmerged(found, header, start, body)
    if delimiter and not ragged:
        delimited.check_widths(len(header), list(body.values()), list(body), delimiter)
    if delimiter and not source.text.endswith("\n") and len(grid) in body:
        delimited.check_last_row(len(header), list(body.values()), len(grid))
    summing = frozenset(row for row, number in enumerate(body) if number - 1 in found.summing)
    cells = squared(header, list(body.values()))
    table = Table(*cells, list(body), delimiter, place=found.place, summing=summing)
    found.warn_of_unseen(number - 1 for number in body)
    _warn_of_data_above(found, start, table)
    if not ragged:
        table.warn_of_unnamed()
    return table


def read_list(source: Source, is_entry: Callable[[str], bool], title: str) -> dict[int, list[str]]:
    """Return the rows of a list that need have no header, by their numbers.

    Its entries find the sheet or the delimiter.
    """

    def whole(match: re.Match[str]) -> str:
        """In a plain list, an entry may hold a delimiter or a quotation mark."""
        line = match[0].strip()
        return '"' + line.replace('"', '""') + '"' if is_entry(line) else match[0]

    def entries(rows: Grid) -> int:
        return sum(is_entry(cell) for row in rows for cell in row if cell)

    if book := open_workbook(source):
        found = book.sheet(_likely_sheet(book, set(), lambda row: entries([row]), "", title))
    else:
        found = _text_sheet(source, re.sub(r'(?m)^[^,;|"\t\n]*+.+', whole, source.text), entries)
        grid = found.rows
        if not source.text.endswith("\n") and any(grid[-1]) and len(grid) > 2:
            delimited.check_last_row(len(grid[0]), [row for row in grid if row], len(grid))
    rows = {number: row for number, row in enumerate(found.rows, 1) if any(row)}
    found.warn_of_unseen(number - 1 for number in rows)
    return rows


def first_rows(source: Source) -> Grid:
    """Return the top of the file, or of each sheet, for recognising a format."""
    if book := open_workbook(source):
        return [row for name in book.visible for row in book.top(name)]
    return delimited.top(source.text, delimited.find_delimiter(source.text, lambda _: 0))


def having(*columns: Collection[str]) -> Fits:
    """Return the test for a header that has each column, under one of its names."""
    wanted = [set(map(header_key, names)) for names in columns]
    return lambda row: all(keys_of(row) & names for names in wanted)


def _text_sheet(source: Source, text: str, merit: Callable[[Grid], int]) -> Sheet:
    delimiter = delimited.find_delimiter(text, merit)
    source.warn_if_guessed()
    return Sheet(delimited.split(text, delimiter), source.path.name, delimiter)


def _matches(row: list[str], keys: set[str]) -> int:
    return len(keys & keys_of(row)) if keys else 0


def _most_matches(rows: Grid, keys: set[str]) -> int:
    return max((_matches(row, keys) for row in rows), default=0)


def _named(book: Workbook, wanted: str) -> str:
    wanted = str(wanted)
    alike = [name for name in book.names if header_key(name) == header_key(wanted)]
    numbered = {str(number): name for number, name in enumerate(book.names, 1)}
    if wanted in book.names:
        return wanted
    if len(alike) == 1 or wanted in numbered:
        return alike[0] if alike else numbered[wanted]
    raise unknown_name("sheet", wanted, book.names)


def _likely_sheet(
    book: Workbook, keys: set[str], fits: Fits | None, flag: str, title: str | None
) -> str:
    tops = {name: rows for name in book.visible if any(map(any, rows := book.top(name)))}
    if not tops:
        raise InputError("the workbook is empty")
    if titled := [name for name in tops if header_key(name) == title]:
        return titled[0]
    best = [name for name, rows in tops.items() if fits and any(map(fits, rows))]
    if not best:
        merits = {name: _most_matches(rows, keys) for name, rows in tops.items()}
        best = [name for name in tops if merits[name] == max(merits.values())]
        best = best if keys else best[:1]
    if len(best) > 1:
        advice = f"call the right one {title!r}" if title else f"name one with {flag}"
        raise InputError(f"the table could be on the sheets {listing(best)}; {advice}")
    return best[0]


def _header_row(sheet: Sheet, keys: set[str]) -> int:
    first = next(number for number, row in enumerate(sheet.rows) if any(row))
    if not keys:
        return first
    top = sheet.rows[first : first + TOP_ROWS]
    matches = [_matches(row, keys) for row in top]
    if max(matches) > 1:
        return first + matches.index(max(matches))
    filled = [
        sum(bool(cell) and not sheet.continues_across(r, c) for c, cell in enumerate(row))
        for r, row in enumerate(top, first)
    ]
    return first + next(i for i, count in enumerate(filled) if 2 * count > max(filled))


def _header(sheet: Sheet, start: int, keys: set[str]) -> tuple[list[str], int]:
    """Return the header and the row below it. Cells that are merged downward give it tiers."""
    header, below = list(sheet.rows[start]), start + 1
    named = [c for c, cell in enumerate(header) if cell]
    # Only the table's own headers count, since a remark beside it may reach down into its data.
    own = [c for c in named if _matches([header[c]], keys)] or named[:1]
    while below < len(sheet.rows) and any(sheet.continues_down(below, c) for c in own):
        tier = sheet.rows[below]
        header += [""] * (len(tier) - len(header))
        for c, cell in enumerate(tier):
            if cell and not sheet.continues_down(below, c):
                is_group = any(sheet.continues_across(below - 1, x) for x in (c, c + 1))
                is_whole_name = (
                    is_group and tier.count(cell) == 1 and not _matches([header[c]], keys)
                )
                header[c] = cell if is_whole_name else f"{header[c]} {cell}".strip()
        below += 1
    return header, below


def _unmerged(
    sheet: Sheet, header: list[str], start: int, body: dict[int, list[str]]
) -> tuple[list[str], dict[int, list[str]]]:
    """Drop the headings between rows, and the columns that only widen the one before them."""
    if len(set(header) - {""}) > 1 and (banners := [n for n in body if sheet.is_banner(n - 1)]):
        warn(
            f"{sheet.place}, {rows_text(banners, 20)}: one merged cell is taken for a heading or "
            "a remark, and is skipped"
        )
        body = {number: body[number] for number in sorted(body.keys() - set(banners))}
    spare = {c for r, c in sheet.covered if sheet.continues_across(r, c)}
    spare -= {c for c, x in enumerate(header) if x and not sheet.continues_across(start, c)}
    for number, row in body.items():
        spare -= {c for c, x in enumerate(row) if x and not sheet.continues_across(number - 1, c)}

    def narrowed(row: list[str]) -> list[str]:
        return ["" if c in spare else cell for c, cell in enumerate(row)]

    return narrowed(header), {number: narrowed(row) for number, row in body.items()}


def _warn_of_data_above(sheet: Sheet, start: int, table: Table) -> None:
    """Sorting can move the header in among the rows, and those above would pass for a title."""

    def shape(row: list[str]) -> tuple[tuple[int, bool], ...]:
        return tuple((c, cell[0].isdigit()) for c, cell in enumerate(row) if cell)

    shapes = {shape(row) for row in table.rows[:TOP_ROWS]}
    like_data = {x for x in shapes if len(x) > 1 and any(is_number for _, is_number in x)}
    if above := [r + 1 for r in range(start) if shape(sheet.rows[r]) in like_data]:
        warn(
            f"{sheet.place}, {rows_text(above, 20)}: above the header in row {start + 1}, and not "
            "read; if this is data, move the header to the top"
        )
