"""Finding the edges, scenarios, clients and nodes: each a file, a sheet or a data frame."""

import os
from functools import cached_property

from stochnet.core.errors import InputError, listing, located
from stochnet.instances.catalogue import Source
from stochnet.instances.network_files.headers import LISTS, Headers
from stochnet.instances.network_files.options import Options
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import frame_table, header_key, is_frame, read_table, warn
from stochnet.instances.tables.headings import bare
from stochnet.instances.tables.workbooks import open_workbook

_COLUMNS = {
    "edges": ("from", "cost"),
    "scenarios": ("scenario", "probability", "terminal", "demand", "inflation", "from"),
    "clients": ("node", "probability", "prize"),
    "nodes": ("node", "x", "probability", "prize"),
}
_TITLES = {"links": "edges", "forecasts": "scenarios"} | {role: role for role in _COLUMNS}


class Sheets:
    def __init__(self, main: Source, options: Options, headers: Headers) -> None:
        self._main, self._options, self._headers = main, options, headers
        self._opened: dict[str, Records | None] = {}

    def edges(self) -> Records:
        names = self._own_sheets.get("edges", [])
        return self._read(self._main, "edges", self._options.sheet, "--sheet", names, None)

    def is_named(self, role: str) -> bool:
        """Whether a flag asks for this table."""
        return any(getattr(self._options, name) is not None for name in (role, f"{role}_sheet"))

    def has(self, role: str) -> bool:
        return self.is_named(role) or role in self._own_sheets

    def get(self, role: str) -> Records | None:
        if role not in self._opened:
            self._opened[role] = self._open(role) if self.has(role) else None
        return self._opened[role]

    def unused(self) -> list[str]:
        """Return the tables that flags name, and that nothing has asked for."""
        return [x for x in ("scenarios", "clients") if self.is_named(x) and x not in self._opened]

    def _open(self, role: str) -> Records:
        given, sheet = getattr(self._options, role), getattr(self._options, f"{role}_sheet")
        flag = f"--{role}-sheet"
        if given is None:
            return self._read(self._main, role, sheet, flag, self._own_sheets.get(role, []), None)
        if is_frame(given):
            return Records(frame_table(given), self._options.decimal, f"the {role}")
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"{role} must be a file or a data frame, not a {type(given).__name__}")
        with located(given):
            source = Source(given, self._options.encoding)
            names = self._sheets_of(source).get(role, [])
            return self._read(source, role, sheet, flag, names, str(given))

    def _read(
        self,
        source: Source,
        role: str,
        sheet: str | None,
        flag: str,
        candidates: list[str],
        file: str | None,
    ) -> Records:
        if sheet is None and len(candidates) > 1:
            sheets = listing(candidates)
            raise InputError(f"the {role} could be on the sheets {sheets}; name one with {flag}")
        if sheet is None and candidates:
            sheet = candidates[0]
            self._warn_of_rivals(source, role, sheet, flag)
        expect = self._headers.spellings(*_COLUMNS[role])
        table = read_table(source, sheet=sheet, expect=expect, sheet_flag=flag)
        place = ", ".join(filter(None, [file, sheet and f"sheet {sheet!r}"]))
        return Records(table, self._options.decimal, place or None)

    def _warn_of_rivals(self, source: Source, role: str, chosen: str, flag: str) -> None:
        if (book := open_workbook(source)) is None:
            return
        others = (x for x in book.visible if x != chosen and header_key(x) not in _TITLES)
        if rivals := [x for x in others if self._role_of(book.top(x)) == role]:
            warn(
                f"the {role} are read from the sheet {chosen!r}, for its name, and not from "
                f"{listing(rivals)}; {flag} chooses another"
            )

    @cached_property
    def _own_sheets(self) -> dict[str, list[str]]:
        return self._sheets_of(self._main)

    def _sheets_of(self, source: Source) -> dict[str, list[str]]:
        """Return the sheets that could hold each table. A sheet's title outranks its headers."""
        if (book := open_workbook(source)) is None:
            return {}
        titled: dict[str, list[str]] = {}
        others: dict[str, list[str]] = {}
        for name in book.visible:
            rows = book.top(name)
            if header_key(name) in _TITLES and any(map(any, rows)):
                titled.setdefault(_TITLES[header_key(name)], []).append(name)
            elif role := self._role_of(rows):
                others.setdefault(role, []).append(name)
        return others | titled

    def _role_of(self, rows: list[list[str]]) -> str | None:
        return next(filter(None, map(self._role, rows)), None)

    def _role(self, row: list[str]) -> str | None:
        """Return which table has this row as its header, if any."""

        def has(name: str) -> bool:
            return self._headers.has(row, name)

        if has("from"):
            return "scenarios" if has("probability") and not has("cost") else "edges"
        if has("probability") and (has("scenario") or not set(LISTS).isdisjoint(map(bare, row))):
            return "scenarios"
        if has("node") and has("x"):
            return "nodes"
        return "clients" if has("node") and (has("probability") or has("prize")) else None
