"""A table whose cells are read as amounts and nodes, with every fault noted at its place."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext

from stochnet.core.errors import InputError, located
from stochnet.instances.network_files.labels import Labels
from stochnet.instances.tables import Faults, Numbers, Table, Typed, is_missing, warn
from stochnet.instances.tables.cells import why_unreadable
from stochnet.instances.tables.headings import is_in_percent


class _LineFaults(Faults):
    """GraphML has lines and attributes where a table has rows and columns."""

    def rows(self, rows: Iterable[int]) -> str:
        return "line" + super().rows(rows).removeprefix("row")

    def check(self) -> None:
        try:
            super().check()
        except InputError as error:
            raise InputError(re.sub("(?m)^(- )?column ", r"\1attribute ", str(error))) from None


class Records:
    """`place` names the file or sheet, unless the table is the main file's only one."""

    def __init__(
        self, table: Table, decimal: str | None, place: str | None = None, *, is_xml: bool = False
    ) -> None:
        self.table, self.place, self.is_xml, self._decimal = table, place, is_xml, decimal
        self.faults = (_LineFaults if is_xml else Faults)(table.row_numbers)

    @contextmanager
    def reading(self, *numeric: int | None) -> Iterator[None]:
        """Put the table's place in errors, and raise the faults that the block has noted."""
        with nullcontext() if self.place is None else located(self.place):
            self.expect_numbers(*numeric)
            yield
            self.faults.check()

    def expect_numbers(self, *columns: int | None) -> None:
        """Name the columns of numbers, which together show the decimal mark."""
        self._numbers = Numbers(self.table, [i for i in columns if i is not None], self._decimal)

    def fault(self, row: int, column: int, cause: str, value: str | None = None) -> None:
        shown = self.table.rows[row][column] if value is None else value
        self.faults.cell(row, self.table.header[column], cause, shown)

    def is_filled(self, row: int, column: int | None) -> bool:
        return column is not None and not is_missing(self.table.rows[row][column])

    def amount(
        self,
        row: int,
        column: int,
        text: str | None = None,
        *,
        signed: bool = False,
        percent: bool = False,
    ) -> float:
        """Return the number in a cell, or in `text`, a part of it. After a fault it is 0."""
        cell = self.table.rows[row][column] if text is None else text
        try:
            if not cell:
                raise ValueError("a number is needed here")
            if (number := self._numbers.read(cell, percent=percent)) < 0 and not signed:
                raise ValueError("this must not be negative")
        except ValueError as error:
            self.fault(row, column, str(error), cell)
            return 0.0
        return number

    def chances(self, column: int, *, sum_is_checked: bool) -> dict[int, float]:
        """Return probabilities by row: ``0.25``, ``25%``, ``1/4``, or 25 under ``(%)``."""
        chances, plain = {}, []
        for row, cell in enumerate(self.table.column(column)):
            if fraction := re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})", cell, re.ASCII):
                chances[row] = int(fraction[1]) / int(fraction[2])
            elif not is_missing(cell):
                chances[row] = self.amount(row, column, percent=True)
                plain += [] if "%" in cell else [row]
        if re.search("(?i)%|percent|pct", self.table.header[column]):
            if any(chances[row] > 1 for row in plain):
                chances |= {row: float(f"{chances[row] / 100:.15g}") for row in plain}
            elif not sum_is_checked:
                for row in filter(chances.get, plain):
                    self.fault(row, column, "this could be a share or a percentage; add % to it")
        for row, chance in chances.items():
            if chance > 1:
                self.fault(row, column, "a probability is at most 1; write 0.25 or 25%")
        return chances

    def factor(self, row: int, column: int) -> float:
        """Return a factor on prices. ``5%`` could mean 5% dearer, or 5% of the price."""
        cell = self.table.rows[row][column]
        advice = "write the factor itself, such as 1.05 for 5% dearer"
        if "%" not in cell and not is_in_percent(self.table.header[column]):
            return self.amount(row, column)
        factor = self.amount(row, column, percent=True)
        if "%" in cell and isinstance(cell, Typed) and factor >= 1:
            warn(
                f"the percentages under {self.table.header[column]!r} are read as factors, so "
                f"that 100% is today's price; if they are rises, {advice}"
            )
        else:
            doubt = "a percentage could be a rise in price, or a share of it"
            self.fault(row, column, f"{doubt}; {advice}, with no % in the cell or its header")
        return factor

    def node(self, row: int, column: int, labels: Labels, text: str | None = None) -> str:
        """Return the node in a cell, or in `text`. After a fault it is the text itself."""
        reference = self.table.rows[row][column] if text is None else text
        if (label := labels.find(reference)) is None:
            cause = why_unreadable(self.table.rows[row][column]) or labels.unknown(reference)
            self.fault(row, column, cause, reference)
            return reference
        return label
