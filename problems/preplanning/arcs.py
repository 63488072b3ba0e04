"""A directed network whose arcs have a cost, limits and a penalty for buying late."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.errors import InputError, PlanError, located
from stochnet.problems import checks
from stochnet.problems.network import Nodes, check_networkx
from stochnet.problems.positions import Placed, placed, positions_of

Amounts = tuple[tuple[Any, ...], ...]
"""Entries ``(u, v, amount)``. The k-th parallel arc after the first is ``(u, v, amount, k)``."""

_OPTIONAL = ["capacity", "lower", "inflation"]


class Arcs(Placed):
    """Arcs in the order given. Parallel arcs stay apart, since each has its own capacity."""

    def __init__(self, nodes: Iterable[Hashable], arcs: Iterable[Any]) -> None:
        self.nodes = Nodes(nodes)
        self._parallel: dict[tuple[int, int], list[int]] = {}
        self._keys: list[int] = []
        ends, numbers = [], []
        for position, arc in enumerate(arcs):
            with located(f"arc {position + 1}"):
                given = checks.record(arc, ["tail", "head", "cost"], _OPTIONAL)
                ends.append((self.nodes.number(given["tail"]), self.nodes.number(given["head"])))
            with located(f"arc {(given['tail'], given['head'])!r}"):
                numbers.append(_checked_numbers(given))
            self._keys.append(len(self._parallel.setdefault(ends[-1], [])))
            self._parallel[ends[-1]].append(position)
        self.tail, self.head = frozen(np.array(ends, dtype=np.int64).reshape(-1, 2)).T
        self.cost, self.capacity, self.lower, self.inflation = frozen(
            np.array(numbers).reshape(-1, 4)
        ).T
        self.pairs = tuple((self.nodes.labels[u], self.nodes.labels[v]) for u, v in ends)

    @classmethod
    def of(cls, graph: Any, weight: str | None) -> Self:
        """Copy a directed networkx graph."""
        if isinstance(graph, cls):
            return graph
        check_networkx(graph, directed=True)
        arcs = []
        for u, v, data in graph.edges(data=True):
            cost = 1.0 if weight is None else checks.attribute(data, weight, f"arc {(u, v)!r}")
            arcs.append((u, v, cost, *(data.get(name) for name in _OPTIONAL)))
        return placed(cls(graph.nodes, arcs), positions_of(graph))

    def __len__(self) -> int:
        return len(self.pairs)

    def to_json(self) -> dict[str, Any]:
        arcs = []
        for a, (u, v) in enumerate(self.pairs):
            optional = [self.capacity[a], self.lower[a] or np.nan, self.inflation[a]]
            given = {n: x for n, x in zip(_OPTIONAL, optional, strict=True) if np.isfinite(x)}
            arcs.append({"tail": u, "head": v, "cost": self.cost[a], **given})
        return {"nodes": self.nodes.labels, "arcs": arcs}

    def number(self, u: Hashable, v: Hashable, key: Any = 0) -> int:
        parallel = self._parallel.get((self.nodes.number(u), self.nodes.number(v)), [])
        if type(key) is not int or not 0 <= key < len(parallel):
            which = f"parallel arc {key!r}" if parallel else "arc"
            raise InputError(f"there is no {which} from {u!r} to {v!r}")
        return parallel[key]

    def labelled(self, amounts: Floats) -> Amounts:
        arcs = (amounts > 0).nonzero()[0]
        return tuple(
            (*self.pairs[a], x, self._keys[a]) if self._keys[a] else (*self.pairs[a], x)
            for a, x in zip(arcs.tolist(), amounts[arcs].astype(float).tolist(), strict=True)
        )

    def amounts(self, entries: Any, what: str) -> Floats:
        """Return one part of a plan as an amount per arc, or raise `PlanError`."""
        found: dict[int, float] = {}
        try:
            for entry in checks.items(entries, "it"):
                a, amount = self._entry(entry)
                if a in found:
                    raise InputError(f"the arc {self.pairs[a]!r} is listed twice")
                found[a] = amount
        except InputError as error:
            raise PlanError(f"{what}: {error}") from None
        amounts = np.zeros(len(self))
        amounts[list(found)] = list(found.values())
        return amounts

    def _entry(self, entry: Any) -> tuple[int, float]:
        """A plan may hold millions, so the usual ones skip the general checks."""
        is_usual = type(entry) is tuple and len(entry) == 3 and type(entry[2]) is float
        if is_usual and 0 <= entry[2] <= checks.LARGEST_NUMBER:
            return self.number(entry[0], entry[1]), entry[2]
        u, v, amount, key = checks.record(entry, ["tail", "head", "amount"], ["key"]).values()
        a = self.number(u, v, key or 0)
        return a, checks.non_negative(amount, f"the amount on arc {self.pairs[a]!r}")


def _checked_numbers(arc: dict[str, Any]) -> list[float]:
    """Return cost, capacity, lower limit and inflation; an inflation of NaN means the default."""
    if arc["capacity"] == np.inf:
        arc["capacity"] = None
    cost = checks.non_negative(arc["cost"], "the cost")
    capacity, lower, inflation = (
        default if arc[name] is None else checks.non_negative(arc[name], f"the {name}")
        for name, default in zip(_OPTIONAL, (np.inf, 0.0, np.nan), strict=True)
    )
    if lower > capacity:
        raise InputError(f"the lower limit {lower:g} is above the capacity {capacity:g}")
    return [cost, capacity, lower, inflation]
