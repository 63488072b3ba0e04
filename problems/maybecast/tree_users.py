"""What the edges of a tree plan carry, found from the leaves and without walking any route.

Together the routes may be quadratic in the tree. Results are listed as in ``plan.order``.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.stopping import checkpoint
from stochnet.problems.maybecast.client_paths import NumberedPlan


def summed(plan: NumberedPlan, weights: Floats) -> Floats:
    """Return the total weight of the clients that use each edge."""
    total = np.bincount(plan.joins_at, weights, len(plan.next_node)).tolist()
    for node, onward in zip(plan.order.tolist(), plan.next_node[plan.order].tolist(), strict=True):
        total[onward] += total[node]
    return np.array(total, np.float64)[plan.order]


@dataclass
class Union:
    members: set[Any] = field(default_factory=set)
    share: float = 0.0
    fresh: list[Any] = field(default_factory=list)
    """The members that `share` does not count yet."""

    def add(self, members: Iterable[Hashable]) -> None:
        fresh = set(members) - self.members
        self.members |= fresh
        self.fresh += fresh


def united(
    plan: NumberedPlan, parts: Iterable[Iterable[Hashable]], price: Callable[[Union], float]
) -> Floats:
    """Return, for each edge, the `price` of the union of its clients' `parts`."""
    at: defaultdict[int, Union] = defaultdict(Union)
    for node, part in zip(plan.joins_at.tolist(), parts, strict=True):
        at[node].add(part)
    shares = []
    for node, onward in zip(plan.order.tolist(), plan.next_node[plan.order].tolist(), strict=True):
        own = at.pop(node, None) or Union()
        if own.fresh:
            checkpoint()
            own.share, own.fresh = price(own), []
        shares.append(own.share)
        if (other := at.get(onward)) is not None:
            if len(other.members) > len(own.members):  # so a member moves only log n times
                own, other = other, own
            own.add(other.members)
        at[onward] = own
    return np.array(shares, np.float64)
