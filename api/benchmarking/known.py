"""What is known of an instance's optimum beforehand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from stochnet.core.errors import InputError, located, unknown_name
from stochnet.instances.catalogue import Source
from stochnet.instances.tables import Numbers, first_rows, having, header_key, read_table, warn
from stochnet.instances.tables.headings import near_miss
from stochnet.instances.text import PathLike

CLAIMS = ("optimal", "best-known", "upper-bound", "lower-bound", "infeasible")

_VALUE_HEADERS = ("value", "optimum")
_SNIFFED_BYTES = 2**22


class Known(NamedTuple):
    claim: str
    value: float | None = None

    @property
    def rounding(self) -> float:
        """Half a unit of the last decimal, since published values are rounded."""
        if self.value is None or self.value.is_integer():
            return 0.0
        return 0.5 * 10.0 ** int(Decimal(repr(self.value)).as_tuple().exponent)

    def is_attained(self, sense: str) -> bool:
        """Whether some plan has this value."""
        reached = "upper-bound" if sense == "min" else "lower-bound"
        return self.claim in ("optimal", "best-known", reached)

    def is_bound(self, sense: str) -> bool:
        """Whether no plan is better."""
        return self.claim in ("optimal", "lower-bound" if sense == "min" else "upper-bound")


class _Entry(NamedTuple):
    row: int
    conditions: dict[str, str]
    known: Known


@dataclass(frozen=True)
class KnownTable:
    """A table with ``file`` and ``value``, perhaps ``kind``, and settings such as ``budget``."""

    path: str
    columns: tuple[str, ...]
    """The headers that may name settings."""
    by_file: Mapping[str, list[_Entry]]

    def find(self, file: str, settings: Mapping[str, Any]) -> Known | None:
        """Return the entry for a file, whose other columns agree with the instance's settings."""
        parts = Path(file).parts
        names = ["/".join(parts[start:]) for start in range(len(parts))]
        if "instance" in settings:  # one of several in a file
            names = [f"{name}:{settings['instance']}" for name in names] + names
        entries = next((self.by_file[name] for name in names if name in self.by_file), [])
        found = [
            entry
            for entry in entries
            if all(
                _same(cell, settings[k]) for k, cell in entry.conditions.items() if k in settings
            )
        ]
        if len({entry.known for entry in found}) > 1:
            raise InputError(
                f"{self.path}: rows {found[0].row} and {found[1].row} both fit {parts[-1]}"
            )
        return found[0].known if found else None


def read_known(path: PathLike) -> KnownTable:
    with located(path):
        expect, fits = ["file", *_VALUE_HEADERS], having(["file"], _VALUE_HEADERS)
        table = read_table(Source(path), expect=expect, fits=fits, title="known")
        files, values, claims = table.find("file"), table.find(*_VALUE_HEADERS), table.find("kind")
        if files is None or values is None:
            raise InputError("a table of known values needs the columns 'file' and 'value'")
        others = {
            header_key(header): position
            for position, header in enumerate(table.header)
            if header and position not in (files, values, claims)
        }
        table.check_text(files, claims, *others.values())
        for header in (table.header[at] for at in others.values() if claims is None):
            cells = {cell.lower() for cell in table.column(others[header_key(header)])}
            if near_miss(header, {"kind": ""}) or cells.intersection(CLAIMS[1:]):
                warn(
                    f"{table.place}: every value is taken as optimal; if the column {header!r} "
                    "says otherwise, call it 'kind'"
                )
        numbers, by_file = Numbers(table, [values]), dict[str, list[_Entry]]()
        for number, row in zip(table.row_numbers, table.rows, strict=True):
            claim = "optimal" if claims is None else row[claims].lower() or "optimal"
            with located(f"row {number}"):
                if claim not in CLAIMS:
                    raise unknown_name("kind of value", claim, CLAIMS)
                try:
                    value = None if claim == "infeasible" else float(numbers.read(row[values]))
                except ValueError as error:
                    raise InputError(f"the value {row[values]!r}: {error}") from None
            conditions = {name: row[at] for name, at in others.items() if row[at]}
            entry = _Entry(number, conditions, Known(claim, value))
            by_file.setdefault(row[files].replace("\\", "/"), []).append(entry)
        return KnownTable(str(path), tuple(others), by_file)


def is_known_table(path: Path) -> bool:
    if path.suffix.lower() not in (".csv", ".tsv") or path.stat().st_size > _SNIFFED_BYTES:
        return False
    try:
        headers = [{header_key(cell) for cell in row} for row in first_rows(Source(path))]
    except InputError:
        return False
    return any("file" in row and row.intersection(_VALUE_HEADERS) for row in headers)


def _same(cell: str, setting: Any) -> bool:
    try:
        return math.isclose(float(cell), float(setting))
    except (TypeError, ValueError):
        return cell.casefold() == str(setting).casefold()
