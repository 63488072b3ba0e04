"""Vertex cover with preplanning, where edges turn up independently (Minkoff, §3.5.2)."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask, frozen
from stochnet.core.errors import InputError, listing, located
from stochnet.core.jsonable import check_keys
from stochnet.core.sampling import EVALUATION_SAMPLES, Estimate, Independent
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems import checks
from stochnet.problems.positions import placed
from stochnet.problems.preplanning.vertex_cover.nodes import PricedNodes

MOST_LISTED_EDGES = 16
"""Per connected piece, for an exact value."""

_MOST_LISTED_WORK = 1 << 23
_SAMPLING_WORK = 10_000_000
_FEWEST_SAMPLES = 30


@dataclass(frozen=True)
class IndependentCoverPlan:
    first_stage: tuple[Hashable, ...]


class IndependentCover(PricedNodes, variant=True):
    """What `PreplanVertexCover.independent` builds.

    A plan is a first stage. Its value assumes that `covers.cover` deals with the edges left over.
    """

    kind = "preplan-vertex-cover"
    plan_type = IndependentCoverPlan

    def __init__(
        self,
        graph: Any,
        probability: Any,
        inflation: float,
        *,
        edges: Iterable[Any] | None = None,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(graph, weight)
        if edges is None and isinstance(graph, Mapping):
            raise InputError("a mapping of weights has no edges; give them as edges=")
        self.ends: Ints = self.edge_numbers(graph.edges() if edges is None else edges, graph)
        """The edges, as pairs of positions in `nodes`."""
        self.edges = tuple(self.labelled(self.ends))
        self.probabilities: Floats = frozen(np.array(self._chances(probability), dtype=np.float64))
        self.inflation = checks.non_negative(inflation, "the inflation")

    def evaluate(self, plan: IndependentCoverPlan | Mapping[str, Any]) -> float:
        return self.estimate(plan).value

    def estimate(self, plan: Any, rng: np.random.Generator | None = None) -> Estimate:
        now = self.bought(plan)
        left = self.left_over(now)
        pieces = [(edges, Independent(self.probabilities[edges])) for edges in self.pieces(left)]
        most = 1 << MOST_LISTED_EDGES
        if (
            all(chance.are_few(most) for _, chance in pieces)
            and sum(max(256, len(edges) << len(chance.uncertain)) for edges, chance in pieces)
            <= _MOST_LISTED_WORK
        ):
            parts = (c.expectation(partial(self.later_costs, e), most=most) for e, c in pieces)
            later = Estimate(math.fsum(part.value for part in parts))
        else:  # every edge is drawn, so that all plans meet the same outcomes
            count = min(_SAMPLING_WORK // len(self.ends), EVALUATION_SAMPLES)
            alone = np.zeros(len(self.ends))
            alone[left] = self.inflation * self.cost[self.ends[left]].min(axis=1)
            later = Independent(self.probabilities).expectation(
                lambda active: self.later_costs(left, active[:, left]),
                rng,
                most=1,
                samples=max(count, _FEWEST_SAMPLES),
                alone=alone,
            )
        return later.plus(math.fsum(self.cost[now]))

    def bought(self, plan: Any) -> Mask:
        """Return which nodes a plan buys now."""
        return self.node_mask(self.as_plan(plan).first_stage, "first_stage")

    def plan(self, now: Mask) -> IndependentCoverPlan:
        return IndependentCoverPlan(self.labels(now))

    def left_over(self, now: Mask) -> Ints:
        """Return the edges that may turn up, and have no end among the nodes bought `now`."""
        return np.flatnonzero(~now[self.ends].any(axis=1) & (self.probabilities > 0))

    def pieces(self, edges: Ints) -> list[Ints]:
        """Split edges by connected component."""
        from scipy.sparse import coo_array, csgraph

        (tails, heads), n = self.ends[edges].T, len(self.nodes)
        if not len(edges):
            return []
        graph = coo_array((np.ones(len(edges)), (tails, heads)), shape=(n, n))
        piece = csgraph.connected_components(graph, directed=False)[1][tails]
        order = np.argsort(piece, kind="stable")
        return np.split(edges[order], np.flatnonzero(np.diff(piece[order])) + 1)

    def later_costs(self, edges: Ints, outcomes: Mask) -> Floats:
        """Return what the recourse costs in each outcome, which is a mask over `edges`."""
        from stochnet.problems.preplanning.vertex_cover.covers import cover_costs

        checkpoint(GRACE_SECONDS)
        nodes, ends = np.unique(self.ends[edges].ravel(), return_inverse=True)
        active = np.ascontiguousarray(outcomes)
        return self.inflation * cover_costs(ends.reshape(-1, 2), self.cost[nodes], active)

    def replace(self, *, inflation: float | None = None, probability: Any = None) -> Self:
        """Return this problem with another inflation, or other chances for its edges."""
        changed = type(self)(
            self.weights,
            self.probabilities if probability is None else probability,
            self.inflation if inflation is None else inflation,
            edges=self.edges,
        )
        return placed(changed, self.positions)

    def to_json(self) -> dict[str, Any]:
        chances = self.probabilities.tolist()
        return {
            "nodes": list(self.weights.items()),
            "edges": self.edges,
            "probability": chances[0] if len(set(chances)) == 1 else chances,
            "inflation": self.inflation,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["nodes", "edges", "probability", "inflation"])
        weights = checks.by_label(data["nodes"], "weight")
        edges = checks.items(data["edges"], "edges")
        return cls(weights, data["probability"], data["inflation"], edges=edges)

    def __repr__(self) -> str:
        return f"<{self.kind}: {len(self.nodes)} nodes, {len(self.edges)} independent edges>"

    def _chances(self, given: Any) -> list[float]:
        if not isinstance(given, Mapping):
            return checks.chances(given, len(self.edges), "edge")
        known, found = set(self.edges), {}
        for edge, chance in given.items():
            with located(f"the probability of {edge!r}"):
                [pair] = self.labelled(self.edge_numbers([edge]))
                if pair not in known or pair in found:
                    raise InputError("it is given twice" if pair in found else "it is no edge")
                found[pair] = checks.chance(chance, "it")
        if missing := [edge for edge in self.edges if edge not in found]:
            raise InputError(f"edge {listing(missing)} has no probability")
        return [found[edge] for edge in self.edges]
