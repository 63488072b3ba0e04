"""The STP format of SteinLib, PACE 2018, SSTPLib and the DIMACS prize-collecting files."""

from stochnet.core.errors import listing, located
from stochnet.core.problem import Problem
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.steiner.stp_lines import StpLines
from stochnet.instances.words import MOST_NODES, Line, positions_in
from stochnet.problems.checks import distribution
from stochnet.problems.network import Network
from stochnet.problems.positions import Positions, placed
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner
from stochnet.problems.steiner.tree import Steiner
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner


def _is_stp(source: Source) -> bool:
    return source.has_line(r"(33D32945\b|SECTION (Graph|Comments?)[^\w\n#]*+(#|$))")


@reader("stp", _is_stp)
def read_stp(source: Source) -> Problem:
    data = StpLines(source.words)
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
        for line in data.all("T"):
            raise line.error("in a file with scenarios, a terminal belongs in an ST line")
        if _offset(data):
            raise data.one("Fixed").error("a fixed cost is not supported in a file with scenarios")
        return StochasticSteiner(network, data.whole("Root", 1, n), _scenarios(data, n))

    terminals = [data.whole("Root", 1, n)] if data.all("Root") else []
    for line in data.counted("T", "Terminals"):
        line.expect("T node")
        terminals.append(line.integer(1, "a terminal", 1, n))
    return Steiner(network, terminals, offset=_offset(data))


def _offset(data: StpLines) -> float:
    """Return the cost of the edges that a presolver has put into every tree."""
    if not data.all("Fixed"):
        return 0.0
    (line := data.one("Fixed")).expect("Fixed cost")
    return line.real(1, "the fixed cost")


def _positions(data: StpLines, n_nodes: int) -> Positions:
    """Coordinates only serve pictures, so a section that is incomplete is passed over."""
    positions = positions_in(data.all("DD"), skip=1)
    return (
        positions
        if len(positions) == n_nodes and positions.keys() == set(range(1, n_nodes + 1))
        else {}
    )


def _prize_collecting(data: StpLines, network: Network) -> PrizeCollectingSteiner:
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
    return PrizeCollectingSteiner(network, prizes, min(roots, default=None), offset=_offset(data))


def _scenarios(data: StpLines, n_nodes: int) -> list[Scenario]:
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
