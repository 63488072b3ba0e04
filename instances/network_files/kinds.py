"""The problem that a network and its tables make."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from stochnet.core.errors import InputError, listing
from stochnet.core.problem import Problem
from stochnet.instances import catalogue
from stochnet.instances.network_files.coordinates import merged_positions
from stochnet.instances.network_files.drawing import (
    Drawing,
    Point,
    arcs,
    check_two_way,
    edge_costs,
    listed_costs,
)
from stochnet.instances.network_files.headers import Headers
from stochnet.instances.network_files.node_tables import amounts_in, positions_in
from stochnet.instances.network_files.options import Options
from stochnet.instances.network_files.scenarios import read_pairs, read_scenarios
from stochnet.instances.network_files.sheets import Sheets
from stochnet.instances.tables import warn
from stochnet.problems.maybecast.independent import Maybecast
from stochnet.problems.network import Network
from stochnet.problems.positions import placed
from stochnet.problems.routing import Orienteering
from stochnet.problems.routing.places import Places
from stochnet.problems.steiner.cheap_path import CheapPath
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner
from stochnet.problems.steiner.tree import Steiner
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner

_NODE_FIGURES = ("x", "probability", "prize")
_NEEDS = {
    "scenarios": "--scenarios FILE, a table of scenarios with their probabilities and terminals",
    "probability": "--clients FILE, a table of nodes with a probability each",
    "prize": "--clients FILE, a table of nodes with a prize each",
    "terminals": "--terminals A,B,C, the nodes to join",
}


class Planning:
    """Each builder takes, by keyword, the further flags that its kind needs."""

    def __init__(
        self, drawing: Drawing, sheets: Sheets, headers: Headers, options: Options, kind: str | None
    ) -> None:
        self._drawing = replace(drawing, one_way=[]) if options.undirected else drawing
        self._labels, self._sheets, self._headers = drawing.labels, sheets, headers
        self._options = options
        self._positions = self._read_positions()
        self._costs = edge_costs(drawing, self._positions, headers, options)
        self._kind = kind or self._likely_kind()

    def builder(self) -> Callable[..., Problem]:
        """Return the builder of the kind wanted, or of one that can be recast as it."""
        own: dict[str, Callable[..., Problem]] = {
            StochasticSteiner.kind: self._stochastic_steiner,
            StochasticNetworkDesign.kind: self._network_design,
            Maybecast.kind: self._maybecast,
            SteinerPredesign.kind: self._predesign,
            CheapPath.kind: self._cheap_path,
            PrizeCollectingSteiner.kind: self._prize_collecting,
            Orienteering.kind: self._orienteering,
            Steiner.kind: self._steiner,
        }
        if self._options.terminals is not None and self._kind in _served_by(Steiner.kind):
            return self._steiner
        for base in own:
            if self._kind == base or (self._kind not in own and self._kind in _served_by(base)):
                return own[base]
        served = ", ".join(sorted({kind for base in own for kind in _served_by(base)}))
        raise InputError(f"a network cannot be read as {self._kind}; it can serve as {served}")

    def _likely_kind(self) -> str:
        if self._options.terminals is not None and not self._sheets.is_named("scenarios"):
            return Steiner.kind
        if self._sheets.has("scenarios") and not self._sheets.is_named("clients"):
            return StochasticSteiner.kind
        if self._sheets.has("clients"):
            raise InputError(
                "clients serve several kinds; give --as steiner-predesign or --as maybecast for "
                "probabilities, or --as prize-collecting-steiner or --as orienteering for prizes"
            )
        raise InputError(
            f"this is a network, and nothing says what it must connect; give --root with "
            f"{_NEEDS['scenarios']}, or {_NEEDS['terminals']}"
        )

    def _steiner(self) -> Steiner:
        if self._options.terminals is None:
            raise self._lacks("terminals")
        labels, root = self._labels, [] if self._options.root is None else [self._root()]
        listed = (x for text in self._options.terminal_lists() for x in labels.split(text))
        terminals = [labels.need(reference, "--terminals") for reference in listed]
        return Steiner(self._network(uses_terminals=True), [*root, *terminals])

    def _stochastic_steiner(self, *, inflation: float | None = None) -> StochasticSteiner:
        scenarios = self._scenarios(inflation)
        if any(s.unit_inflation is not None or _has_demands(s) for s in scenarios):
            warn(f"demands cost nothing to carry, unless with --as {StochasticNetworkDesign.kind}")
        bare = [s._replace(terminals=list(s.terminals), unit_inflation=None) for s in scenarios]
        return StochasticSteiner(self._network(), self._root(), bare)

    def _network_design(self, *, inflation: float | None = None) -> StochasticNetworkDesign:
        scenarios = self._scenarios(inflation)
        return StochasticNetworkDesign(self._network(), self._root(), scenarios)

    def _maybecast(self) -> Maybecast:
        clients = self._amounts("probability")
        return Maybecast(self._network(), self._root(), clients)

    def _predesign(self, *, inflation: float | None = None) -> SteinerPredesign:
        clients, factor = self._amounts("probability"), self._inflation(inflation)
        return SteinerPredesign(self._network(), self._root(), clients, factor)

    def _cheap_path(self, *, inflation: float | None = None) -> CheapPath:
        if self._options.root is not None:
            root, clients = self._root(), self._amounts("probability")
            pairs = [(node, root, chance) for node, chance in clients.items()]
        elif records := self._sheets.get("scenarios"):
            pairs = read_pairs(records, self._labels, self._headers)
        else:
            raise InputError(
                f"{self._kind} needs --scenarios FILE with the columns from, to and probability, "
                f"or --root with {_NEEDS['probability']}"
            )
        return CheapPath(self._network(), pairs, self._inflation(inflation))

    def _prize_collecting(self) -> PrizeCollectingSteiner:
        prizes, root = self._amounts("prize"), None if self._options.root is None else self._root()
        return PrizeCollectingSteiner(self._network(), prizes, root)

    def _orienteering(self, *, limit: float | None = None, start: Any = None) -> Orienteering:
        if limit is None and self._kind in ("orienteering", "budget-tree"):
            raise InputError(f"{self._kind} needs --limit, the greatest length")
        given = start if isinstance(start, tuple | list) else [] if start is None else [start]
        if given and self._options.root is not None:
            raise InputError("give --start or --root, and not both")
        starts = [self._labels.need(str(node), "--start") for node in given] or [self._root()]
        prizes, drawing = self._amounts("prize"), self._drawing
        self._check_all_used(uses_terminals=False)
        edges = arcs(drawing, self._costs) if drawing.one_way else self._edges()
        places = Places.from_edges(self._labels.all, edges, directed=bool(drawing.one_way))
        return Orienteering(placed(places, self._picture()), prizes, limit or 0.0, starts=starts)

    def _network(self, *, uses_terminals: bool = False) -> Network:
        """Call this last, once the tables have been read."""
        self._check_all_used(uses_terminals=uses_terminals)
        check_two_way(self._drawing, self._costs)
        return placed(Network(self._labels.all, self._edges()), self._picture())

    def _edges(self) -> list[tuple[str, str, float]]:
        return [(*ends, cost) for ends, cost in zip(self._drawing.ends, self._costs, strict=True)]

    def _check_all_used(self, *, uses_terminals: bool) -> None:
        unused = self._sheets.unused()
        if self._options.terminals is not None and not uses_terminals:
            unused.append("terminals")
        if unused:
            raise InputError(f"--{unused[0]} has no use in this {self._kind} problem; leave it out")
        self._headers.check_used()

    def _root(self) -> str:
        if self._options.root is None:
            raise InputError(
                f"{self._kind} needs --root, the node that everything starts from, "
                f"such as {self._labels.all[0]!r}"
            )
        return self._labels.need(str(self._options.root), "--root")

    def _inflation(self, inflation: float | None) -> float:
        if inflation is None:
            raise InputError(f"{self._kind} needs --inflation, the factor on later prices")
        return inflation

    def _scenarios(self, inflation: float | None) -> list[Scenario]:
        if (records := self._sheets.get("scenarios")) is None:
            raise self._lacks("scenarios")
        scenarios = read_scenarios(records, self._labels, self._headers, inflation)
        prices: dict[Any, list[float]] = {}
        for scenario in scenarios:
            if isinstance(name := scenario.costs, str) and name not in prices:
                prices[name] = listed_costs(self._drawing, name)
                check_two_way(self._drawing, prices[name])
        return [s._replace(costs=prices.get(s.costs)) for s in scenarios]

    def _amounts(self, name: str) -> dict[str, float]:
        """Return the clients' probabilities or prizes, which may also stand among the nodes."""
        tables = [self._sheets.get("clients"), self._sheets.get("nodes"), self._drawing.nodes]
        for position, records in enumerate(tables):
            if records and (
                amounts := amounts_in(
                    records, self._drawing, self._headers, name, is_needed=position == 0
                )
            ):
                return amounts
        raise self._lacks(name)

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self._kind} needs {_NEEDS[what]}")

    def _read_positions(self) -> dict[str, Point]:
        drawing, table = self._drawing, self._sheets.get("nodes")
        own, added = (
            positions_in(records, drawing, self._headers) if records else {}
            for records in (drawing.nodes, table)
        )
        if table and not added and self._sheets.is_named("nodes"):
            with table.reading():
                if not any(self._headers.has(table.table.header, x) for x in _NODE_FIGURES):
                    raise self._headers.missing(table.table, "x", "y")
                if self._headers.has(table.table.header, "x"):
                    raise InputError("none of the network's nodes has coordinates here")
        return merged_positions(drawing, own, table, added, self._headers)

    def _picture(self) -> dict[Any, Point]:
        unplaced = [node for node in self._labels.all if node not in self._positions]
        if unplaced and self._positions:
            warn(f"there are no coordinates for {listing(unplaced)}, so pictures use none")
        return {} if unplaced else self._positions


def _served_by(kind: str) -> list[str]:
    return [kind, *catalogue.recasts(kind)]


def _has_demands(scenario: Scenario) -> bool:
    assert isinstance(scenario.terminals, dict)
    return any(demand != 1 for demand in scenario.terminals.values())
