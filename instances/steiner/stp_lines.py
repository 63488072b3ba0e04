"""The sections and keywords of an STP file: which hold data, and which change the problem."""

import re
from itertools import dropwhile

from stochnet.core.errors import InputError, listing
from stochnet.instances.notes import warn
from stochnet.instances.words import Line, Words

_DATA_KEYS = {
    "graph": {"nodes", "edges", "e", "scenarios", "root"},
    "terminals": {"terminals", "t", "root", "tp", "rootp"},
    "stochasticprobabilities": {"sp"},
    "stochasticweights": {"se"},
    "stochasticterminals": {"st"},
    "presolve": {"fixed"},
}
_ALL_DATA_KEYS = set().union(*_DATA_KEYS.values())
_COUNTS = {"nodes", "edges", "terminals", "scenarios"}
_COMMENTS = {"comment", "comments"}
_REMARK_SECTIONS = {
    *_COMMENTS,
    *("coordinates", "drawing", "treedecomposition"),
    *("solution", "solutions", "bestsolution", "finalsolution", "run"),
}
_REMARK_KEYS = {
    *("name", "date", "creator", "remark", "comment", "c", "time"),
    *("opt", "optimal", "optimum", "best", "value", "lower", "upper"),
}
_PRESOLVE_RECORD = {"orgnodes", "orgedges", "ea", "ec", "ed", "es"}
"""How the graph came from the original one."""

_MWCS = "a maximum-weight connected subgraph problem"
_OTHER_PROBLEMS = {
    r".*(connectedsubgraph|mwcs).*": _MWCS,
    r"aa?|arcs|.*((?<!un)directed|arborescence).*": "a Steiner problem with directed arcs",
    r"tg|.*group.*": "a group Steiner problem",
    r"md|.*(degree|maxdeg).*": "a Steiner problem with degree limits",
    r"hc|hop.*|.*hop(s|limit|constrain).*": "a Steiner problem with a hop limit",
    r".*budget.*": "a Steiner problem with a budget",
    r"nw|.*node(weight|cost).*": "a Steiner problem with costs on its nodes",
    r".*capacit.*": "a Steiner problem with capacities",
    r"rr|.*obstacle.*": "a Steiner problem with obstacles",
    r".*(forest|pairs).*": "a Steiner forest problem",
    r"tf|tr": "a prize-collecting problem with compulsory terminals",
}
"""By the name of a section, a keyword, or the text of the line ``Problem``."""


class StpLines:
    """A file's data lines, grouped by their first word."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._by_key: dict[str, list[Line]] = {}
        self._unknown: dict[str, Line] = {}
        self._doubts: list[str] = []
        section, rest = None, dropwhile(_is_title, words)
        for line in rest:
            if line.key == "eof":
                break
            if line.key == "section":
                section = _section(line)
            elif line.key == "end":
                section = None
            elif line.key in _DATA_KEYS.get(section or "", ()) or (
                section == "coordinates" and line.key == "dd"
            ):
                self._by_key.setdefault(line.key, []).append(line)
            elif section in _COMMENTS:
                self._check_comment(line)
            elif section not in _REMARK_SECTIONS:
                self._check_stray(line, section)
        else:
            if section is not None:
                raise line.error("the file ends inside a section; is it cut short?")
        for line in rest:
            if not _is_title(line) and _name(line) not in _REMARK_SECTIONS:
                raise line.error("a section follows EOF; keep one instance in a file")
        self._check_node_weights()
        self._warn_of_unread()

    def _check_comment(self, line: Line) -> None:
        """A file may keep the name of the problem from which it was converted."""
        if line.key.rstrip(":") == "problem" and (other := _other_problem(_name(line))):
            if other == _MWCS:
                raise _unsupported(line, "the line Problem", other)
            self._doubts.append(
                f"line {line.number} calls this {other}, but the file has no data for that; "
                "only its edges and terminals are read"
            )
        elif line.is_data and (other := _other_problem(line.key)):
            raise _unsupported(line, f"the keyword {line.words[0]!r}", other)

    def _check_stray(self, line: Line, section: str | None) -> None:
        if other := _other_problem(line.key):
            raise _unsupported(line, f"the keyword {line.words[0]!r}", other)
        if line.key in ("tp", "rootp"):
            raise line.error(f"a {line.words[0]} line belongs in the section Terminals")
        if line.key in _ALL_DATA_KEYS - _COUNTS:
            raise line.error(f"this {line.words[0]} line stands outside its section")
        if section == "stochasticterminals" and len(line.words) > 2 and line.is_data:
            raise line.error(f"expected 'ST', found {line.words[0]!r}")  # no count would tell
        is_record = section == "presolve" and line.key in _PRESOLVE_RECORD
        if not is_record and line.key.rstrip(":") not in _REMARK_KEYS | _COUNTS:
            self._unknown.setdefault(line.key, line)

    def _check_node_weights(self) -> None:
        terminals, edges = self.all("T"), self.all("E")
        if terminals and all(len(line.words) == 3 for line in [*terminals, *edges]):
            raise _unsupported(terminals[0], "a weight on each node and none on the edges", _MWCS)

    def _warn_of_unread(self) -> None:
        for doubt in self._doubts:
            warn(doubt)
        if lines := list(self._unknown.values()):
            warn(
                f"lines with the unknown keyword {listing(line.words[0] for line in lines)} are "
                f"left out, from line {lines[0].number} on; a plan may break what they ask for"
            )

    def all(self, key: str) -> list[Line]:
        return self._by_key.get(key.lower(), [])

    def one(self, key: str) -> Line:
        found = self.all(key)
        if not found:
            raise self._words.ends_early(f"any {key!r} line")
        if len(found) > 1:
            raise found[1].error(f"a second {key!r} line")
        return found[0]

    def whole(self, key: str, low: int = 0, high: int = 10**18) -> int:
        line = self.one(key)
        line.expect(f"{key} number")
        return line.integer(1, key, low, high)

    def counted(self, key: str, header: str) -> list[Line]:
        """Return the `key` lines, if there are as many as the `header` line announces."""
        count, found = self.whole(header), self.all(key)
        if len(found) != count:
            raise self.one(header).error(
                f"{count} {header.lower()} are announced, but there are {len(found)} {key} lines"
            )
        return found


def _section(line: Line) -> str:
    if (name := _name(line)) in _DATA_KEYS or name in _REMARK_SECTIONS:
        return name
    shown = f"the section {' '.join(line.words[1:])!r}"
    if other := _other_problem(name):
        raise _unsupported(line, shown, other)
    raise line.error(f"{shown} is not supported; if it does not change the problem, remove it")


def _other_problem(name: str) -> str | None:
    letters = re.sub("[^a-z]", "", name[:200])
    return next((x for key, x in _OTHER_PROBLEMS.items() if re.fullmatch(key, letters)), None)


def _unsupported(line: Line, sign: str, problem: str) -> InputError:
    return line.error(f"{sign} shows that the file holds {problem}, which is not supported")


def _name(section: Line) -> str:
    return "".join(section.words[1:]).lower()


def _is_title(line: Line) -> bool:
    return line.key != "section" or len(line.words) > 3
