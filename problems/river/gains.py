"""What changing one barrier would gain, for all barriers at once, in linear time."""

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel
from stochnet.problems.river.barrier_removal import BarrierPlan, BarrierRemoval


def gains(problem: BarrierRemoval, choice: Ints) -> Floats:
    """Return, for each option, the change in value if it alone replaced its barrier's choice.

    No path crosses a barrier twice, so the value is linear in that barrier's passabilities.
    """
    river, total = problem.river, np.zeros(len(problem.price))
    parent, order, at = river.parent.copy(), river.order.copy(), river.barrier_of
    from_sea = float(problem.objective == "upstream")
    for weight, habitat, ups, downs in zip(
        problem.weights, river.habitat, river.up, river.down, strict=True
    ):
        up, down = ups[choice], downs[choice]
        reached, arriving = habitat.copy(), habitat * (1 - from_sea)
        entering, beyond = np.full(len(river), from_sea), np.zeros(len(river))
        _gather(parent, order, up, down, reached, arriving, entering, beyond)
        total += weight * (ups - up[at]) * (entering * reached)[at]
        total += weight * (downs - down[at]) * (arriving * beyond)[at]
    return total


def without_useless_repairs(problem: BarrierRemoval, plan: BarrierPlan) -> BarrierPlan:
    """Drop the repairs that add nothing, which cost a solver nothing while money is left."""
    choice, unrepaired = problem.choice(plan), problem.river.as_it_is
    useless = problem.allowed[unrepaired] & (gains(problem, choice)[unrepaired] >= 0)
    tidied = np.where(useless, unrepaired, choice)
    return problem.plan(tidied) if problem.value(tidied) >= problem.value(choice) else plan


@kernel
def _gather(
    parent: Ints,
    order: Ints,
    up: Floats,
    down: Floats,
    reached: Floats,
    arriving: Floats,
    entering: Floats,
    beyond: Floats,
) -> None:
    """Sum each catchment into `reached` and `arriving`, and the rest into the other two."""
    for i in range(len(order) - 1, -1, -1):
        v = order[i]
        u = parent[v]
        if u >= 0:
            reached[u] += up[v] * reached[v]
            arriving[u] += down[v] * arriving[v]
    for v in order:
        u = parent[v]
        if u >= 0:
            entering[v] = arriving[u] - down[v] * arriving[v] + up[u] * entering[u]
            beyond[v] = reached[u] - up[v] * reached[v] + down[u] * beyond[u]
