"""What every problem on an undirected network offers."""

import copy
from collections.abc import Hashable
from typing import Any, Self

from stochnet.core.errors import TooLargeError
from stochnet.core.problem import FrozenProblem
from stochnet.problems.network import Edge, Network

MOST_TABLE_ENTRIES = 30_000_000
"""Methods hold several tables with an entry for each scenario and edge."""


class NetworkProblem(FrozenProblem):
    network: Network

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        return self.network.nodes.labels

    @property
    def edges(self) -> tuple[Edge, ...]:
        return self.network.edges

    def node_index(self, node: Hashable) -> int:
        """Return the position of a node in `nodes`, which is its index in the models."""
        return self.network.nodes.number(node)

    def edge_index(self, u: Hashable, v: Hashable) -> int:
        """Return the position of an edge in `edges`, which is its index in the models."""
        return self.network.edge_number(u, v)

    def _summary(self, rest: str) -> str:
        return f"<{self.kind}: {len(self.nodes)} nodes, {len(self.edges)} edges, {rest}>"


class OffsetProblem(NetworkProblem):
    """A problem in which every plan costs `offset` more, as after a presolver has fixed edges."""

    offset: float = 0.0

    def without_offset(self) -> Self:
        if not self.offset:
            return self
        bare = copy.copy(self)
        vars(bare)["offset"] = 0.0
        return bare

    def describe(self, plan: Any) -> dict[str, float]:
        return self._offset_if_any()

    def _offset_if_any(self) -> dict[str, float]:
        return {"offset": self.offset} if self.offset else {}


def check_table(rows: int, what: str, network: Network, remedy: str) -> None:
    """Refuse a table with a row for each of these, and a column for each edge or node."""
    width, unit = max((len(network.edges), "edges"), (len(network.nodes), "nodes"))
    if rows * width > MOST_TABLE_ENTRIES:
        raise TooLargeError(
            f"{rows:,} {what} × {width:,} {unit} are more than the limit of "
            f"{MOST_TABLE_ENTRIES:,}; {remedy}"
        )
