"""Nodes' labels, and the references to them in other tables and in flags."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping

from stochnet.core.errors import InputError
from stochnet.instances.tables import Ids
from stochnet.instances.tables.ids import look

_FLOATED = re.compile(r"-?\d+[.,]0+")
_SEPARATORS = (r"[;|\n]", r"[,;|\n]", r"[\s,;|]")
_MOST_SUGGESTIONS = 20


def unified(*columns: list[str]) -> list[list[str]]:
    """Return columns of labels, in which each node has one spelling.

    ``7.0`` stays as it is, unless ``7`` is there too or its whole column has been turned to floats.
    """
    spellings = dict.fromkeys(cell for column in columns for cell in column)
    kept = {look(cell): look(cell) if look(cell) in spellings else cell for cell in spellings}
    if len(kept) < len(spellings):
        columns = tuple([kept[look(cell)] for cell in column] for column in columns)
    cells = list(kept.values())
    floated = [cell for cell in cells if _FLOATED.fullmatch(cell)]
    if not floated or any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell) for cell in cells):
        return list(columns)
    known, whole = set(cells), dict(zip(floated, map(_whole, floated), strict=True))
    doomed = {cell for cell in floated if whole[cell] in known}
    for column in columns:
        if whole.keys() >= (distinct := set(column)):
            doomed |= distinct
    return [[whole[cell] if cell in doomed else cell for cell in column] for column in columns]


def _whole(cell: str) -> str:
    return Ids([cell]).cells[0]


class Labels:
    """`remarks` say more about references that are no label, such as a node's other name."""

    def __init__(self, labels: Iterable[str], remarks: Mapping[str, str] | None = None) -> None:
        self.all = list(dict.fromkeys(labels))
        self._exact = {label.strip(): label for label in self.all} | {x: x for x in self.all}
        self._ids = Ids(self.all)
        self._respelled = dict(zip(self._ids.cells, self.all, strict=True))
        self._remarks = dict(remarks or {})
        self._suggestions = 0

    def __contains__(self, reference: object) -> bool:
        return reference in self._exact

    def find(self, reference: str) -> str | None:
        if reference in self._exact:
            return self._exact[reference]
        found = self._ids.find(reference)
        return None if found is None else self._respelled[found]

    def unknown(self, reference: str) -> str:
        """Say why a reference finds no node."""
        if not reference:
            return "the node is blank"
        if reference not in self._remarks and self._suggestions < _MOST_SUGGESTIONS:
            self._suggestions += 1  # each costs a pass over all labels
            folded = {label.casefold()[:100]: label for label in self.all}
            for close in difflib.get_close_matches(reference.casefold()[:100], folded, n=1):
                self._remarks[reference] = f"did you mean {folded[close]!r}?"
        remark = f" ({self._remarks[reference]})" if reference in self._remarks else ""
        return f"the network has no such node{remark}"

    def need(self, reference: str, flag: str) -> str:
        if (label := self.find(reference) or self.find(reference.strip())) is None:
            raise InputError(f"{flag} {reference!r}: {self.unknown(reference)}")
        return label

    def split(self, text: str) -> list[str]:
        """Return the references in a list, cut at the first separators that leave only nodes."""
        if text in self:
            return [text]
        ways = [parts for parts in _ways_to_split(text) if parts != [text]]
        for parts in ways:
            if all(map(self._is_entry, parts)):
                return parts
        if self._is_entry(text):
            return [text]
        # The way that leaves the fewest faults points at the typo.
        partly = [parts for parts in ways if any(map(self._is_entry, parts))]
        return min(partly, key=self._misses, default=_cut(text, _SEPARATORS[1]))

    def with_amount(self, entry: str) -> tuple[str, str]:
        """Return the two parts of ``Krakow=4`` or ``Krakow: 4``; the second may be blank."""
        match = re.fullmatch(r"(.+)[=:]([^=:]+)", entry, re.DOTALL)
        if match is None or self.find(entry) is not None or not re.search(r"\d", match[2]):
            return entry, ""
        return match[1].strip(), match[2].strip()

    def _is_entry(self, entry: str) -> bool:
        reference, amount = self.with_amount(entry)
        return self.find(reference) is not None and not re.search(r"[^\d.,\seE+-]", amount)

    def _misses(self, parts: list[str]) -> int:
        return sum(not self._is_entry(part) for part in parts)


def _cut(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, text) if part.strip()]


def _ways_to_split(text: str) -> Iterator[list[str]]:
    for separator in _SEPARATORS:
        yield _cut(text, separator)
    if text[:1] + text[-1:] in ("[]", "()", "{}"):  # as pandas saves a list
        found = re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,]+)""", text[1:-1])
        yield ["".join(groups) for groups in found]
