"""The flags that say how to read a network, and what it is to serve."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from stochnet.instances.catalogue import Flag, add_flags
from stochnet.instances.river.options import Pairs

_OWN = (
    Flag("scenarios", "A table of scenarios.", str, "FILE"),
    Flag("clients", "A table of nodes with a probability or a prize each.", str, "FILE"),
    Flag("nodes", "A table of the nodes' coordinates.", str, "FILE"),
    Flag("scenarios_sheet", "The sheet that holds the scenarios.", str, "NAME"),
    Flag("clients_sheet", "The sheet that holds the clients.", str, "NAME"),
    Flag("nodes_sheet", "The sheet that holds the nodes.", str, "NAME"),
    Flag("root", "The node of a network that the others are joined to.", str, "NODE"),
    Flag("terminals", "The nodes to join, as a,b,c. Repeatable.", str, "NODES", repeatable=True),
    Flag("weight", "The column or attribute that holds the edges' costs.", str, "NAME"),
    Flag("metric", "Compute the edges' costs: latlon (km), euclidean or hops.", str, "NAME"),
    Flag("node_label", "What names GraphML's nodes: id, label or another attribute.", str, "NAME"),
    Flag("undirected", "Let every edge of a directed network serve both ways.", bool),
)
add_flags("Edge lists and GraphML", *_OWN)


@dataclass(frozen=True)
class Options:
    scenarios: Any = None
    clients: Any = None
    nodes: Any = None
    scenarios_sheet: str | None = None
    clients_sheet: str | None = None
    nodes_sheet: str | None = None
    root: Any = None
    terminals: Iterable[Any] | str | None = None
    weight: str | None = None
    metric: str | None = None
    node_label: str | None = None
    undirected: bool = False
    column: Pairs = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def terminal_lists(self) -> list[str]:
        given = self.terminals
        if given is None:
            return []
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        return [str(text) for text in given] if is_list else [str(given)]


NAMES = tuple(field.name for field in fields(Options))
OWN_NAMES = frozenset(flag.name for flag in _OWN)
"""The flags that no other table takes."""
