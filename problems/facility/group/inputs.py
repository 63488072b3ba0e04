"""Checks on the clients, resources and facility costs of group facility location."""

from collections.abc import Callable, Hashable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from stochnet.core.errors import InputError, listing, located
from stochnet.problems import checks

_ROUNDING = 1e-12


def client_pairs(clients: Any) -> tuple[tuple[Hashable, Hashable], ...]:
    """Return (node, resource) for each client."""
    listed = clients.items() if isinstance(clients, Mapping) else checks.items(clients, "clients")
    pairs = []
    for position, client in enumerate(listed, 1):
        with located(f"client {position}"):
            node, resource = checks.record(client, ["node", "resource"]).values()
            try:
                hash(resource)
            except TypeError:
                raise InputError(
                    f"{resource!r} cannot name a resource; list a node once for each that it needs"
                ) from None
        pairs.append((node, resource))
    return tuple(pairs)


def per_resource(
    values: Any, resources: tuple[Hashable, ...], what: str, check: Callable[[Any, str], float]
) -> dict[Hashable, float]:
    """Return checked numbers by resource, given one number for all, a mapping, or None."""
    if values is None:
        return {}
    if not isinstance(values, Mapping):
        return dict.fromkeys(resources, check(values, f"the {what}"))
    if unknown := [resource for resource in values if resource not in resources]:
        raise InputError(
            f"a {what} is given for resource {listing(unknown)}, which no client needs "
            f"(they need {listing(resources) or 'none'})"
        )
    return {r: check(values[r], f"the {what} of resource {r!r}") for r in resources if r in values}


def positive(value: Any, what: str) -> float:
    if (number := checks.real(value, what)) <= 0:
        raise InputError(f"{what} must be positive, but is {number:g}")
    return number


def tariff(cost: Any, facility: Hashable, n_resources: int) -> list[float]:
    """Return what a facility costs when it serves 1, 2, …, `n_resources` resources."""
    what = f"the cost of facility {facility!r}"
    if callable(cost):
        cost = [cost(n) for n in range(1, n_resources + 1)]
    elif isinstance(cost, Number | str | None):
        return [checks.non_negative(cost, what)] * n_resources
    costs = [checks.non_negative(value, what) for value in checks.items(cost, what)]
    if len(costs) < n_resources:
        raise InputError(
            f"{what} lists {len(costs)} values, but needs one for each count of resources "
            f"from 1 to {n_resources}"
        )
    steps, slack = np.diff(costs, prepend=0.0), _ROUNDING * max(costs)
    for n in range(1, len(costs)):
        if steps[n] < -slack:
            raise InputError(f"{what} falls from {costs[n - 1]:g} to {costs[n]:g}")
        if steps[n] > steps[n - 1] + slack:
            raise InputError(
                f"{what} is not concave: resource {n} adds {steps[n - 1]:g}, "
                f"and resource {n + 1} adds {steps[n]:g}"
            )
    return costs[:n_resources]
