"""The flags that say how to read a network, and what it is to serve."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from stochnet.instances.flags import NETWORK_FILES, TOPICS
from stochnet.instances.river.options import Pairs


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
OWN_NAMES = frozenset(flag.name for flag in TOPICS[NETWORK_FILES])
"""The flags that no other table takes."""
