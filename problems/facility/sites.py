"""Facilities, clients and the distances between them: the data under every facility kind."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks, distances
from stochnet.problems.facility.capacities import IgnoredCapacities
from stochnet.problems.facility.metric import Metric, examine
from stochnet.problems.network import Network, Nodes
from stochnet.problems.positions import Placed, placed

Assignment = tuple[tuple[Hashable, Hashable], ...]
"""(client, facility) pairs."""

UNSERVED = -1

_LAYOUTS = {
    "distances": ["assume_metric"],
    "pairs": ["assume_metric"],
    "facility_points": ["client_points"],
    "edges": ["nodes"],
}


class Sites(Placed):
    """Facilities with opening costs, clients with demands, and the distances between them.

    `facilities` maps labels to opening costs, and `clients` maps labels to demands; a plain list of
    numbers is labelled from 0, and without `clients` every demand is 1. `table` has a row per
    facility and a column per client, with None or ∞ where a pair is not allowed, or it maps the
    allowed ``(facility, client)`` pairs to distances.
    """

    ignored_capacities: IgnoredCapacities | None = None
    """A file's, which like the positions are no part of the data."""

    def __init__(
        self, facilities: Any, table: Any, clients: Any = None, *, assume_metric: bool = False
    ) -> None:
        if not isinstance(assume_metric, bool):
            raise InputError(f"assume_metric must be true or false, not {assume_metric!r}")
        self._facilities, self.opening = _amounts(facilities, "facility", "opening cost")
        if clients is None:
            clients = dict.fromkeys(distances.clients_of(table), 1.0)
        self._clients, self.demand = _amounts(clients, "client", "demand")
        self.facilities, self.clients = self._facilities.labels, self._clients.labels
        self.distance: Floats = frozen(distances.checked(table, self._facilities, self._clients))
        """Facilities × clients, per unit of demand; ∞ where the pair is not allowed."""
        self._is_metric = assume_metric
        self.geometry: dict[str, Any] | None = None
        """The points or the graph that the distances come from, as in the JSON format."""

    @classmethod
    def from_points(
        cls, facilities: Any, facility_points: Any, client_points: Any, clients: Any = None
    ) -> Self:
        """Use Euclidean distances. Points are listed in order, or mapped from labels.

        With labelled points, `facilities` and `clients` may each be one number for all.
        """
        opening, here = distances.placed(facilities, facility_points, "facility")
        demand, there = distances.placed(
            1.0 if clients is None else clients, client_points, "client"
        )
        sites = cls(opening, distances.euclidean(here, there), demand, assume_metric=True)
        sites.geometry = {"facility_points": here.tolist(), "client_points": there.tolist()}
        return sites

    @classmethod
    def from_graph(
        cls, graph: Any, facilities: Any, clients: Any, *, weight: str | None = "weight"
    ) -> Self:
        """Use shortest paths. `facilities` maps nodes to opening costs; `clients` maps nodes to
        demands, or lists nodes of demand 1.
        """
        network = Network.of(graph, weight)
        if not isinstance(facilities, Mapping):
            raise InputError("facilities must map nodes to their opening costs")
        if not isinstance(clients, Mapping):
            clients = dict.fromkeys(Nodes(checks.items(clients, "clients")).labels, 1.0)
        here = network.nodes.numbers(list(facilities), "facility")
        there = network.nodes.numbers(list(clients), "client")
        sites = cls(facilities, distances.along(network, here, there), clients, assume_metric=True)
        sites.geometry = network.to_json()
        return placed(sites, network.positions)

    @cached_property
    def cost(self) -> Floats:
        """Facilities × clients: distance × demand, and ∞ where the pair is not allowed."""
        return frozen(distances.weighted(self.distance, self.demand))

    @cached_property
    def metric(self) -> Metric:
        """Whether the distances, per unit of demand, are metric."""
        if self._is_metric:
            return Metric(self.distance)
        return examine(self.distance, self.facilities, self.clients)

    def facility_number(self, label: Any) -> int:
        return distances.number(self._facilities, label, "facility")

    def client_number(self, label: Any) -> int:
        return distances.number(self._clients, label, "client")

    def check_reachable(self) -> None:
        """Raise `InfeasibleError` if no facility may serve some client."""
        if apart := self.client_labels(np.isinf(self.distance.min(axis=0, initial=np.inf))):
            raise InfeasibleError(f"no facility reaches client {listing(apart)}")

    def client_labels(self, chosen: Mask) -> tuple[Hashable, ...]:
        return tuple(self.clients[j] for j in np.flatnonzero(chosen).tolist())

    def read_plan(self, opened: Any, assignment: Any) -> tuple[Mask, Ints]:
        """Return which facilities a plan opens, and each client's facility or `UNSERVED`.

        Raises `PlanError` for unknown or repeated labels, closed facilities and forbidden pairs.
        """
        is_open = np.zeros(len(self.facilities), dtype=np.bool_)
        server = np.full(len(self.clients), UNSERVED)
        try:
            for facility in checks.items(opened, "open"):
                if is_open[i := self.facility_number(facility)]:
                    raise InputError(f"facility {facility!r} is opened twice")
                is_open[i] = True
            pairs = assignment.items() if isinstance(assignment, Mapping) else assignment
            for pair in checks.items(pairs, "assignment"):
                if type(pair) is not tuple or len(pair) != 2:  # the usual form needs no parsing
                    pair = checks.record(pair, ["client", "facility"]).values()
                client, facility = pair
                i, j = self.facility_number(facility), self.client_number(client)
                if server[j] != UNSERVED:
                    raise InputError(f"client {client!r} is assigned twice")
                if not is_open[i]:
                    raise InputError(f"client {client!r} uses {facility!r}, which is not open")
                if self.distance[i, j] == np.inf:
                    raise InputError(f"facility {facility!r} may not serve client {client!r}")
                server[j] = i
        except InputError as error:
            raise PlanError(str(error)) from None
        return is_open, server

    def labelled(self, is_open: Mask, server: Ints) -> tuple[tuple[Hashable, ...], Assignment]:
        """The inverse of `read_plan`."""
        pairs = zip(self.clients, server.tolist(), strict=True)
        return (
            tuple(self.facilities[i] for i in np.flatnonzero(is_open).tolist()),
            tuple((client, self.facilities[i]) for client, i in pairs if i != UNSERVED),
        )

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "facilities": list(zip(self.facilities, self.opening.tolist(), strict=True)),
            "clients": list(zip(self.clients, self.demand.tolist(), strict=True)),
        }
        if self.geometry is not None:
            return data | self.geometry
        data["distances"] = np.where(
            np.isinf(self.distance), np.array(None), self.distance
        ).tolist()
        return data | ({"assume_metric": True} if self._is_metric else {})

    @classmethod
    def from_json(cls, data: Mapping[str, Any], required: Any = (), optional: Any = ()) -> Self:
        """Read an instance's body, which may also hold a kind's `required` and `optional` keys."""
        if len(given := [key for key in _LAYOUTS if key in data]) != 1:
            raise InputError(f"give exactly one of the keys {listing(_LAYOUTS)}")
        layout = given[0]
        check_keys(
            data, ["facilities", "clients", layout, *required], [*_LAYOUTS[layout], *optional]
        )
        facilities = checks.by_label(data["facilities"], "opening cost")
        clients = checks.by_label(data["clients"], "demand")
        if layout == "edges":
            return cls.from_graph(Network.from_json(data), facilities, clients)
        if layout == "facility_points":
            return cls.from_points(facilities, data[layout], data.get("client_points"), clients)
        table = data[layout] if layout == "distances" else distances.by_pair(data[layout])
        return cls(facilities, table, clients, assume_metric=data.get("assume_metric", False))

    def __str__(self) -> str:
        return f"{len(self.facilities)} facilities, {len(self.clients)} clients"


def _amounts(given: Any, who: str, what: str) -> tuple[Nodes, Floats]:
    by_label = distances.keyed(given, f"the {what}s")
    values = [checks.non_negative(x, f"the {what} of {who} {k!r}") for k, x in by_label.items()]
    return Nodes(by_label), frozen(np.array(values, dtype=np.float64))
