"""Group facility location: clients that need the same resource share the edges that bring it."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Ints, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing, located
from stochnet.core.jsonable import check_keys
from stochnet.core.problem import FrozenProblem
from stochnet.problems import checks
from stochnet.problems.facility.group import inputs
from stochnet.problems.facility.group.sites import SiteGraph
from stochnet.problems.network import Network


@dataclass(frozen=True)
class GroupFacilityPlan:
    open: tuple[Hashable, ...]
    sources: tuple[tuple[Hashable, Hashable], ...]
    """(resource, an open facility that supplies it)"""
    links: tuple[tuple[Hashable, Hashable, Hashable, int], ...]
    """(resource, u, v, copies of that edge)"""


class GroupFacilityLocation(FrozenProblem):
    """Open facilities, and join the clients of each resource to them by a forest of its own.

    `facilities` maps nodes to opening costs. A concave cost is a list or a function that gives the
    cost of serving 1, 2, … resources. `clients` holds (node, resource) pairs, or maps nodes to
    resources. A resource pays its `resource_weights` entry (default 1) times an edge's cost for
    each copy of the edge, which carries its `capacities` entry of clients (default: any number).
    """

    kind = "group-facility-location"
    plan_type = GroupFacilityPlan

    def __init__(
        self,
        graph: Any,
        facilities: Mapping[Any, Any],
        clients: Iterable[Any] | Mapping[Any, Any],
        *,
        resource_weights: Mapping[Any, float] | float | None = None,
        capacities: Mapping[Any, int] | int | None = None,
        weight: str | None = "weight",
    ) -> None:
        self.network = Network.of(graph, weight)
        self.edges, nodes = self.network.edges, self.network.nodes
        self.clients = inputs.client_pairs(clients)
        members: dict[Hashable, list[int]] = {}
        for node, resource in self.clients:
            members.setdefault(resource, []).append(nodes.number(node, "client"))
        self.resources = tuple(members)
        self.client_numbers = tuple(frozen(np.array(group)) for group in members.values())

        weights = inputs.per_resource(resource_weights, self.resources, "weight", inputs.positive)
        limits = inputs.per_resource(capacities, self.resources, "capacity", checks.count)
        self.resource_weights = tuple(weights.get(r, 1.0) for r in self.resources)
        self.capacities = tuple(int(limits[r]) if r in limits else None for r in self.resources)
        self.binding = tuple(
            r for r, name in enumerate(members) if limits.get(name, math.inf) < len(members[name])
        )
        """The positions of the resources with more clients than one copy of an edge carries."""

        if not isinstance(facilities, Mapping):
            raise InputError(f"facilities must map nodes to costs, not {type(facilities).__name__}")
        self.facility_numbers = nodes.numbers(list(facilities), "facility")
        self.facilities = tuple(nodes.labels[i] for i in self.facility_numbers)
        counts = max(len(self.resources), 1)
        tariffs = [inputs.tariff(cost, node, counts) for node, cost in facilities.items()]
        self.tariffs = frozen(np.array(tariffs).reshape(-1, counts))
        """``tariffs[i, n − 1]`` is what facility i costs when it serves n resources."""

    @cached_property
    def sites(self) -> SiteGraph:
        return SiteGraph(self.network, self.facility_numbers, self.tariffs)

    def edge_index(self, u: Hashable, v: Hashable) -> int:
        """Return the position of an edge in `edges`, which is its index in the models."""
        return self.network.edge_number(u, v)

    def node_index(self, node: Hashable) -> int:
        """Return the number of a node, by which the models know the clients on it."""
        return self.network.nodes.number(node)

    def facility_index(self, facility: Hashable) -> int:
        """Return the position of a facility in `facilities`. With plain costs, that is its site."""
        return checks.position(_positions(self.facilities), facility, "facility")

    def resource_index(self, resource: Hashable) -> int:
        """Return the position of a resource in `resources`, which is its index in the models."""
        return checks.position(_positions(self.resources), resource, "resource")

    def plan(self, bought: Sequence[Ints]) -> GroupFacilityPlan:
        """Label each resource's edges of ``sites.graph``, which are listed once for each copy."""
        sites, opened = self.sites, set()
        sources: list[Any] = []
        links: list[Any] = []
        for resource, edges in zip(self.resources, bought, strict=True):
            used = np.unique(sites.facility[sites.used_by(edges)]).tolist()
            opened.update(used)
            sources += [(resource, self.facilities[i]) for i in used]
            copies = Counter(np.sort(edges[edges < sites.first_stub]).tolist())
            links += [(resource, *self.edges[e], count) for e, count in copies.items()]
        labels = tuple(self.facilities[i] for i in sorted(opened))
        return GroupFacilityPlan(labels, tuple(sources), tuple(links))

    def evaluate(self, plan: GroupFacilityPlan | Mapping[str, Any]) -> float:
        served, sources, links = self.numbered(plan)
        for r in range(len(self.resources)):
            self._check_supply(r, self.facility_numbers[sources[r]].tolist(), links[r])
        cost = self.network.cost.tolist()
        return self._opening_cost(served) + math.fsum(
            weight * cost[e] * count
            for weight, copies in zip(self.resource_weights, links, strict=True)
            for e, count in copies.items()
        )

    def describe(self, plan: GroupFacilityPlan) -> dict[str, float]:
        served = self.numbered(replace(self.as_plan(plan), links=()))[0]
        return {"open_facilities": len(served), "opening_cost": self._opening_cost(served)}

    def numbered(self, plan: Any) -> tuple[dict[int, int], list[list[int]], list[dict[int, int]]]:
        """Return the resources served by open facility; by resource, sources and copies by edge."""
        plan = self.as_plan(plan)
        facility, resource = _positions(self.facilities), _positions(self.resources)
        served: dict[int, int] = {}
        sources: list[list[int]] = [[] for _ in resource]
        links: list[dict[int, int]] = [{} for _ in resource]
        try:
            for label in checks.items(plan.open, "open"):
                if (i := checks.position(facility, label, "facility")) in served:
                    raise InputError(f"the facility {label!r} is opened twice")
                served[i] = 0
            for source in checks.items(plan.sources, "sources"):
                name, label = checks.record(source, ["resource", "facility"]).values()
                r, i = (
                    checks.position(resource, name, "resource"),
                    checks.position(facility, label, "facility"),
                )
                if i not in served or i in sources[r]:
                    fault = "is listed twice" if i in served else "is not open"
                    raise InputError(f"the source {label!r} of resource {name!r} {fault}")
                sources[r].append(i)
                served[i] += 1
            for link in checks.items(plan.links, "links"):
                if type(link) is not tuple or len(link) != 4:  # the usual form needs no parsing
                    link = checks.record(link, ["resource", "u", "v", "copies"]).values()
                name, u, v, copies = link
                r, e = checks.position(resource, name, "resource"), self.network.edge_number(u, v)
                if e in links[r]:
                    raise InputError(f"the edge {(u, v)!r} of resource {name!r} is listed twice")
                is_single = type(copies) is int and copies == 1
                links[r][e] = 1 if is_single else checks.count(copies, "the number of copies")
        except InputError as error:
            raise PlanError(str(error)) from None
        return served, sources, links

    def _opening_cost(self, served: Mapping[int, int]) -> float:
        return math.fsum(self.tariffs[i, max(count, 1) - 1] for i, count in served.items())

    def _check_supply(self, r: int, sources: list[int], copies: Mapping[int, int]) -> None:
        name, clients = self.resources[r], self.client_numbers[r]
        if apart := self.network.cut_off(copies, sources, np.unique(clients)):
            raise PlanError(f"resource {name!r} does not reach client {listing(apart)}")
        if r in self.binding and (carried := self._carried(r, sources, copies)) < len(clients):
            raise PlanError(
                f"the links of resource {name!r} carry only {carried} of its {len(clients)} "
                f"clients, at {self.capacities[r]} a copy"
            )

    def _carried(self, r: int, sources: list[int], copies: Mapping[int, int]) -> int:
        """Return how many of a resource's clients can be routed at once: a maximum flow."""
        from scipy.sparse import csgraph, csr_matrix

        clients, start = self.client_numbers[r].tolist(), len(self.network.nodes)
        arcs = [(start, i, len(clients)) for i in sources] + [(j, start + 1, 1) for j in clients]
        for e, count in copies.items():
            (u, v), room = (
                self.network.ends[e],
                min(count * (self.capacities[r] or 0), len(clients)),
            )
            arcs += [(u, v, room), (v, u, room)]
        tails, heads, rooms = np.array(arcs, dtype=np.int32).T
        matrix = csr_matrix((rooms, (tails, heads)), shape=(start + 2, start + 2))
        return int(csgraph.maximum_flow(matrix, start, start + 1).flow_value)

    def check_feasible(self) -> None:
        nodes = self.network.nodes.numbers([node for node, _ in self.clients], "client")
        everything = range(len(self.edges))
        if apart := self.network.cut_off(everything, self.facility_numbers.tolist(), nodes):
            raise InfeasibleError(f"no facility reaches client {listing(apart)}")

    def to_json(self) -> dict[str, Any]:
        costs = [row[0] if row[0] == row[-1] else row for row in self.tariffs.tolist()]
        weights = zip(self.resources, self.resource_weights, strict=True)
        capacities = zip(self.resources, self.capacities, strict=True)
        return self.network.to_json() | {
            "facilities": list(zip(self.facilities, costs, strict=True)),
            "clients": self.clients,
            "resource_weights": [pair for pair in weights if pair[1] != 1],
            "capacities": [pair for pair in capacities if pair[1] is not None],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        options = {"resource_weights": "weight", "capacities": "capacity"}
        check_keys(data, ["edges", "facilities", "clients"], ["nodes", *options])
        tables: dict[str, Any] = {}
        for key, what in ({"facilities": "cost"} | options).items():
            with located(key):
                tables[key] = checks.by_label(data.get(key, ()), what)
        clients = checks.items(data["clients"], "clients")
        return cls(Network.from_json(data), clients=clients, **tables)

    def __repr__(self) -> str:
        return (
            f"<{self.kind}: {len(self.network.nodes)} nodes, {len(self.edges)} edges, "
            f"{len(self.facilities)} facilities, {len(self.clients)} clients, "
            f"{len(self.resources)} resources>"
        )


def _positions(labels: Iterable[Hashable]) -> dict[Hashable, int]:
    return {label: k for k, label in enumerate(labels)}
