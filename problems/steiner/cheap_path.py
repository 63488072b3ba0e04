"""The cheap path problem (Minkoff, §3.6.1), and its equivalent, rent-or-buy network design."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing, located
from stochnet.core.graphs.pairs import common_end, route_pairs
from stochnet.core.jsonable import check_keys
from stochnet.core.stopping import enforcing
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import NetworkProblem

Pair = tuple[Hashable, Hashable, float]


@dataclass(frozen=True)
class CheapPathPlan:
    first_stage: tuple[Edge, ...]


class RentOrBuy(NamedTuple):
    """Route each (source, target, demand); an edge costs its length × min(load, `buy_factor`)."""

    graph: Any
    demands: tuple[Pair, ...]
    buy_factor: float


class CheapPath(NetworkProblem):
    """Buy edges now; then one random pair is joined by a path, at `inflation` × today's costs.

    `pairs` holds (source, target, probability), or maps (source, target) to the probability. What
    the probabilities leave of 1 is the chance that no pair comes. The objective is today's cost
    plus the expected cost of the cheapest path, on which the edges already bought are free.
    """

    kind = "cheap-path"
    plan_type = CheapPathPlan
    _is_slow_to_value = True

    def __init__(
        self, graph: Any, pairs: Any, inflation: float, *, weight: str | None = "weight"
    ) -> None:
        self.network = Network.of(graph, weight)
        self.inflation = checks.non_negative(inflation, "the inflation")
        self.pairs = _checked_pairs(self.network, pairs, "probability")
        chances = [chance for _, _, chance in self.pairs]
        if math.fsum(chances) > 1:
            with located("only one pair comes"):
                checks.distribution(chances)

        merged: dict[tuple[int, int], float] = {}
        for source, target, chance in self.pairs:
            s, t = self.network.nodes.number(source), self.network.nodes.number(target)
            if s != t and chance > 0:
                key = (t, s) if (t, s) in merged else (s, t)
                merged[key] = merged.get(key, 0.0) + chance
        ends = np.array(list(merged), dtype=np.int64).reshape(-1, 2)
        self.root_number = common_end(ends)
        """The node at which every pair ends, if there is one."""
        self.pair_numbers: Ints = frozen(
            np.where(ends[:, :1] == self.root_number, ends[:, ::-1], ends)
        )
        """The distinct pairs that can need a path, as rows; a root comes second."""
        self.probabilities: Floats = frozen(np.array(list(merged.values())))
        self.rates: Floats = frozen(self.inflation * self.probabilities)
        """Inflation × probability for each row of `pair_numbers`: its rent per unit of cost."""

    @classmethod
    def to_root(
        cls,
        graph: Any,
        root: Hashable,
        clients: Mapping[Any, float] | Iterable[Hashable],
        inflation: float,
        *,
        weight: str | None = "weight",
    ) -> Self:
        """One client will need `root`. `clients` maps to probabilities, or lists equal ones."""
        network = Network.of(graph, weight)
        network.nodes.number(root, "the root")
        if isinstance(clients, Mapping):
            return cls(network, [(client, root, p) for client, p in clients.items()], inflation)
        listed = checks.items(clients, "clients")
        return cls(network, [(client, root, 1 / len(listed)) for client in listed], inflation)

    @classmethod
    def from_rent_or_buy(
        cls, graph: Any, demands: Any, buy_factor: float, *, weight: str | None = "weight"
    ) -> Self:
        """Convert a rent-or-buy instance, whose costs are `buy_factor` × the values here."""
        network, factor = Network.of(graph, weight), _checked_factor(buy_factor)
        checked = _checked_pairs(network, demands, "demand")
        total = math.fsum(demand for _, _, demand in checked)
        pairs = [(s, t, demand / (total or 1.0)) for s, t, demand in checked]
        return cls(network, pairs, total / factor)

    def to_rent_or_buy(self, buy_factor: float = 1.0) -> RentOrBuy:
        """Return the rent-or-buy instance whose costs are `buy_factor` × the values here."""
        import networkx as nx

        factor = _checked_factor(buy_factor)
        graph: Any = nx.Graph()
        graph.add_nodes_from(self.network.nodes.labels)
        graph.add_weighted_edges_from(self.network.to_json()["edges"])
        demands = tuple((s, t, p * self.inflation * factor) for s, t, p in self.pairs)
        return RentOrBuy(graph, demands, factor)

    def plan(self, now: Mask) -> CheapPathPlan:
        return CheapPathPlan(self.network.labelled(now))

    def bought(self, plan: Any) -> Mask:
        """Return which edges a plan buys now."""
        return self.network.edge_mask(self.as_plan(plan).first_stage, "first_stage")

    def evaluate(self, plan: CheapPathPlan | Mapping[str, Any]) -> float:
        bought = self.bought(plan)
        length = self._lengths(bought)
        if apart := self._apart(length):
            raise PlanError(f"no path joins the pair {apart}")
        return math.fsum(self.network.cost[bought]) + math.fsum(self.rates * length)

    def describe(self, plan: Any) -> dict[str, float]:
        return {"first_stage_cost": math.fsum(self.network.cost[self.bought(plan)])}

    def check_feasible(self) -> None:
        with enforcing(None):  # with every edge free this is quick
            length = self._lengths(np.ones(len(self.edges), dtype=np.bool_))
        if apart := self._apart(length):
            raise InfeasibleError(f"no path joins the pair {apart}")

    def replace(self, *, inflation: float) -> Self:
        return type(self)(self.network, self.pairs, inflation)

    def to_json(self) -> dict[str, Any]:
        return self.network.to_json() | {"pairs": self.pairs, "inflation": self.inflation}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "pairs", "inflation"], ["nodes"])
        return cls(Network.from_json(data), data["pairs"], data["inflation"])

    def __repr__(self) -> str:
        return self._summary(f"{len(self.pairs)} pairs")

    def _lengths(self, bought: Mask) -> Floats:
        cost = np.where(bought, 0.0, self.network.cost)
        return route_pairs(self.network.graph, cost, self.pair_numbers, self.rates)[0]

    def _apart(self, length: Floats) -> str:
        labels = self.network.nodes.labels
        pairs = [(labels[s], labels[t]) for s, t in self.pair_numbers[np.isinf(length)].tolist()]
        return listing(pairs) if pairs else ""


def _checked_pairs(network: Network, pairs: Any, amount: str) -> tuple[Pair, ...]:
    if isinstance(pairs, Mapping):
        if wrong := [key for key in pairs if not isinstance(key, tuple) or len(key) != 2]:
            raise InputError(
                f"pairs must be keyed by (source, target), not by {wrong[0]!r}; "
                "for clients and a root, use CheapPath.to_root"
            )
        pairs = [(*key, value) for key, value in pairs.items()]
    checked = []
    for k, pair in enumerate(checks.items(pairs, "pairs"), 1):
        with located(f"pair {k}"):
            *ends, value = checks.record(pair, ["source", "target", amount]).values()
            source, target = (network.nodes.labels[network.nodes.number(end)] for end in ends)
            checked.append((source, target, checks.non_negative(value, f"the {amount}")))
    return tuple(checked)


def _checked_factor(buy_factor: Any) -> float:
    if not (factor := checks.non_negative(buy_factor, "the buy factor")):
        raise InputError("the buy factor must be above 0")
    return factor
