"""The ``.sstp`` files of the VIENNA stochastic Steiner instances.

Four blocks each follow their name: ``general`` (scenarios, root), ``probabilities``, ``node``
(id, x, y, a terminal mark for each scenario) and ``link`` (id, ends, cost, each scenario's cost).
"""

from itertools import dropwhile, pairwise

from stochnet.core.errors import listing, located
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.notes import warn
from stochnet.instances.words import MOST_NODES, Line, Words, is_number
from stochnet.problems.checks import distribution
from stochnet.problems.network import Network
from stochnet.problems.positions import placed
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner

_BLOCKS = ("general", "probabilities", "node", "link")


def _is_vienna(source: Source) -> bool:
    pairs = pairwise(source.head)
    return any(
        (a.key, len(a.words), len(b.words)) == ("general", 1, 2) and is_number(b.key)
        for a, b in pairs
    )


@reader("vienna-sstp", _is_vienna)
def read_vienna(source: Source) -> StochasticSteiner:
    blocks = _blocks(source.words)
    general, chances = (_only_line(blocks[name], name) for name in _BLOCKS[:2])
    general.expect("scenarios root")
    count = general.integer(0, "the number of scenarios", 1, MOST_NODES)
    _expect(chances, "", count, "a probability")
    probabilities = [chances.real(k, "a probability") for k in range(count)]
    with located(f"line {chances.number}"):
        distribution(probabilities)

    positions: dict[int, tuple[float, float]] = {}
    terminals: list[list[int]] = [[] for _ in range(count)]
    for line in blocks["node"]:
        _expect(line, "id x y", count, "a terminal mark")
        if (node := line.integer(0, "a node", 0, MOST_NODES)) in positions:
            raise line.error(f"node {node} is listed twice")
        positions[node] = line.real(1, "x", signed=True), line.real(2, "y", signed=True)
        for k in range(count):
            if line.integer(3 + k, "a terminal mark", 0, 1):
                terminals[k].append(node)

    def listed(line: Line, position: int) -> int:
        if (node := line.integer(position, "a node", 0, MOST_NODES)) not in positions:
            raise line.error(f"node {node} is not in the block 'node'")
        return node

    edges, costs = [], []
    for line in blocks["link"]:
        _expect(line, "id u v cost", count, "a cost")
        edges.append((listed(line, 1), listed(line, 2), line.real(3, "a cost")))
        costs.append([line.real(4 + k, "a scenario's cost") for k in range(count)])
    source.words.warn_if_unfinished()
    if bare := sorted(positions.keys() - {node for edge in edges for node in edge[:2]}):
        warn(f"no link reaches node {listing(bare)}; is the file cut short?")
    network = Network(positions, edges)
    if len(set(positions.values())) > 1:  # the published files have zeros
        placed(network, dict(positions.items()))
    scenarios = [
        Scenario(probabilities[k], terminals[k], costs=[edge[k] for edge in costs])
        for k in range(count)
    ]
    return StochasticSteiner(network, listed(general, 1), scenarios)


def _blocks(words: Words) -> dict[str, list[Line]]:
    blocks: dict[str, list[Line]] = {}
    for line in dropwhile(lambda line: line.key != "general" or len(line.words) > 1, words):
        if is_number(line.key):
            blocks[next(reversed(blocks))].append(line)
        elif line.key not in _BLOCKS or len(line.words) > 1:
            shown = " ".join(line.words[:5])
            raise line.error(f"{shown!r} is not supported; the blocks are {listing(_BLOCKS)}")
        elif line.key in blocks:
            raise line.error(f"a second block {line.key!r}; keep one instance in a file")
        else:
            blocks[line.key] = []
    for name in _BLOCKS:
        if not blocks.get(name):
            raise words.ends_early(f"any line of the block {name!r}")
    return blocks


def _only_line(lines: list[Line], name: str) -> Line:
    if len(lines) > 1:
        raise lines[1].error(f"the block {name!r} has one line, and this is a second")
    return lines[0]


def _expect(line: Line, start: str, n_scenarios: int, each: str) -> None:
    if len(line.words) != len(start.split()) + n_scenarios:
        first = f"{start!r} and " if start else ""
        raise line.error(
            f"expected {first}{each} for each of {n_scenarios} scenarios, "
            f"found {len(line.words)} numbers in all"
        )
