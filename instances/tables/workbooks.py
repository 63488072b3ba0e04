"""Opening a workbook of either format."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Source
from stochnet.instances.tables.cells import Grid
from stochnet.instances.tables.delimited import TOP_ROWS
from stochnet.instances.tables.sheet import Sheet
from stochnet.instances.tables.xls import XlsBook
from stochnet.instances.tables.xlsx import XlsxBook

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_opened: "WeakKeyDictionary[Source, Workbook]" = WeakKeyDictionary()


def is_workbook(source: Source) -> bool:
    return source.content.startswith((_ZIP, _OLE))


def open_workbook(source: Source) -> "Workbook | None":
    """Open it only once, though each format looks at it in turn."""
    if is_workbook(source) and source not in _opened:
        _opened[source] = Workbook(source.content, source.path.name)
    return _opened.get(source)


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        with _reading():
            self._book = XlsxBook(content) if content.startswith(_ZIP) else XlsBook(content)
        self.file = file
        self.names: list[str] = list(self._book.is_visible)
        self.visible = [name for name in self.names if self._book.is_visible[name]]
        self._tops: dict[str, Grid] = {}

    def top(self, name: str) -> Grid:
        """Return the rows among which the header is looked for."""
        if name not in self._tops:
            with _reading():
                self._tops[name] = self._book.values(name, TOP_ROWS).rows
        return self._tops[name]

    def sheet(self, name: str) -> Sheet:
        with _reading():
            sheet = self._book.sheet(name)
        sheet.place = f"{self.file}, sheet {name!r}" if len(self.names) > 1 else self.file
        return sheet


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
