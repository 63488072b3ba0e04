"""OR-Library's two layouts of set cover: ``scp`` goes by elements, and ``rail`` by sets."""

import re
from collections.abc import Callable
from itertools import islice

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import AmbiguousFormatError, Source, reader
from stochnet.instances.words import MOST_BARE_NODES, MOST_NODES, Line, Words
from stochnet.problems.submodular.cover import SubmodularSetCover

_LINES_TO_TELL = 20

Cover = tuple[int, dict[int, list[int]], dict[int, float]]
"""The number of elements, and each set's elements and cost."""


class _Numbers:
    """A file's numbers one after another, whatever its line breaks."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._places = ((line, k) for line in words.below_titles() for k in range(len(line.words)))
        self.n_elements = self.whole("the number of elements", 0, MOST_NODES)
        self.n_sets = self.whole("the number of sets", 0, MOST_NODES)

    def _take(self, what: str) -> tuple[Line, int]:
        if (place := next(self._places, None)) is None:
            raise self._words.ends_early(what)
        return place

    def whole(self, what: str, low: int, high: int) -> int:
        line, k = self._take(what)
        return line.integer(k, what, low, high)

    def cost(self, label: int) -> float:
        line, k = self._take(what := f"the cost of set {label}")
        return line.real(k, what)

    def check_end(self, announced: str) -> None:
        for line, _ in self._places:
            raise line.error(f"there are more numbers than {announced} need")


def _by_elements(words: Words) -> Cover:
    numbers = _Numbers(words)
    n, m = numbers.n_elements, numbers.n_sets
    costs = {label: numbers.cost(label) for label in range(1, m + 1)}
    sets: dict[int, list[int]] = {label: [] for label in costs}
    for element in range(1, n + 1):
        for _ in range(numbers.whole(f"the number of sets of element {element}", 0, m)):
            sets[numbers.whole(f"a set of element {element}", 1, m)].append(element)
    numbers.check_end(f"{n} elements")
    return n, sets, costs


def _by_sets(words: Words) -> Cover:
    numbers = _Numbers(words)
    n, m = numbers.n_elements, numbers.n_sets
    sets, costs = {}, {}
    for label in range(1, m + 1):
        costs[label], what = numbers.cost(label), f"an element of set {label}"
        size = numbers.whole(f"the number of elements of set {label}", 0, n)
        sets[label] = [numbers.whole(what, 1, n) for _ in range(size)]
    numbers.check_end(f"{m} sets")
    if n > MOST_BARE_NODES + (listed := sum(map(len, sets.values()))):
        raise InputError(f"{n:,} elements are announced, but the sets list only {listed:,}")
    return n, sets, costs


def _fitted(layout: Callable[[Words], Cover], words: Words) -> Cover | None:
    try:
        return layout(words)
    except InputError:
        return None


def _problem(cover: Cover, words: Words) -> SubmodularSetCover:
    n, sets, costs = cover
    words.warn_if_unfinished()
    return SubmodularSetCover(sets, costs, elements=range(1, n + 1))


def _is_orlib(source: Source) -> bool:
    """Two counts, then only numbers. A facility file has two on each of its next lines."""
    head = source.head.opening(3)
    return (
        len(head) > 1
        and len(head[0]) == 2
        and all(re.fullmatch(r"[\d.,']+", word) for word in head[1])
        and all(re.fullmatch(r"[\d,']+(\.0*)?", word) for word in head[0])
        and any(len(words) != 2 for words in head[1:])
    )


@reader("orlib-set-cover", _is_orlib, last_resort=True, unmarked=True)
def read_orlib(source: Source) -> SubmodularSetCover:
    """The counts of elements and sets, each set's cost, then per element a count and its sets."""
    try:
        cover = _by_elements(source.words)
    except InputError:
        if (rail := _fitted(_by_sets, source.words)) is None:  # one whose lines are wrapped
            raise
        cover = rail
    return _problem(cover, source.words)


def _is_rail(source: Source) -> bool:
    """Two counts, then a line for each set, whose second number counts the rest."""
    if not _is_orlib(source):
        return False
    header, *rows = (line.words for line in islice(source.words.below_titles(), _LINES_TO_TELL))
    if not all(map(_counts_itself, rows)):
        return False
    if header[1].isdecimal() and len(header[1]) < 3 and int(header[1]) < len(rows):
        return False  # a list of points, whose header counts routes
    by_elements = _fitted(_by_elements, source.words)
    if by_elements and _fitted(_by_sets, source.words) not in (None, by_elements):
        raise AmbiguousFormatError(
            "the numbers fit both layouts of set cover; give --format orlib-rail if they list "
            "each set's elements, or --format orlib-set-cover if they list each element's sets"
        )
    return by_elements is None


def _counts_itself(row: list[str]) -> bool:
    return len(row) > 1 and re.fullmatch(rf"{len(row) - 2}([.,]0*)?", row[1]) is not None


@reader("orlib-rail", _is_rail, unmarked=True)
def read_rail(source: Source) -> SubmodularSetCover:
    """The counts of elements and sets, then per set its cost, a count and its elements."""
    return _problem(_by_sets(source.words), source.words)
