"""A set function of 0/1 variables, as a cost in a model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Mask
from stochnet.models.formulation import linear_sum, pinning
from stochnet.problems.submodular.set_functions import (
    Indexed,
    IndexedAdditive,
    IndexedAnyActive,
    IndexedConcave,
    IndexedCoverage,
)

_VIOLATION = 1e-8
_WHOLE = 1e-6
_LEEWAY = 1e-7
"""Upper limits are this much too high, lest rounding errors cut a valid plan off."""
_NEARLY_SURE = 1e-9
"""A smaller 1 − p is no coefficient for a solver. Taking it as 0 only weakens a row."""
_NEGLIGIBLE = 1e-11
"""Of a cut's largest coefficient. Leaving a term out only weakens a cut."""


@dataclass
class _Source:
    h: Indexed
    x: list[Any]
    exact: bool
    unit: float = 1.0
    """What one unit of ``level`` costs, so that rows do not depend on the scale of h."""
    cuts: set[bytes] = field(default_factory=set)


def is_compact(h: Indexed) -> bool:
    """Whether the rows of `add_set_cost` give the Lovász extension with no cuts."""
    if isinstance(h, IndexedConcave):
        return h.fixed_charge is not None
    return isinstance(h, IndexedAdditive | IndexedCoverage) or not len(h)


def is_complete(h: Indexed) -> bool:
    """Whether the rows of `add_set_cost` give h at 0/1 points with no cuts."""
    return is_compact(h) or isinstance(h, IndexedAnyActive)


def add_set_cost(block: Any, h: Indexed, x: Sequence[Any], *, exact: bool = False) -> Any:
    """Fill an empty `pyo.Block`, and return its Expression ``cost``, which is at least h(x).

    `x` holds a variable or linear expression from 0 to 1 for each member. Once `set_cost_cuts`
    yields nothing, the least ``cost`` is the Lovász extension of h, which is h at 0/1 points.
    If `exact`, ``cost`` is also at most h(x) at those points.
    """
    source = block._set_cost = _Source(h, list(x), exact)
    if isinstance(h, IndexedAdditive):
        cost = linear_sum(h.weights, source.x)
    elif isinstance(h, IndexedCoverage):
        cost = _add_items(block, source.x, *h.pairs, h.weights)
    elif isinstance(h, IndexedConcave) and h.fixed_charge is not None:
        members = np.flatnonzero(h.weights)
        cost = _add_items(block, source.x, members, 0 * members, np.array([h.fixed_charge]))
    else:
        cost = _add_level(block, source)
    block.cost = pyo.Expression(expr=cost)
    return block.cost


def set_cost_cuts(block: Any) -> Iterator[Any]:
    """Yield the cut  cost ≥ g·x  of the greedy vertex g, if the solved block violates it."""
    source = block._set_cost
    if is_compact(source.h):
        return
    point = np.array([pyo.value(x, exception=False) or 0.0 for x in source.x])
    vertex = source.h.subgradient(point) / source.unit
    needed = float(vertex @ point)
    # A cut that comes up again is violated only within the solver's tolerance.
    is_new = (key := vertex.tobytes()) not in source.cuts
    if is_new and needed - (block.level.value or 0.0) > _VIOLATION * max(needed, 1e-3):
        source.cuts.add(key)
        yield _cut(block, vertex)
    elif source.exact and not is_complete(source.h):
        yield from _upper_cuts(block, point)


def _upper_cuts(block: Any, point: Floats) -> Iterator[Any]:
    """Yield Nemhauser and Wolsey's  cost ≤ h(S) + Σ_(i ∉ S) (h(S + i) − h(S)) · x[i]  at x = S."""
    source, chosen = block._set_cost, point > 0.5
    if np.abs(point - chosen).max(initial=0.0) > _WHOLE:
        return
    true, key = source.h.value(chosen) / source.unit, b"upper" + chosen.tobytes()
    if key in source.cuts or (block.level.value or 0.0) - true <= _VIOLATION * max(true, 1e-3):
        return
    source.cuts.add(key)
    others, members = np.flatnonzero(~chosen), np.arange(len(chosen))
    grown = np.array([source.h.value(chosen | (members == i)) for i in others]) / source.unit
    gains = np.maximum(grown - true, _NEARLY_SURE)
    yield block.level <= true + linear_sum(gains, [source.x[i] for i in others])


def set_cost_values(block: Any, chosen: Mask) -> Iterator[tuple[Any, float]]:
    """Yield the values of the block's own variables when x is `chosen`, for ``encode``."""
    h = block._set_cost.h
    if isinstance(h, IndexedCoverage):
        yield from zip(block.covered.values(), np.minimum(chosen @ h.covers, 1.0), strict=True)
    elif isinstance(h, IndexedConcave) and h.fixed_charge is not None:
        yield block.covered[0], float(h.weights[chosen].any())
    elif not isinstance(h, IndexedAdditive):
        yield block.level, h.value(chosen) / block._set_cost.unit
        if isinstance(h, IndexedAnyActive):
            levels = h.scale * h.curve(np.cumsum(h.weights * chosen)) / block._set_cost.unit
            yield from zip(block.so_far.values(), levels.tolist(), strict=True)


def _add_items(block: Any, x: list[Any], members: Any, items: Any, weights: Floats) -> Any:
    block.covered = pyo.Var(range(len(weights)), bounds=(0, 1))

    @block.Constraint(list(zip(members.tolist(), items.tolist(), strict=True)))
    def covers(block: Any, i: int, item: int) -> Any:
        """covered[item] ≥ x[i]"""
        return block.covered[item] >= x[i]

    if block._set_cost.exact:
        holders: list[list[Any]] = [[] for _ in weights]
        for i, item in zip(members.tolist(), items.tolist(), strict=True):
            holders[item].append(x[i])

        @block.Constraint(range(len(weights)))
        def only_if_covered(block: Any, item: int) -> Any:
            """covered[item] ≤ Σ_(i covers item) x[i]"""
            return block.covered[item] <= pyo.quicksum(holders[item])

    return linear_sum(weights, block.covered.values())


def _add_level(block: Any, source: _Source) -> Any:
    h, x, alone = source.h, source.x, source.h.singletons()
    source.unit = float(np.median(alone[alone > 0])) if alone.any() else 1.0
    block.level = pyo.Var(domain=pyo.NonNegativeReals)
    if isinstance(h, IndexedAnyActive):  # chances may be of any size, but never above 1
        source.unit = float(alone.max()) if alone.any() else 1.0
        block.level.setub(2 * len(x))

    @block.Constraint(np.flatnonzero(alone).tolist())
    def alone_costs(block: Any, i: int) -> Any:
        """cost ≥ h({i}) · x[i]"""
        return block.level >= float(alone[i] / source.unit) * x[i]

    block.first_cut = pyo.Constraint(expr=_cut(block, h.subgradient(alone) / source.unit))
    if isinstance(h, IndexedAnyActive):
        chance = np.where(h.probabilities > 1 - _NEARLY_SURE, 1.0, h.probabilities)
        _add_chain(block, x, chance.tolist(), (alone / source.unit).tolist())
        if source.exact:
            _cap_chain(block, x, chance.tolist(), (alone / source.unit).tolist())
    elif source.exact:
        block.level.setub(h.value(np.ones(len(h), dtype=np.bool_)) / source.unit)
    return source.unit * block.level


def _add_chain(block: Any, x: list[Any], chance: list[float], alone: list[float]) -> None:
    """Make the level exact at 0/1 points, so that a MIP is solved once, not once per cut."""
    block.so_far = pyo.Var(range(len(x)), domain=pyo.NonNegativeReals, bounds=(0, 2 * len(x)))
    before = [0.0, *block.so_far.values()]

    @block.Constraint(range(len(x)))
    def grows(block: Any, i: int) -> Any:
        """so_far[i] ≥ (1 − p_i) · so_far[i − 1] + h({i}) · x[i]"""
        return block.so_far[i] >= (1 - chance[i]) * before[i] + alone[i] * x[i]

    @block.Constraint(range(len(x)))
    def never_falls(block: Any, i: int) -> Any:
        """so_far[i + 1] ≥ so_far[i], where the level comes last"""
        return (block.so_far[i + 1] if i + 1 < len(x) else block.level) >= block.so_far[i]


def _cap_chain(block: Any, x: list[Any], chance: list[float], alone: list[float]) -> None:
    before = [0.0, *block.so_far.values()]
    block.ends_chain = pyo.Constraint(expr=block.level <= before[-1])

    @block.Constraint(range(len(x)))
    def grows_no_more(block: Any, i: int) -> Any:
        """so_far[i] ≤ (1 − p_i) · so_far[i − 1] + h({i})"""
        return block.so_far[i] <= max(1 - chance[i], _LEEWAY) * before[i] + alone[i] + _LEEWAY

    @block.Constraint(range(len(x)))
    def grows_only_if_chosen(block: Any, i: int) -> Any:
        """so_far[i] ≤ so_far[i − 1] + h({i}) · x[i]"""
        return block.so_far[i] <= before[i] + (alone[i] + _LEEWAY) * x[i]

    pinning(block.ends_chain, block.grows_no_more, block.grows_only_if_chosen)


def _cut(block: Any, vertex: Floats) -> Any:
    kept = np.flatnonzero(vertex > _NEGLIGIBLE * vertex.max(initial=1.0))
    return block.level >= linear_sum(vertex[kept], [block._set_cost.x[i] for i in kept])
