"""A barrier removal problem as a binary tree of steps, one form for both objectives.

A plan for part of the river is a row (cost, z, x): z is the value earned inside the part, and the
vector x is all that the rest can see of it. The whole plan is worth z + y·x + w, where y and w
depend only on the rest.

- Upstream: x holds each species' reachable habitat, z is 0, and y is the accessibility.
- Connectivity: x holds the habitat that can be reached going up (ν) and, if passabilities differ
  by direction, coming down (μ). Joining two parts earns ν₁μ₂ + μ₁ν₂.

A step either joins two parts, or adds a barrier's own habitat to a part and passes that barrier.
"""

import heapq
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.problems.river import BarrierRemoval, River
from stochnet.problems.river.spending import extra_prices

COST, Z, X = 0, 1, 2
"""The columns. From X on, a row has the d numbers of x, and a map d each of add, dot and scale."""
SOURCE, MAP, KEY = -3, -2, -1
"""A row's last columns: the row and the map that it came from, and room for a sort key."""


class Steps(NamedTuple):
    """Step 0 is the empty part, and the last is the whole river. Inputs precede their step."""

    left: Ints
    right: Ints
    """The smaller part of a join, or 0 for a step that passes a barrier."""
    first_map: Ints
    """The maps of a passing step are ``maps[first_map[step]:first_map[step + 1]]``."""
    maps: Floats
    """One per option: it takes (cost, z, x) to (cost + COST, z + Z + dot·x, scale × x + add)."""
    option: Ints
    partner: Ints
    reward: Floats
    """Joining earns Σ_i reward[i] · x₁[i] · x₂[partner[i]]."""
    error_weight: Floats
    """Each step's part of the error allowed in all, more where there is more work to save."""


class Ranges(NamedTuple):
    """For each step, the least and the greatest x of its part, and y of the rest."""

    x: Floats
    y: Floats


def build_steps(problem: BarrierRemoval) -> Steps:
    """Lay out the steps. Their costs leave out the least that `force` demands."""
    river = problem.river
    left, right, barrier, error_weight = _layout(river)
    habitat, scale, own_value, partner, reward = _coordinates(problem)
    price, budget = extra_prices(problem)

    step_of = np.empty(len(river), dtype=np.int64)
    step_of[barrier[barrier >= 0]] = np.flatnonzero(barrier >= 0)
    option = np.flatnonzero(problem.allowed & (price <= budget))
    option = option[np.argsort(step_of[river.barrier_of[option]], kind="stable")]
    at = river.barrier_of[option]
    first_map = np.searchsorted(step_of[at], np.arange(len(left) + 1))
    add, dot = habitat[at] * scale[option], reward * habitat[at][:, partner]
    maps = np.column_stack([price[option], own_value[at], add, dot, scale[option]])
    maps = np.ascontiguousarray(maps)
    return Steps(left, right, first_map, maps, option, partner, reward, error_weight)


def _coordinates(problem: BarrierRemoval) -> tuple[Floats, Floats, Floats, Ints, Floats]:
    """Return habitat and passability by coordinate, each habitat's own value, and join rewards."""
    river = problem.river
    counted = np.flatnonzero(problem.weights) if problem.weights.any() else np.array([0])
    if problem.objective == "upstream":
        alike: dict[bytes, list[int]] = {}  # species that pass alike are one
        for s in counted.tolist():
            alike.setdefault(river.up[s].tobytes(), []).append(s)
        habitat = np.column_stack([problem.weights[g] @ river.habitat[g] for g in alike.values()])
        scale = np.column_stack([river.up[group[0]] for group in alike.values()])
        return habitat, scale, np.zeros(len(river)), np.arange(len(alike)), np.zeros(len(alike))

    inland = river.parent[river.barrier_of] >= 0  # rivers are not joined through the sea
    species: list[int] = []
    scales, partner, reward = [], [], []
    for s in counted.tolist():
        up, down, i = river.up[s] * inland, river.down[s] * inland, len(species)
        both = 1 if np.array_equal(up, down) else 2
        species += [s] * both
        scales += [up, down][:both]
        partner += [i + 1, i][-both:]
        reward += [2 * problem.weights[s] / both] * both
    own_value = problem.weights @ river.habitat**2
    return (
        river.habitat[species].T,
        np.column_stack(scales),
        own_value,
        np.array(partner),
        np.array(reward),
    )


@lru_cache(maxsize=1)  # a curve solves one river at many budgets
def _layout(river: River) -> tuple[Ints, Ints, Ints, Floats]:
    steps = [(0, 0, -1, 0)]  # left, right, barrier, and the work in barriers squared
    waiting: list[list[tuple[int, int]]] = [[] for _ in range(len(river) + 1)]

    def join(parts: list[tuple[int, int]]) -> tuple[int, int]:
        """Join (size, step) parts, the smallest first."""
        heapq.heapify(parts)
        while len(parts) > 1:
            (small, right), (large, left) = heapq.heappop(parts), heapq.heappop(parts)
            heapq.heappush(parts, (small + large, len(steps)))
            steps.append((left, right, -1, small * large))
        return parts[0] if parts else (0, 0)

    parent = river.parent.tolist()
    for v in river.order[::-1].tolist():
        size, above = join(waiting[v])
        waiting[parent[v]].append((size + 1, len(steps)))
        steps.append((above, 0, v, size + 1))
    join(waiting[-1])
    left, right, barrier, work = np.array(steps).T.copy()
    return left, right, barrier, work**0.75 / (work**0.75).sum()


def ranges_of(steps: Steps, at_sea: float) -> Ranges:
    """Bound x and y by taking the worst, then the best, option everywhere."""
    x, y = np.zeros((2, len(steps.left), 2, len(steps.partner)))
    y[-1] = at_sea
    _fill_ranges(steps, x, y)
    return Ranges(x, y)


@kernel
def _fill_ranges(steps: Steps, x: Floats, y: Floats) -> None:
    d, maps = len(steps.partner), steps.maps
    for step in range(1, len(x)):
        left, right = steps.left[step], steps.right[step]
        for i in range(d):
            for end in range(2):
                x[step, end, i] = x[left, end, i] + x[right, end, i]
            for j in range(steps.first_map[step], steps.first_map[step + 1]):
                low = x[left, 0, i] * maps[j, X + 2 * d + i] + maps[j, X + i]
                high = x[left, 1, i] * maps[j, X + 2 * d + i] + maps[j, X + i]
                is_first = j == steps.first_map[step]
                x[step, 0, i] = low if is_first else min(low, x[step, 0, i])
                x[step, 1, i] = high if is_first else max(high, x[step, 1, i])
    for step in range(len(x) - 1, 0, -1):
        left, right = steps.left[step], steps.right[step]
        for i in range(d):
            for end in range(2):
                y[left, end, i] = (
                    y[step, end, i] + steps.reward[i] * x[right, end, steps.partner[i]]
                )
                y[right, end, i] = (
                    y[step, end, i] + steps.reward[i] * x[left, end, steps.partner[i]]
                )
            for j in range(steps.first_map[step], steps.first_map[step + 1]):
                low = y[step, 0, i] * maps[j, X + 2 * d + i] + maps[j, X + d + i]
                high = y[step, 1, i] * maps[j, X + 2 * d + i] + maps[j, X + d + i]
                is_first = j == steps.first_map[step]
                y[left, 0, i] = low if is_first else min(low, y[left, 0, i])
                y[left, 1, i] = high if is_first else max(high, y[left, 1, i])
