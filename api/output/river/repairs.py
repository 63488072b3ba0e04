"""A plan's repairs, and what each of them is worth."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InputError
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.problems.river import BarrierRemoval, River


class Repair(NamedTuple):
    barrier: int
    option: int
    gain: float


class Tally(NamedTuple):
    """How the plans of a curve treat one barrier."""

    repair: Repair
    """Its most frequent repair, with the gain at the largest budget that chooses that."""
    times: int
    first_budget: float


def choice_of(result: Result, problem: BarrierRemoval) -> Ints:
    """Return a result's options, having made sure that it answers this problem."""
    choice = problem.choice(result.shown_plan)
    if result.value is None or not math.isclose(problem.value(choice), result.value, rel_tol=1e-9):
        raise InputError("a result is for another river, objective or weights; write it on its own")
    return choice


def repairs(problem: BarrierRemoval, choice: Ints) -> list[Repair]:
    """Return the repairs among `choice`, the largest gain first."""
    gain = gains(problem, choice).tolist()
    repaired = np.flatnonzero(choice != problem.river.as_it_is).tolist()
    return sorted((Repair(v, int(choice[v]), gain[v]) for v in repaired), key=lambda r: -r.gain)


def tallies(curve: Curve, problem: BarrierRemoval) -> list[Tally]:
    """Return the barriers that any plan repairs: the most frequent first, and then by gain."""
    results = [result for result in curve if result.plan is not None]
    taken: dict[int, Counter[int]] = {}
    first: dict[int, float] = {}
    latest: dict[int, Repair] = {}
    for result in sorted(results, key=lambda result: -result.details["budget"]):
        for repair in repairs(problem, choice_of(result, problem)):
            taken.setdefault(repair.barrier, Counter())[repair.option] += 1
            first[repair.barrier] = result.details["budget"]
            latest.setdefault(repair.option, repair)
    rows = [Tally(latest[n.most_common(1)[0][0]], n.total(), first[v]) for v, n in taken.items()]
    return sorted(rows, key=lambda row: (-row.times, -row.repair.gain))


def gains(problem: BarrierRemoval, choice: Ints) -> Floats:
    """Return, for each barrier, the value lost if it alone is left as it is. Linear time.

    A path passes a barrier at most once, so the value is linear in its two passabilities. The
    slope is the habitat linked to it on one side times that on the other.
    """
    river, total = problem.river, np.zeros(len(problem.river))
    if problem.objective == "upstream":
        at_foot = np.where(river.parent < 0, 1.0, river.accessibility(choice)[:, river.parent])
    for species, weight in enumerate(problem.weights):
        habitat = river.habitat[species]
        up, down = river.up[species, choice], river.down[species, choice]
        more_up = up - river.up[species, river.as_it_is]
        reached_above, reached_below = _linked(river, habitat, up, down)
        if problem.objective == "upstream":
            total += weight * more_up * at_foot[species] * reached_above
        else:
            more_down = down - river.down[species, river.as_it_is]
            from_above, from_below = _linked(river, habitat, down, up)
            total += weight * more_up * from_below * reached_above
            total += weight * more_down * from_above * reached_below
    return total


def _linked(river: River, habitat: Floats, up: Floats, down: Floats) -> tuple[Floats, Floats]:
    """Return the habitat reached from just above, and just below, each barrier without passing it.

    With `up` and `down` swapped, it is the habitat from which those places are reached.
    """
    parent, order = river.parent.tolist(), river.order.tolist()
    ups, downs = up.tolist(), down.tolist()
    above, below, onward = habitat.tolist(), [0.0] * len(river), [0.0] * len(river)
    # Siblings are added from both ends: taking a barrier's own share off a sum would lose digits.
    for v in reversed(order):
        if (u := parent[v]) >= 0:
            below[v] = above[u]
            above[u] += ups[v] * above[v]
    for v in order:
        if (u := parent[v]) >= 0:
            below[v] += onward[u]
            onward[u] += ups[v] * above[v]
            onward[v] = downs[v] * below[v]
    return np.array(above), np.array(below)
