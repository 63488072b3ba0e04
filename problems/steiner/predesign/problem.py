"""The rooted Steiner network predesign problem (Minkoff, §3.6)."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InfeasibleError, InputError, listing
from stochnet.core.jsonable import check_keys
from stochnet.core.sampling import EVALUATION_SAMPLES, Estimate, Independent
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import NetworkProblem
from stochnet.problems.steiner.stochastic import Scenario, StochasticSteiner

_MOST_EXACT_STEPS = 2e8
_SAMPLING_WORK = 10_000_000
"""Samples × (nodes + edges) for one value."""
_FEWEST_SAMPLES = 25


@dataclass(frozen=True)
class PredesignPlan:
    first_stage: tuple[Edge, ...]


class SteinerPredesign(NetworkProblem):
    """Buy edges now, or later at `inflation` times their cost, to join active clients to the root.

    `clients` maps each node to its chance of being active, independently of the others. `graph` is
    a networkx graph whose edges hold today's costs in the attribute `weight`.

    A plan is the first stage. Its value assumes the cheapest recourse if `has_exact_recourse`, and
    otherwise that the nearest active client is joined by a shortest path until none is left.
    """

    kind = "steiner-predesign"
    plan_type = PredesignPlan
    _is_slow_to_value = True

    def __init__(
        self,
        graph: Any,
        root: Hashable,
        clients: Mapping[Any, float],
        inflation: float,
        *,
        weight: str | None = "weight",
    ) -> None:
        self.network = Network.of(graph, weight)
        self.root = root
        self.root_number = self.network.nodes.number(root, "the root")
        self.inflation = checks.real(inflation, "the inflation")
        if self.inflation < 1:
            raise InputError(f"the inflation must be at least 1, not {self.inflation:g}")
        if not isinstance(clients, Mapping):
            raise InputError(
                f"clients must map each node to its probability, not be a {type(clients).__name__}"
            )
        numbers = self.network.nodes.numbers(list(clients), "client")
        chances = np.array(
            [checks.chance(p, f"the probability of client {v!r}") for v, p in clients.items()]
        )
        self.clients = tuple(zip(clients, chances.tolist(), strict=True))
        matters = (chances > 0) & (numbers != self.root_number)
        self.client_numbers: Ints = frozen(numbers[matters])
        """The clients that may need a path. `probabilities` and `activity` follow this order."""
        self.probabilities: Floats = frozen(chances[matters])
        self.activity = Independent(self.probabilities)

    def evaluate(self, plan: PredesignPlan | Mapping[str, Any]) -> float:
        return self.estimate(plan).value

    def estimate(self, plan: Any, rng: np.random.Generator | None = None) -> Estimate:
        from stochnet.problems.steiner.predesign import recourse

        now = self.bought(plan)
        self.check_feasible()
        graph, root, clients = self.network.graph, self.root_number, self.client_numbers.copy()
        prices = self.prices(now)
        if self.is_tree:
            use = recourse.use_on_tree(graph, root, clients, self.probabilities)
            later = Estimate(math.fsum(prices * use))
        elif self.has_exact_recourse:
            best = recourse.all_steiner_costs(graph, prices, root, clients)
            bits = 1 << np.arange(len(clients))
            later = self.activity.expectation(lambda active: best[active @ bits], most=len(best))
        else:
            policy = recourse.NearestFirst(graph, prices, root, clients)
            later = self.activity.expectation(
                lambda active: policy.serve(active)[0],
                rng,
                most=self.samples,
                samples=self.samples,
                alone=policy.distances,
            )
        return later.plus(math.fsum(self.network.cost[now]))

    def describe(self, plan: PredesignPlan) -> dict[str, float]:
        return {"first_stage_cost": math.fsum(self.network.cost[self.bought(plan)])}

    def check_feasible(self) -> None:
        if len(apart := self.client_numbers[~self.reachable[self.client_numbers]]):
            labels = (self.network.nodes.labels[client] for client in apart)
            raise InfeasibleError(f"no path joins {self.root!r} to client {listing(labels)}")

    def bought(self, plan: Any) -> Mask:
        """Return which edges a plan buys now."""
        return self.network.edge_mask(self.as_plan(plan).first_stage, "first_stage")

    def plan(self, now: Mask) -> PredesignPlan:
        return PredesignPlan(self.network.labelled(now))

    def prices(self, now: Mask) -> Floats:
        """Return what each edge costs later, once the edges `now` are bought."""
        return np.where(now, 0.0, self.inflation * self.network.cost)

    @cached_property
    def reachable(self) -> Mask:
        """Which nodes have a path to the root."""
        from stochnet.core.graphs.paths import shortest_paths

        graph = self.network.graph
        hops, _ = shortest_paths(
            graph, np.ones(len(graph.head)), graph.node_mask([self.root_number])
        )
        return frozen(np.isfinite(hops))

    @property
    def is_tree(self) -> bool:
        """Whether the root's component has no cycle."""
        return bool(self.reachable[self.network.ends[:, 0]].sum() < self.reachable.sum())

    @property
    def has_exact_recourse(self) -> bool:
        """Whether values assume the cheapest recourse: on a tree, or with few clients."""
        k, n, m = len(self.probabilities), len(self.network.nodes), len(self.edges)
        return self.is_tree or (k < 20 and 3**k * n + 2**k * 30 * (n + m) <= _MOST_EXACT_STEPS)

    @property
    def samples(self) -> int:
        """How many outcomes a sampled value rests on."""
        affordable = _SAMPLING_WORK // (len(self.network.nodes) + len(self.edges))
        return min(max(affordable, _FEWEST_SAMPLES), EVALUATION_SAMPLES)

    def over(self, probabilities: Floats, active: Mask) -> StochasticSteiner:
        """Return the stochastic Steiner problem whose scenarios are the rows of `active`."""
        labels = self.network.nodes.labels
        scenarios = [
            Scenario(p, [labels[client] for client in self.client_numbers[row]], self.inflation)
            for p, row in zip(probabilities.tolist(), active, strict=True)
        ]
        return StochasticSteiner(self.network, self.root, scenarios)

    def replace(self, *, inflation: float | None = None, probability: float | None = None) -> Self:
        """Return this problem with another inflation, or with one probability for all clients."""
        clients = {node: p if probability is None else probability for node, p in self.clients}
        factor = self.inflation if inflation is None else inflation
        return type(self)(self.network, self.root, clients, factor)

    def to_json(self) -> dict[str, Any]:
        own = {"root": self.root, "clients": self.clients, "inflation": self.inflation}
        return self.network.to_json() | own

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "clients", "inflation"], ["nodes"])
        clients = checks.by_label(data["clients"], "probability")
        return cls(Network.from_json(data), data["root"], clients, data["inflation"])

    def __repr__(self) -> str:
        return self._summary(f"{len(self.clients)} clients")
