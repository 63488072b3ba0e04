"""Reading habitats, passabilities and costs from cells, and noting every bad one."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

from stochnet.core.errors import InputError
from stochnet.instances.river.options import Options, pairs
from stochnet.instances.tables import Faults, Numbers, Table, header_key, is_missing, warn
from stochnet.instances.tables.cells import why_unreadable
from stochnet.instances.tables.headings import is_in_percent

_UNKNOWN = ("unknown", "unk", "unassessed", "not assessed", "?", "-")
_ROUNDING = 1e-9


class Values:
    """A bad cell reads as NaN, so that reading can go on to the other faults."""

    def __init__(
        self, table: Table, numeric: Iterable[int], faults: Faults, options: Options
    ) -> None:
        self._table, self._faults = table, faults
        self._numbers = Numbers(table, numeric, options.decimal)
        self._in_percent = options.passability_in_percent
        classes = pairs(options.passability_class, "--passability-class", "TEXT=P")
        self._classes = {
            header_key(text): _chance(chance, f"--passability-class {text}")
            for text, chance in classes.items()
        }
        unknown = options.unknown_passability
        self._unknown = None if unknown is None else _chance(unknown, "--unknown-passability")
        self._is_percent: dict[int, bool] = {}
        self._headed_percent: dict[int, bool] = {}

    def habitat(self, row: int, column: int) -> float:
        return self._read(row, column, self._habitat)

    def passability(self, row: int, column: int) -> float:
        return self._read(row, column, self._passability_now)

    def optional_passability(self, row: int, column: int | None, *, now: bool) -> float | None:
        """What is unknown `now` may be filled in, but the outcome of a repair must be stated."""
        if column is None or is_missing(self._table.rows[row][column]):
            return None
        return self._read(row, column, self._passability_now if now else self._passability)

    def cost(self, row: int, column: int | None) -> float | None:
        if column is None or is_missing(self._table.rows[row][column]):
            return None
        return self._read(row, column, self._cost)

    def _read(self, row: int, column: int, parse: Callable[[str, int], float]) -> float:
        cell = self._table.rows[row][column]
        try:
            return parse(cell, column)
        except ValueError as error:
            self._faults.cell(row, self._table.header[column], str(error), cell)
            return math.nan

    def _habitat(self, cell: str, _column: int) -> float:
        if is_missing(cell):
            raise ValueError("the habitat is blank; fill it in, with 0 if there is none")
        if (habitat := self._numbers.read(cell)) < -_ROUNDING:
            raise ValueError("the habitat is negative; correct it, to 0 if there is none")
        return max(0.0, habitat)

    def _cost(self, cell: str, _column: int) -> float:
        try:
            cost = self._numbers.read(cell)
        except ValueError as error:
            raise ValueError(f"{error} (a blank cost means that there is no repair)") from None
        if cost < 0:
            raise ValueError("the cost is negative; correct it, or leave it blank for no repair")
        return cost

    def _passability_now(self, cell: str, column: int) -> float:
        if (is_missing(cell) or cell.lower() in _UNKNOWN) and header_key(cell) not in self._classes:
            if self._unknown is None:
                raise ValueError(
                    "the passability is unknown; fill it in (1 where there is no barrier), "
                    "or give --unknown-passability P"
                )
            return self._unknown
        return self._passability(cell, column)

    def _passability(self, cell: str, column: int) -> float:
        if self._classes and (key := header_key(cell)) in self._classes:
            return self._classes[key]
        if cause := why_unreadable(cell):
            raise ValueError(cause)
        if not any(map(str.isdigit, cell)):
            raise ValueError(
                "this is not a number; give each class its passability with "
                "--passability-class TEXT=P"
            )
        chance = self._numbers.read(cell, percent=True)
        if "%" not in cell and (self._in_percent or self._is_headed_percent(column)):
            if chance > 0 and not self._holds_percents(column):
                raise ValueError(
                    "--passability-in-percent is given, but nothing in this column is above 1; "
                    "write 100 or 100% for free passage"
                )
            chance /= 100
        elif 1 + _ROUNDING < chance <= 100 and "%" not in cell:
            raise ValueError(
                "a passability above 1 is a percentage or a mistake; write it like 33% or 0.33, "
                "or give --passability-in-percent"
            )
        if not -_ROUNDING <= chance <= 1 + _ROUNDING:
            raise ValueError("a passability must lie between 0 and 1, or 0% and 100%; correct it")
        return min(max(0.0, chance), 1.0)

    def _is_headed_percent(self, column: int) -> bool:
        """Under ``(%)``, 33 is 33%. With nothing above 1, the header may be the mistake."""
        if column not in self._headed_percent:
            header = self._table.header[column]
            self._headed_percent[column] = is_in_percent(header) and self._holds_percents(column)
            if is_in_percent(header) and not self._headed_percent[column]:
                warn(
                    f"nothing under {header!r} is above 1, so 1 is read as 100%; "
                    "if it means 1%, write the % in the cells"
                )
        return self._headed_percent[column]

    def _holds_percents(self, column: int) -> bool:
        if column not in self._is_percent:
            self._is_percent[column] = False
            cells = set(self._table.column(column))
            for cell in (x for x in cells if "%" not in x):
                with suppress(ValueError):
                    self._is_percent[column] |= self._numbers.read(cell) > 1
        return self._is_percent[column]


def _chance(given: object, flag: str) -> float:
    text = str(given).strip().replace(",", ".")
    with suppress(ValueError):
        chance = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 <= chance <= 1:
            return chance
    raise InputError(f"{flag} needs a passability from 0 to 1, or from 0% to 100%, not {given!r}")
