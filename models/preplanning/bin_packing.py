"""The Pyomo model of bin packing with preplanning. Sizes are in units of ``problem.scale.unit``."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError
from stochnet.models.formulation import Split, current_values
from stochnet.models.methods import formulation
from stochnet.models.two_stage import add_two_stage_costs
from stochnet.models.watchdog import Model
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.bin_packing.packing import bins_of
from stochnet.problems.preplanning.bin_packing.problem import Bins

MOST_ARCS = 500_000


def _arcs(row: Ints, room: int) -> Iterator[tuple[int, int]]:
    """Yield each (load, size) by which a bin can be filled in decreasing order of size."""
    loads = np.zeros(1, dtype=np.int64)
    for size, count in Counter(row[row > 0].tolist()).items():
        tails = fresh = loads[loads + size <= room]
        for _ in range(min(count, room // size) - 1):
            fresh = np.setdiff1d(fresh[fresh + 2 * size <= room] + size, tails)
            tails = np.union1d(tails, fresh)
            if not len(fresh) or len(tails) > MOST_ARCS:  # the latter is refused by the caller
                break
        yield from ((load, size) for load in tails.tolist())
        loads = np.union1d(loads, tails + size)


def _all_arcs(problem: PreplanBinPacking) -> list[tuple[int, int, int]]:
    arcs = []
    for k, row in enumerate(problem.outcomes()[1]):
        for load, size in _arcs(row, problem.scale.room):
            arcs.append((k, load, size))
            if len(arcs) > MOST_ARCS:
                raise TooLargeError(
                    f"the arc-flow model would have over {MOST_ARCS:,} variables; "
                    "the method auto needs no such model"
                )
    return arcs


def packings_in(m: Any) -> list[Bins]:
    """Split each scenario's flow into paths, which are its bins."""
    leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
    for (k, load, size), flow in current_values(m.flow).items():
        leaving[k, load] += [size] * round(flow)
    packings: list[Bins] = [[] for _ in m.scenarios]
    for k, bins in enumerate(packings):
        while leaving[k, 0]:
            bins.append([])
            load = 0
            while leaving[k, load]:
                bins[-1].append(leaving[k, load].pop())
                load += bins[-1][-1]
    return packings


def _decode(problem: PreplanBinPacking, m: Any) -> BinPackingPlan:
    packings = tuple(map(problem.spell, packings_in(m)))
    return BinPackingPlan(round(m.first_stage.value or 0), packings=packings)


def _encode(problem: PreplanBinPacking, m: Any, plan: BinPackingPlan) -> Iterator[tuple[Any, Any]]:
    given, flows = problem.given_packings(plan), Counter[tuple[int, int, int]]()
    yield m.first_stage, plan.bins
    for k, row in enumerate(problem.outcomes()[1]):
        key = tuple(row[row > 0].tolist())
        bins = given.get(key) or bins_of(plan.rule, row, problem.scale.room)
        yield m.recourse[k], max(0, len(bins) - plan.bins)
        for sizes in (sorted(one, reverse=True) for one in bins):
            flows.update((k, sum(sizes[:i]), size) for i, size in enumerate(sizes))
    yield from ((variable, flows[arc]) for arc, variable in m.flow.items())


def _split(problem: PreplanBinPacking) -> Split:
    probabilities, rows = problem.outcomes()

    def join(now: Floats, plans: Iterable[BinPackingPlan]) -> BinPackingPlan:
        return BinPackingPlan(int(now[0]), packings=tuple(plan.packings[0] for plan in plans))

    return Split(probabilities, lambda k: problem.over(rows[[k]]), join, most=rows.shape[1])


def _size(problem: PreplanBinPacking) -> int:
    return 1 + len(problem.outcomes()[0]) + len(_all_arcs(problem))


@formulation(
    PreplanBinPacking, "arc-flow", decode=_decode, encode=_encode, size=_size, split=_split
)
def arc_flow_model(problem: PreplanBinPacking) -> Any:
    """Valério de Carvalho's arc flow, once for each outcome k. A bin is a path from load 0.

    min  first_stage + inflation · Σ_k probability_k · recourse[k]
    s.t. Σ_load flow[k, load, size] = the number of items of that size in k
         the flow into a load ≥ the flow out of it
         the flow out of load 0 ≤ first_stage + recourse[k]
    """
    probabilities, rows = problem.outcomes()
    arcs = _all_arcs(problem)
    leaving, entering, of_size = defaultdict(list), defaultdict(list), defaultdict(list)
    for arc in arcs:
        k, load, size = arc
        leaving[k, load].append(arc)
        entering[k, load + size].append(arc)
        of_size[k, size].append(arc)

    m = Model(name="preplan-bin-packing")
    m.scenarios = pyo.RangeSet(0, len(rows) - 1)
    m.arcs = pyo.Set(dimen=3, initialize=arcs)
    m.first_stage = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.recourse = pyo.Var(m.scenarios, domain=pyo.NonNegativeIntegers)
    m.flow = pyo.Var(m.arcs, domain=pyo.NonNegativeIntegers)
    add_two_stage_costs(m, [1.0], [problem.inflation], probabilities)

    def total(some: list[tuple[int, int, int]]) -> Any:
        return pyo.quicksum(m.flow[arc] for arc in some)

    @m.Constraint(list(of_size))
    def packed(m: Any, k: int, size: int) -> Any:
        """Σ_load flow[k, load, size] = the number of such items"""
        return total(of_size[k, size]) == int((rows[k] == size).sum())

    @m.Constraint([(k, load) for k, load in leaving if load])
    def conservation(m: Any, k: int, load: int) -> Any:
        """inflow ≥ outflow"""
        return total(entering[k, load]) >= total(leaving[k, load])

    @m.Constraint(m.scenarios)
    def paid_for(m: Any, k: int) -> Any:
        """the flow out of load 0 ≤ first_stage + recourse[k]"""
        return m.first_stage + m.recourse[k] >= total(leaving[k, 0])

    return m
