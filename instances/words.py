"""The lines and words of the formats that put white space between their numbers."""

import math
import re
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from stochnet.core.errors import InputError, TooLargeError
from stochnet.instances import spelling
from stochnet.instances.notes import warn
from stochnet.instances.text import INVISIBLE
from stochnet.problems.checks import LARGEST_NUMBER, shown

MOST_NODES = 20_000_000
MOST_BARE_NODES = 100_000
"""How many nodes a header may announce beyond those that its edges can reach."""

_CHUNK = 2**16
_MOST_TITLES = 50
_NUMBER = r"[-+−]?[.,]?[0-9][0-9.,'’]*+(?:[eE][-+]?[0-9]++)?"
_IS_NUMBER = re.compile(_NUMBER)
_GAP = r"(?:[^\S\n]|[;\"])"
_SPACED_NUMBERS = re.compile(
    rf"(?im)^{_GAP}*+(?:(?!c\b)[a-z]{{1,2}}{_GAP}++)?{_NUMBER}(?<!,){_GAP}++[-+.]?\d"
)
_CELL = re.compile(r'"([^"\n]*)"|,')
_LOOSE_COMMAS = re.compile(r"(?<!,),++(?!\S)")
# A spreadsheet's #N/A or #REF! is no comment, or its row would vanish.
_COMMENT = re.compile(r"(?m)(?:^[^\S\n]*+%|(?<!\S)(?://|#(?!N/?[AV]\b|[A-Z/0]{3,9}[!?]))).*")
_SPACES = str.maketrans(';"', "  ", INVISIBLE)
_PROBLEM_LINE = re.compile(r"\W*p\W+\w+\W+\d")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


def is_number(word: str) -> bool:
    return _IS_NUMBER.fullmatch(word) is not None


class Line(NamedTuple):
    """The words of one line, which knows its number for error messages."""

    number: int
    words: list[str]
    file: "Words"

    @property
    def key(self) -> str:
        return self.words[0].lower()

    @property
    def is_data(self) -> bool:
        """Whether it holds numbers and at most a key before them, unlike a title or a remark."""
        words = self.words if is_number(self.words[0]) else self.words[1:]
        return bool(words) and all(map(is_number, words))

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def expect(self, layout: str) -> None:
        """Check that the line has as many words as the example `layout`."""
        if len(self.words) != len(layout.split()):
            raise self.error(f"expected {layout!r}, found {shown(' '.join(self.words[:30]))}")

    def integer(self, position: int, what: str, low: int, high: int) -> int:
        word = self.words[position]
        number: float = math.nan
        if word.isascii() and word.isdigit() and len(word) < 20:
            number = int(word)
        elif is_number(word):
            number = self._spelled(word, what)
            if number % 1 == 0 and _THOUSANDS.fullmatch(word) and not self.file.stated_mark:
                raise self.error(f"{what} is {word!r}: {spelling.AMBIGUOUS}")
        if not low <= number <= high or number % 1:
            raise self.error(
                f"{what} must be a whole number from {low} to {high}, not {shown(word)}"
            )
        return int(number)

    def real(self, position: int, what: str, *, signed: bool = False) -> float:
        word = self.words[position]
        try:
            is_plain = "_" not in word and (self.file.mark != "," or "." not in word)
            number = float(word) if is_plain else None
        except ValueError:
            number = None
        if number is None:
            number = self._spelled(word, what) if is_number(word) else math.nan
        if not abs(number) <= LARGEST_NUMBER:
            raise self.error(
                f"{what} must be a finite number below {LARGEST_NUMBER:g}, not {shown(word)}"
            )
        if number < 0 and not signed:
            raise self.error(f"{what} must not be negative, but is {number:.12g}")
        return number

    def _spelled(self, word: str, what: str) -> float:
        mark = self.file.mark
        if mark == "," and not self.file.stated_mark and _THOUSANDS.fullmatch(word):
            mark = None  # the point is these formats' own, so this may be a number as published
        try:
            return spelling.value_of(word, mark, "file")
        except ValueError as error:
            raise self.error(f"{what} is {shown(word)}: {error}") from None

    def check_bare_nodes(self, n_nodes: int, n_edges: int) -> None:
        """Refuse a header whose nodes would take memory that no data in the file calls for."""
        if n_nodes > 2 * n_edges + MOST_BARE_NODES:
            raise TooLargeError(
                f"line {self.number}: {n_nodes:,} nodes are announced for {n_edges:,} edges, and "
                f"the limit is {MOST_BARE_NODES:,} nodes without an edge; number them without gaps"
            )


class Words:
    """A text as lines of words, also after a spreadsheet has put its delimiters between them."""

    def __init__(self, text: str, decimal: str | None = None) -> None:
        if not text.isascii():  # a page may have no-break spaces for every gap, but no semicolons
            spaces = "\u202f\xa0" if ";" in text else "\u202f"
            text = re.sub(rf"(?<=\d)[{spaces}](?=\d{{3}}\b)", "'", text)
        self._text, self.stated_mark = text, spelling.named_mark(decimal)
        self._is_csv = "," in text and not _SPACED_NUMBERS.search(text)

    def __iter__(self) -> Iterator[Line]:
        """Yield the lines that are neither blank nor comments."""
        start, number = 0, 0
        while start < len(self._text):
            end = self._text.find("\n", start + _CHUNK)
            end = len(self._text) if end < 0 else end
            for line in self._plain(self._text[start:end]).split("\n"):
                number += 1
                if words := line.split():
                    yield Line(number, words, self)
            start = end + 1

    def _plain(self, text: str) -> str:
        if self._is_csv:
            text = _CELL.sub(r" \1 ", text)
        text = text.translate(_SPACES)
        if any(sign in text for sign in "#%/"):
            text = _COMMENT.sub("", text)
        return _LOOSE_COMMAS.sub("", text) if "," in text else text

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, or None if nothing shows whether ``1,200`` is a fraction."""
        if self.stated_mark or not re.search(r"\d,\d", self._text):
            return self.stated_mark or "."
        rows = (line.words for line in self if line.key != "c" and line.is_data)
        return spelling.mark_shown({word for words in rows for word in words})

    def below_titles(self) -> Iterator[Line]:
        """Yield the lines from the first one that holds only numbers."""
        rest = iter(self)
        for line in islice(rest, _MOST_TITLES):
            if all(map(is_number, line.words)):
                return chain([line], rest)
        return iter(self)

    def opening(self, count: int) -> list[list[str]]:
        """Return the first lines below any titles, or none if they stand under another header."""
        found = list(islice(self.below_titles(), count))
        above = self._text.split("\n")[: found[0].number - 1] if found else []
        for title in above:
            cells = re.split("[,;\t]" if self._is_csv else "[;\t]", title)
            is_header = sum(bool(cell.strip()) for cell in cells) > 1 or _PROBLEM_LINE.match(title)
            if is_header and not _COMMENT.match(title):
                return []
        return [line.words for line in found]

    def under_problem_line(self, layout: str) -> tuple[Line, Iterator[Line]]:
        """Return the ``p`` line of a DIMACS-like file, and the lines below it but for remarks."""
        rest = (line for line in self if line.key[0] != "c")
        for line in rest:
            if [word.lower() for word in line.words[:2]] == layout.split()[:2]:
                line.expect(layout)
                return line, rest
            if line.is_data and len(line.words) > 1 and (len(line.key) == 1 or is_number(line.key)):
                raise line.error(f"expected {layout!r} before any other line")
        raise self.ends_early(f"a line {layout!r}")

    def ends_early(self, missing: str) -> InputError:
        last = self._text.rstrip().count("\n") + 1
        return InputError(f"line {last}: the file ends before {missing}; is it cut short?")

    def warn_if_unfinished(self) -> None:
        """No count can tell that the very last number has lost digits, but its line end can."""
        last = self._plain(self._text[self._text.rfind("\n") + 1 :])
        if last[-1:].strip() and is_number(word := last.split()[-1]):
            warn(f"the last line has no line end; if the file was cut, {shown(word)} lacks digits")


def positions_in(rows: Iterable[Line], skip: int = 0) -> dict[Hashable, tuple[float, float]]:
    """Read ``node x y`` after `skip` words of each line. If one is faulty, return nothing."""
    positions: dict[Hashable, tuple[float, float]] = {}
    try:
        for line in rows:
            line.expect("key " * skip + "node x y")
            x, y = (line.real(skip + axis, "a coordinate", signed=True) for axis in (1, 2))
            positions[line.integer(skip, "a node", 0, MOST_NODES)] = x, y
    except InputError:
        return {}
    return positions
