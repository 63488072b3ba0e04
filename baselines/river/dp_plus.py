"""O'Hanley and Tomberlin's dynamic program over whole amounts of money."""

import math
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.river.published.sweep import (
    MOST_PAIRS,
    MOST_ROWS,
    MOST_ROWS_IN_ALL,
    NOTHING,
    Sweep,
    check_size,
)
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.errors import UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.river import BarrierRemoval

_MOST_PAIRS_IN_ALL = 30 * MOST_PAIRS


class _Values(NamedTuple):
    by_budget: Floats
    """The most that 0, 1, 2… units of money reach, up to all that the catchment can use."""
    entry: int


@method(BarrierRemoval, "dp-plus")
def dp_plus(problem: BarrierRemoval, run: Run) -> None:
    """DP+: each catchment's best upstream habitat at every whole budget. Exact, in O(n · budget²).

    Money is counted in units of the costs' greatest common divisor.
    """
    if problem.objective != "upstream":
        raise UnsuitedError("dp-plus is for upstream habitat; for connectivity, use dp or auto")
    sweep = Sweep(problem, run)
    prices = np.where(sweep.usable, sweep.price, 0.0).tolist()
    if not all(price.is_integer() for price in prices):
        raise UnsuitedError("dp-plus needs whole costs; dp, rdp and auto take any")
    unit = math.gcd(*map(int, prices)) or 1
    units, budget = [int(price) // unit for price in prices], int(sweep.budget // unit)
    _check_tables(sweep, units, budget)
    join = partial(_joined, sweep, budget)

    def visit(v: int, children: list[_Values]) -> _Values:
        above = reduce(join, children) if children else _Values(np.zeros(1), NOTHING)
        options, entry = sweep.options(v)
        size = min(len(above.by_budget) + units[options[-1]], budget + 1)
        best, sources = np.full(size, -1.0), np.zeros((size, 2), np.int64)
        for j, option in enumerate(options.tolist()):
            cost, reached = units[option], sweep.up[option] * (sweep.habitat[v] + above.by_budget)
            _raise(best, sources, reached, 0.0, cost, j)
        # Money may be left over: each budget takes the best row up to it.
        most = np.maximum.accumulate(best)
        return _Values(most, sweep.record(above.entry, entry, sources[most.searchsorted(most)]))

    values = reduce(join, sweep.to_the_sea(visit))
    run.prove(run.offer(sweep.plan(values.entry, int(values.by_budget.argmax()))))
    run.guarantee = 1.0


def _check_tables(sweep: Sweep, units: list[int], budget: int) -> None:
    """The tables' lengths follow from the costs alone, so refuse before any is made."""
    rows = pairs = 0

    def usable_money(amounts: list[int]) -> int:
        nonlocal rows, pairs
        money = amounts[0]
        for amount in amounts[1:]:
            pairs += money * amount
            money = min(money + amount, budget)
            rows += money + 1
            check_size(money, MOST_ROWS)
        return money

    def visit(v: int, children: list[int]) -> int:
        return usable_money([*(children or [0]), max(units[o] for o in sweep.river.options(v))])

    usable_money(sweep.to_the_sea(visit))
    check_size(rows, MOST_ROWS_IN_ALL)
    check_size(pairs, _MOST_PAIRS_IN_ALL, "pairs of rows")


def _joined(sweep: Sweep, budget: int, one: _Values, other: _Values) -> _Values:
    right, left = sorted((one, other), key=lambda values: len(values.by_budget))
    size = min(len(left.by_budget) + len(right.by_budget) - 1, budget + 1)
    best, sources = np.full(size, -1.0), np.zeros((size, 2), np.int64)
    _split(best, sources, left.by_budget, right.by_budget, sweep.run.stop)
    sweep.run.check()
    return _Values(best, sweep.record(left.entry, right.entry, sources))


@kernel
def _split(best: Floats, sources: Ints, left: Floats, right: Floats, stop: Mask) -> None:
    """Try giving the right part each amount of money."""
    for j in range(len(right)):
        if not stop[0]:
            _raise(best, sources, left, right[j], j, j)


@kernel
def _raise(best: Floats, sources: Ints, values: Floats, added: float, cost: int, j: int) -> None:
    for i in range(min(len(values), len(best) - cost)):
        if values[i] + added > best[i + cost]:
            best[i + cost] = values[i] + added
            sources[i + cost, 0], sources[i + cost, 1] = i, j
