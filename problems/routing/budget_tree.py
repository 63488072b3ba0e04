"""The budget tree problem: the most prize in a rooted tree of bounded length."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from stochnet.core.errors import InputError, PlanError
from stochnet.problems import checks
from stochnet.problems.network import Edge
from stochnet.problems.routing.prizes import TOLERANCE, PrizeProblem


@dataclass(frozen=True)
class TreePlan:
    edges: tuple[Edge, ...]


class BudgetTree(PrizeProblem):
    """Span the most prize with a tree that holds `root` and is at most `limit` long.

    `distances` is an undirected networkx graph, whose own edges make the tree, or a symmetric
    matrix; see also `from_points`. The root is by default the first node.
    """

    kind = "budget-tree"
    sense = "max"
    plan_type = TreePlan
    _required = ("limit",)
    _optional = ("root",)

    def __init__(
        self,
        distances: Any,
        prizes: Any,
        limit: float,
        *,
        root: Hashable = None,
        weight: str | None = "weight",
    ) -> None:
        super().__init__(distances, prizes, weight)
        self.edge_length = self.distance if self.places.links is None else self.places.links
        """The lengths of the edges that a plan may use, and ∞ for other pairs."""
        if uneven := self.places.uneven_link:
            u, v = uneven
            raise InputError(
                f"a tree needs symmetric distances, but those between {self.labels[u]!r} "
                f"and {self.labels[v]!r} differ"
            )
        self.limit = checks.non_negative(limit, "the limit")
        self.allowance = self.limit * (1 + TOLERANCE)
        """The greatest length that `evaluate` accepts."""
        self.root_number = 0 if root is None else self.places.nodes.number(root, "the root")
        self.root = self.labels[self.root_number]

    def plan(self, pairs: Iterable[Iterable[int]]) -> TreePlan:
        """Return the tree that joins these pairs of node numbers; in a graph, by shortest paths."""
        steps = [step for pair in pairs for step in pairwise(self.places.walk(list(pair)))]
        return TreePlan(tuple((self.labels[u], self.labels[v]) for u, v in self._grown(steps)))

    def numbered(self, plan: Any) -> list[tuple[int, int]]:
        """Return a plan's edges as (parent, child) numbers from the root down, if it is a tree."""
        edges = []
        try:
            for edge in checks.items(self.as_plan(plan).edges, "edges"):
                u, v = map(self.places.nodes.number, checks.record(edge, ["u", "v"]).values())
                if u == v or self.edge_length[u, v] == np.inf:
                    raise InputError(f"there is no edge {(self.labels[u], self.labels[v])!r}")
                edges.append((u, v))
        except InputError as error:
            raise PlanError(str(error)) from None
        if len(tree := self._grown(edges)) < len(edges):
            raise PlanError(f"the edges do not form one tree that holds the root {self.root!r}")
        return tree

    def _grown(self, edges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        neighbours: dict[int, list[int]] = {}
        for u, v in edges:
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        tree, stack, reached = [], [self.root_number], {self.root_number}
        while stack:
            parent = stack.pop()
            for child in neighbours.get(parent, ()):
                if child not in reached:
                    reached.add(child)
                    stack.append(child)
                    tree.append((parent, child))
        return tree

    def evaluate(self, plan: Any) -> float:
        tree = self.numbered(plan)
        if (length := math.fsum(self.edge_length[edge] for edge in tree)) > self.allowance:
            raise PlanError(f"the tree is {length:.10g} long, but the limit is {self.limit:.10g}")
        return math.fsum(self.prize[[self.root_number, *(child for _, child in tree)]])

    def describe(self, plan: Any) -> dict[str, float]:
        return {"length": math.fsum(self.edge_length[edge] for edge in self.numbered(plan))}

    def replace(self, *, limit: float | None = None, root: Any = None, prizes: Any = None) -> Self:
        """Return a copy with these changes."""
        return self._with({"limit": limit, "root": self._named(root), "prizes": prizes})

    def settings(self) -> dict[str, Any]:
        return super().settings() | {"limit": self.limit, "root": self.root}

    def __repr__(self) -> str:
        return f"<budget-tree: {len(self.labels)} nodes, limit {self.limit:g}>"
