"""The STP format of SteinLib, PACE 2018, SSTPLib and the DIMACS prize-collecting files."""

from itertools import dropwhile

from stochnet.core.errors import listing, located
from stochnet.core.problem import Problem
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.words import MOST_NODES, Line, Words, positions_in
from stochnet.problems.checks import distribution
from stochnet.problems.network import Network
from stochnet.problems.positions import Positions, placed
from stochnet.problems.prize_steiner import PrizeCollectingSteiner
from stochnet.problems.steiner import Steiner
from stochnet.problems.stochastic_steiner import Scenario, StochasticSteiner

_DATA_KEYS = {
    "graph": {"nodes", "edges", "e", "scenarios", "root"},
    "terminals": {"terminals", "t", "root", "tp", "rootp"},
    "stochasticprobabilities": {"sp"},
    "stochasticweights": {"se"},
    "stochasticterminals": {"st"},
}
_ALL_DATA_KEYS = set().union(*_DATA_KEYS.values())
_COUNTS = {"nodes", "edges", "terminals", "scenarios"}
_REMARK_SECTIONS = {
    "comment",
    "comments",
    "coordinates",
    "treedecomposition",
    "presolve",
    "drawing",
}
_OTHER_PROBLEMS = {
    "a": "directed arcs",
    "arcs": "directed arcs",
    "tf": "compulsory terminals among prizes",
    "hoplimit": "a hop limit",
    "obstacles": "obstacles",
}


class _Lines:
    """A file's data lines, grouped by their first word."""

    def __init__(self, words: Words) -> None:
        self._words = words
        self._by_key: dict[str, list[Line]] = {}
        section, rest = None, dropwhile(_is_title, words)
        for line in rest:
            if line.key == "eof":
                break
            if line.key == "section":
                section = _name(line)
                if section not in _DATA_KEYS and section not in _REMARK_SECTIONS:
                    raise line.error(f"the section {' '.join(line.words[1:])!r} is not supported")
            elif line.key == "end":
                section = None
            elif section not in _REMARK_SECTIONS and line.key in _OTHER_PROBLEMS:
                raise line.error(
                    f"Steiner files with {_OTHER_PROBLEMS[line.key]} are not supported"
                )
            elif line.key in _DATA_KEYS.get(section or "", ()) or (
                section == "coordinates" and line.key == "dd"
            ):
                self._by_key.setdefault(line.key, []).append(line)
            elif section not in _REMARK_SECTIONS and line.key in ("tp", "rootp"):
                raise line.error(f"a {line.words[0]} line belongs in the section Terminals")
            elif section not in _REMARK_SECTIONS and line.key in _ALL_DATA_KEYS - _COUNTS:
                raise line.error(f"this {line.words[0]} line stands outside its section")
            elif section == "stochasticterminals" and len(line.words) > 2 and line.is_data:
                raise line.error(f"expected 'ST', found {line.words[0]!r}")  # no count would tell
        else:
            if section is not None:
                raise line.error("the file ends inside a section; is it cut short?")
        for line in rest:
            if line.key == "section" and _name(line) in _DATA_KEYS:
                raise line.error("a section follows EOF; keep one instance in a file")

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


def _name(section: Line) -> str:
    return "".join(section.words[1:]).lower()


def _is_title(line: Line) -> bool:
    return line.key != "section" or len(line.words) > 3


def _is_stp(source: Source) -> bool:
    return source.has_line(r"(33D32945\b|SECTION (Graph|Comments?)[^\w\n#]*+(#|$))")


@reader("stp", _is_stp)
def read_stp(source: Source) -> Problem:
    data = _Lines(source.words)
    n = data.whole("Nodes", high=MOST_NODES)
    edges = []
    for line in data.counted("E", "Edges"):
        line.expect("E u v cost")
        u, v = line.integer(1, "a node", 1, n), line.integer(2, "a node", 1, n)
        edges.append((u, v, line.real(3, f"the cost of edge ({u}, {v})")))
    data.one("Nodes").check_bare_nodes(n, len(edges))
    network = placed(Network(range(1, n + 1), edges), _positions(data, n))
    has_scenarios = any(data.all(key) for key in ("Scenarios", "SP", "SE", "ST"))
    if prize_lines := data.all("TP") + data.all("RootP"):
        if has_scenarios:
            raise prize_lines[0].error("files with both prizes and scenarios are not supported")
        return _prize_collecting(data, network)
    if has_scenarios:
        return StochasticSteiner(network, data.whole("Root", 1, n), _scenarios(data, n))

    terminals = [data.whole("Root", 1, n)] if data.all("Root") else []
    for line in data.counted("T", "Terminals"):
        line.expect("T node")
        terminals.append(line.integer(1, "a terminal", 1, n))
    return Steiner(network, terminals)


def _positions(data: _Lines, n_nodes: int) -> Positions:
    """Coordinates only serve pictures, so a section that is incomplete is passed over."""
    positions = positions_in(data.all("DD"), skip=1)
    return (
        positions
        if len(positions) == n_nodes and positions.keys() == set(range(1, n_nodes + 1))
        else {}
    )


def _prize_collecting(data: _Lines, network: Network) -> PrizeCollectingSteiner:
    n = len(network.nodes)
    roots = {data.whole(key, 1, n) for key in ("RootP", "Root") if data.all(key)}
    if len(roots) > 1:
        raise data.one("Root").error("the Root and RootP lines name different nodes")
    for line in data.all("T"):
        raise line.error("a terminal without a prize, among prizes; expected 'TP node prize'")
    prizes: dict[int, float] = {}
    for line in data.all("TP"):
        line.expect("TP node prize")
        if (node := line.integer(1, "a node", 1, n)) in prizes:
            raise line.error(f"a second prize for node {node}")
        prizes[node] = line.real(2, f"the prize of node {node}")
    if data.whole("Terminals") != len(prizes) + len(roots):  # the root may be counted, or not
        data.counted("TP", "Terminals")
    return PrizeCollectingSteiner(network, prizes, min(roots, default=None))


def _scenarios(data: _Lines, n_nodes: int) -> list[Scenario]:
    count = data.whole("Scenarios", low=1)

    def row(line: Line, what: str, skip: int = 1) -> list[float]:
        if len(line.words) - skip != count:
            raise line.error(f"expected {count} values, found {max(len(line.words) - skip, 0)}")
        return [line.real(skip + k, what) for k in range(count)]

    probabilities = row(data.one("SP"), "a probability")
    with located(f"line {data.one('SP').number}"):
        distribution(probabilities)
    costs = [row(line, "a scenario's cost") for line in data.counted("SE", "Edges")]
    terminals: list[list[int]] = [[] for _ in range(count)]
    seen = set()
    for line in data.all("ST"):
        marks = row(line, "a terminal mark", skip=2)
        node = line.integer(1, "a node", 1, n_nodes)
        if node in seen:
            raise line.error(f"a second ST line for node {node}")
        if wrong := set(marks) - {0, 1}:
            raise line.error(f"a terminal mark must be 0 or 1, not {listing(sorted(wrong))}")
        seen.add(node)
        for k in range(count):
            if marks[k]:
                terminals[k].append(node)
    if not seen:
        data.one("ST")
    return [
        Scenario(probabilities[k], terminals[k], costs=[edge[k] for edge in costs])
        for k in range(count)
    ]
