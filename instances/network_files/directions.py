"""The columns of an edge list that mark an edge as one-way."""

import re
from enum import Enum

from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import header_key, is_missing, warn
from stochnet.instances.tables.cells import why_unreadable
from stochnet.instances.tables.headings import bare, near_miss
from stochnet.instances.tables.ticks import tick


class Way(Enum):
    BOTH = "both ways"
    FORWARD = "as written"
    BACKWARD = "against the direction written"


_ONE_WAY = ("oneway", "one_way", "directed", "is_oneway", "is_one_way", "is_directed")
_TWO_WAY = ("twoway", "two_way", "bidirectional", "undirected")
_WORDS = {
    word: way
    for way, words in {
        Way.FORWARD: "directed oneway one_way 1_way unidirectional forward forwards ft ab",
        Way.BACKWARD: "reverse reversed backward backwards tf ba",
        Way.BOTH: "undirected twoway two_way 2_way bidirectional both both_ways b mutual",
    }.items()
    for word in words.split()
}
_ARROWS = {"->": Way.FORWARD, "→": Way.FORWARD, "<-": Way.BACKWARD, "←": Way.BACKWARD}
_ARROWS |= {"<->": Way.BOTH, "↔": Way.BOTH}
_CODES = {"1": Way.FORWARD, "-1": Way.BACKWARD, "0": Way.BOTH}
_COMPASS = re.compile(r"(?i)[nsew]{1,3}|[nsew]b|((north|south|east|west)[ -]?){1,2}(bound)?")
_UNKNOWN = (
    "this does not say whether the edge is one-way; write forward, reverse or both, or give "
    "--undirected if every edge serves both ways"
)


def read_ways(records: Records) -> list[Way]:
    """Return how each row's edge may be used. A spelling that is not known is a fault."""
    table = records.table
    ways = [Way.BOTH] * len(table.rows)
    names = (*_ONE_WAY, *_TWO_WAY, "direction", "type")
    columns = {column: name for name in names if (column := table.find(name)) is not None}
    for column, name in columns.items():
        cells = table.column(column)
        if name == "direction" and all(_COMPASS.fullmatch(x) for x in cells if not is_missing(x)):
            continue
        meanings = _meanings(name, set(cells))
        for row, way in enumerate(map(meanings.get, cells)):
            if way is None:
                records.fault(row, column, why_unreadable(cells[row]) or _UNKNOWN)
            elif {way, ways[row]} == {Way.FORWARD, Way.BACKWARD}:
                records.fault(row, column, "another column gives the opposite direction")
            elif way is not Way.BOTH:
                ways[row] = way
    if set(columns.values()) <= {"type"}:
        alike = {"oneway": r"\b(one|two) ?ways?\b|^dir$", "directed": "", "direction": ""}
        for header in table.header:
            if near_miss(header, alike) or bare(header) == "1_way":
                warn(
                    f"the column {header!r} is not used, so every edge serves both ways; "
                    "if it marks one-way edges, call it 'oneway'"
                )
    return ways


def _meanings(name: str, cells: set[str]) -> dict[str, Way | None]:
    """Road data reuses the letters of yes and no: B, F and T are both, from and to; N is closed."""
    if name == "type":  # Gephi's; in other tables it is any kind of type
        marks = ("directed", "oneway", "one_way")
        return {x: Way.FORWARD if header_key(x) in marks else Way.BOTH for x in cells}
    letters = {cell.lower() for cell in cells}
    unclear = {"f", "t"} if "b" in letters else {"n"} if letters & {"ft", "tf"} else set()

    def meaning(cell: str) -> Way | None:
        if is_missing(cell):  # among ticks for two-way edges, a blank could be either
            return None if name in _TWO_WAY and any(map(tick, cells)) else Way.BOTH
        if cell.lower() in unclear:
            return None
        code = re.sub(r"[.,]0+$", "", cell.replace("−", "-"))
        if name == "direction":
            return _word(cell) or (_CODES | {"2": Way.BOTH, "-": Way.BOTH}).get(code)
        if (is_ticked := tick(cell)) is not None:
            return Way.FORWARD if is_ticked == (name in _ONE_WAY) else Way.BOTH
        return _word(cell) or (_CODES.get(code) if name in _ONE_WAY else None)

    return {cell: meaning(cell) for cell in cells}


def _word(cell: str) -> Way | None:
    return _ARROWS.get(cell) or _WORDS.get(header_key(cell))
