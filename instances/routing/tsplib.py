"""TSPLIB files, and OPLib's, which add a ``COST_LIMIT`` and a ``NODE_SCORE_SECTION``."""

import re
from collections.abc import Iterable

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, listing, located, unknown_name
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.notes import warn
from stochnet.instances.words import Line, Words, is_number, positions_in
from stochnet.problems.positions import placed
from stochnet.problems.routing import DiscountedTSP, Orienteering, Places, QuotaPath
from stochnet.problems.routing.places import check_count
from stochnet.problems.routing.rules import TSPLIB_RULES

# A triangle by columns lists the same numbers as the opposite one by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_KEY = re.compile(r"([A-Za-z_][\w-]*)\s*:?\s*(.*)")
_CLOSING = re.compile("[-−]1([.,]0*)?")
_UNSUPPORTED = ("FIXED_EDGES_SECTION", "EDGE_DATA_SECTION")
_TYPES = ("op", "tsp", "atsp")
_READ = {
    *("TYPE", "DIMENSION", "COST_LIMIT", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_SECTION", "NODE_SCORE_SECTION", "DEPOT_SECTION"),
}
_REMARKS = {
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
    *("TSPSOL", "BEST_KNOWN", "OPTIMUM", "TOUR_SECTION"),
}


class _File:
    """The keys and sections, in whatever order they come."""

    def __init__(self, words: Words) -> None:
        self._words, self.has_eof = words, False
        self._headings: dict[str, Line] = {}
        self._keys: dict[str, list[Line]] = {}
        self.sections: dict[str, list[Line]] = {}
        self._stated: list[str] = []
        section: list[Line] | None = None
        lines = iter(words)
        for line in lines:
            match = line.key not in ("nan", "inf") and _KEY.fullmatch(" ".join(line.words))
            if not match:
                if section is not None:
                    section.append(line)
                elif self.has("DIMENSION") or self.sections:  # above those it is a title
                    raise line.error(f"{line.words[0]!r} stands outside any section")
                continue
            name, rest = match[1].upper(), line._replace(words=match[2].split())
            if name == "EOF":
                self.has_eof = True
                break
            if name in self.sections or name in _UNSUPPORTED:
                fault = "is repeated" if name in self.sections else "is not supported"
                raise line.error(f"{name} {fault}")
            if name.endswith("_SECTION") or ":" in match[0] or line.is_data:
                self._stated.append(name)  # unlike the first word of a title
            if name.endswith("_SECTION"):
                section = self.sections[name] = [rest] if rest.words else []
                self._headings[name] = line
            else:
                self._keys.setdefault(name, []).append(rest)
                section = None
        for line in lines:
            if line.key.endswith("_section"):
                raise line.error("a section follows EOF; keep one instance in a file")

    def warn_of_unread(self) -> None:
        """Name what other problems add, such as demands, capacities, time windows or clusters."""
        known = _READ | _REMARKS
        if self.key("EDGE_WEIGHT_TYPE").key == "explicit":
            known |= {"EDGE_WEIGHT_SECTION"}
        unread = [name for name in dict.fromkeys(self._stated) if name not in known]
        for line in self._keys.get("TYPE", [])[:1]:
            if line.words and line.key not in _TYPES:
                unread.insert(0, f"TYPE {line.words[0]}")
        if unread:
            warn(
                f"left out: {listing(unread, 20)}. Only distances, scores, depots and the limit "
                "are read, so a route may break what the rest asks for"
            )

    def has(self, name: str) -> bool:
        return name in self._keys

    def key(self, name: str) -> Line:
        if name not in self._keys:
            raise self._missing(f"the key {name}")
        first, *others = self._keys[name]
        if not first.words:
            raise first.error(f"{name} has no value")
        for other in others:
            if other.words != first.words:
                raise other.error(f"{name} has another value on line {first.number}")
        return first

    def number(self, name: str) -> Line:
        """Return a key's line, which must not go on as ``1 200`` does."""
        line = self.key(name)
        if any(map(is_number, line.words[1:2])):
            raise line.error(f"{name} must be one number, not {' '.join(line.words[:2])!r}")
        return line

    def _missing(self, what: str) -> InputError:
        return InputError(f"{what} is missing") if self.has_eof else self._words.ends_early(what)

    def miscounted(self, name: str, fault: str) -> InputError:
        return self._headings[name].error(f"the {name} {fault}")

    def check_end(self) -> None:
        """EOF is optional, but the depots come last, and a file cut above them must not pass."""
        if self.has_eof:
            return
        depots = [word for line in self.sections.get("DEPOT_SECTION", []) for word in line.words]
        if "DEPOT_SECTION" not in self.sections and not self.has("COST_LIMIT"):
            self._words.warn_if_unfinished()
        elif not any(map(_CLOSING.fullmatch, depots[-1:])):
            raise self._words.ends_early("EOF, or a DEPOT_SECTION that ends with -1")

    def choice(self, name: str, known: Iterable[str]) -> str:
        line, names = self.key(name), list(known)
        if line.key.upper() not in names:
            raise line.error(str(unknown_name(name, line.words[0], names)))
        return line.key.upper()

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise self._missing(f"the {name}")
        return self.sections[name]

    def by_node(self, name: str, layout: str, count: int) -> dict[int, Line]:
        rows: dict[int, Line] = {}
        for line in self.section(name):
            if len(line.words) > 1 or not _CLOSING.fullmatch(line.key):
                line.expect(layout)
                if rows.setdefault(line.integer(0, "a node", 0, count), line) is not line:
                    raise line.error(f"node {line.words[0]} is listed twice")
        if len(rows) != count:
            raise self.miscounted(name, f"lists {len(rows)} nodes, but DIMENSION is {count}")
        if 0 in rows and count in rows:
            raise rows[count].error(f"nodes run from 0 or from 1, but both 0 and {count} occur")
        return dict(sorted(rows.items()))


@reader("tsplib", lambda source: source.has_line(r"(EDGE_WEIGHT_TYPE\b|DIMENSION \d+\W*$)"))
def read_tsplib(
    source: Source,
    *,
    limit: float | None = None,
    quota: float | None = None,
    discount: float | None = None,
) -> Orienteering | QuotaPath | DiscountedTSP:
    """Read a closed tour from the depot, or one from each. Without scores, every prize is 1.

    A quota or a discount takes the place of the limit, and so decides the kind.
    """
    file = _File(source.words)
    count = file.number("DIMENSION").integer(0, "DIMENSION", 1, 10**9)
    with located(f"line {file.key('DIMENSION').number}"):
        check_count(count)
    scores = {}
    if "NODE_SCORE_SECTION" in file.sections or (file.has("TYPE") and file.key("TYPE").key == "op"):
        scores = file.by_node("NODE_SCORE_SECTION", "node score", count)
    file.check_end()
    depots = [
        line.integer(position, "a depot", 0, count)
        for line in file.sections.get("DEPOT_SECTION", [])
        for position, word in enumerate(line.words)
        if not _CLOSING.fullmatch(word)
    ]
    places = _places(file, count, first=min(scores) if scores else int(0 not in depots))
    file.warn_of_unread()
    prizes = {node: line.real(1, "the score") for node, line in scores.items()} or 1
    starts = depots or places.labels[:1]
    if sum(flag is not None for flag in (limit, quota, discount)) > 1:
        raise InputError("give only one of --limit, --quota and --discount")
    if discount is not None:
        return DiscountedTSP(places, prizes, discount, starts=starts)
    if quota is not None:
        if len(starts) > 1:
            raise InputError(f"quota-path has one route, but the file has {len(starts)} depots")
        return QuotaPath(places, prizes, quota, start=starts[0], tour=True)
    if limit is None:
        if not file.has("COST_LIMIT"):
            raise InputError("the file has no COST_LIMIT: give --limit, --quota or --discount")
        limit = file.number("COST_LIMIT").real(0, "COST_LIMIT")
    return Orienteering(places, prizes, limit, starts=starts, tour=True)


def _places(file: _File, count: int, first: int) -> Places:
    metric = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *TSPLIB_RULES])
    if metric == "EXPLICIT":
        places = Places.from_matrix(_matrix(file, count), range(first, first + count))
        shown = positions_in(file.sections.get("DISPLAY_DATA_SECTION", []))
        return placed(places, shown if shown.keys() == set(places.labels) else {})
    axes = range(1, 1 + (TSPLIB_RULES[metric].dimensions or 2))
    rows = file.by_node("NODE_COORD_SECTION", "node x y z"[: 4 + 2 * len(axes)], count)
    points = {
        node: [line.real(axis, "a coordinate", signed=True) for axis in axes]
        for node, line in rows.items()
    }
    return Places.from_points(points, metric)


def _matrix(file: _File, count: int) -> Floats:
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    numbers = [
        line.real(position, "a distance", signed=True)
        for line in file.section("EDGE_WEIGHT_SECTION")
        for position in range(len(line.words))
    ]
    needed = count * count
    if layout != "FULL_MATRIX":
        needed = (needed + (count if "DIAG" in layout else -count)) // 2
    if len(numbers) != needed:
        fault = f"holds {len(numbers)} numbers, but {layout} needs {needed} for {count} nodes"
        raise file.miscounted("EDGE_WEIGHT_SECTION", fault)
    if layout == "FULL_MATRIX":
        rows, columns = np.divmod(np.arange(count * count), count)
    else:
        triangle, offset = _TRIANGLES[layout]
        rows, columns = triangle(count, offset)
    matrix = np.zeros((count, count))
    matrix[columns, rows] = numbers
    matrix[rows, columns] = numbers
    np.fill_diagonal(matrix, 0.0)
    return matrix
