"""Ids, and references to them that a spreadsheet has respelled."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from stochnet.instances.text import INVISIBLE

_DECIMAL = re.compile(r"-?\d+[.,]\d+")
_FLOATED = re.compile(r"(-?\d+)[.,]0+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,\s]\d{3})+")
_UNSEEN = str.maketrans("\xa0\u202f", "  ", INVISIBLE)


def look(text: str) -> str:
    """Return one form for texts that no reader can tell apart, such as the two ways to store é."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_UNSEEN)


class Ids:
    """A column of ids. ``700003.0`` becomes ``700003``, unless there are also ids like ``1.5``."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.cells = list(cells)
        decimals = list(filter(_DECIMAL.fullmatch, self.cells))
        self._has_decimals = not all(map(_FLOATED.fullmatch, decimals))
        if decimals and not self._has_decimals:
            whole = [cell if _GROUPED.fullmatch(cell) else _whole(cell) for cell in self.cells]
            if len(set(whole)) == len(set(self.cells)):
                self.cells = whole
        self._known = set(self.cells) - {""}
        self._by_number: dict[str, list[str]] = {}
        for cell in self._known:
            if cell.removeprefix("-").isdigit():
                self._by_number.setdefault(cell.lstrip("0"), []).append(cell)

    def find(self, reference: str) -> str | None:
        """Return the id that is meant: ``7.0`` finds ``007``, if no other id is that number."""
        if reference in self._known:
            return reference
        if len(twins := self._by_look.get(look(reference), [])) == 1:
            return twins[0]
        numbers = {_whole(reference)}
        if not self._has_decimals and _GROUPED.fullmatch(reference):
            numbers.add(re.sub(r"\D", "", reference))
        alike = [cell for x in numbers if x for cell in self._by_number.get(x.lstrip("0"), ())]
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def _by_look(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for cell in self._known:
            found.setdefault(look(cell), []).append(cell)
        return found


def _whole(cell: str) -> str:
    match = _FLOATED.fullmatch(cell)
    return match[1] if match else cell
