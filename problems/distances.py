"""Facilities × clients tables of distances, from matrices, pairs, coordinates and graphs."""

import re
from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.errors import InputError, TooLargeError, listing
from stochnet.core.stopping import checkpoint
from stochnet.problems import checks
from stochnet.problems.network import Network, Nodes

MOST_PAIRS = 50_000_000
BLOCK_PAIRS = 500_000
"""Large tables are worked through in parts, which stay in the cache."""


def weighted(distance: Floats, demand: Floats) -> Floats:
    """Return distance × demand. A forbidden pair stays ∞ even where the demand is 0."""
    with np.errstate(invalid="ignore"):
        cost = distance * demand
    cost[:, demand == 0] = np.where(np.isinf(distance[:, demand == 0]), np.inf, 0.0)
    return cost


def nearest(distance: Floats, is_open: Mask) -> Ints:
    """Return each client's nearest open facility, or −1 if none may serve it."""
    opened, n_clients = np.flatnonzero(is_open), distance.shape[1]
    server, least = np.full(n_clients, -1), np.full(n_clients, np.inf)
    step = 1 + BLOCK_PAIRS // (1 + n_clients)
    for first in range(0, len(opened), step):
        rows = distance[opened[first : first + step]]
        closer = np.flatnonzero((own := rows.min(axis=0)) < least)
        server[closer], least[closer] = opened[first + rows[:, closer].argmin(axis=0)], own[closer]
    return server


def keyed(given: Any, what: str) -> dict[Hashable, Any]:
    """Return a mapping or a pandas Series as a dict, and a list as one keyed from 0."""
    if not hasattr(given, "items"):
        return dict(enumerate(checks.items(given, what)))
    Nodes(label for label, _ in given.items())  # a Series may repeat a label
    return dict(given.items())


def number(labels: Nodes, label: Any, who: str) -> int:
    try:
        return labels.number(label, who)
    except InputError as error:
        raise InputError(str(error).replace("is not in the graph", "is unknown")) from None


def clients_of(table: Any) -> Iterable[Hashable]:
    """Return the labels of the clients that a table implies."""
    if isinstance(table, Mapping):
        return [_pair(key)[1] for key in table]
    if hasattr(table, "columns"):
        return Nodes(table.columns).labels
    rows = checks.items(table, "the distances")
    return range(len(checks.items(rows[0], "a row of distances")) if rows else 0)


def by_pair(triples: Any) -> dict[tuple[Hashable, Hashable], Any]:
    """Return JSON's ``[[facility, client, distance], …]`` as a dict."""
    fields = ["facility", "client", "distance"]
    rows = [tuple(checks.record(row, fields).values()) for row in checks.items(triples, "pairs")]
    return checks.by_label([(row[:2], row[2]) for row in rows], "distance")


def checked(
    table: Any, facilities: Nodes, clients: Nodes, who: tuple[str, str] = ("facility", "client")
) -> Floats:
    """Return a matrix, a data frame or a mapping from pairs as a new array.

    `who` is what messages call a row and a column.
    """
    array = _blank(len(facilities), len(clients))
    all_rows, all_columns = (re.sub("ys$", "ies", f"{name}s") for name in who)

    def put(i: int, j: int, value: Any) -> None:
        if value is not None and not (isinstance(value, Real) and value == np.inf):
            pair = f"{who[0]} {facilities.labels[i]!r} to {who[1]} {clients.labels[j]!r}"
            array[i, j] = checks.non_negative(value, f"the distance from {pair}")

    if isinstance(table, Mapping):
        for key, value in table.items():
            facility, client = _pair(key)
            put(number(facilities, facility, "facility"), number(clients, client, "client"), value)
        return array
    if hasattr(table, "columns"):
        here = [number(facilities, label, "facility") for label in Nodes(table.index).labels]
        there = [number(clients, label, "client") for label in Nodes(table.columns).labels]
        table = table.to_numpy()[np.ix_(np.argsort(here), np.argsort(there))]
    rows = checks.items(table, "the distances")
    if len(rows) != len(facilities):
        raise InputError(f"the distances have {len(rows)} rows, for {len(facilities)} {all_rows}")
    for i, row in enumerate(rows):
        place = f"the row of {who[0]} {facilities.labels[i]!r}"
        is_numeric = isinstance(row, np.ndarray) and row.ndim == 1 and row.dtype.kind in "fiu"
        values = row if is_numeric else checks.items(row, place)
        if len(values) != len(clients):
            raise InputError(
                f"{place} has {len(values)} distances, for {len(clients)} {all_columns}"
            )
        doubtful: Iterable[int] = range(len(values))
        if is_numeric or set(map(type, values)) <= {float}:
            array[i] = values
            fine = (array[i] >= 0) & ((array[i] <= checks.LARGEST_NUMBER) | (array[i] == np.inf))
            doubtful = np.flatnonzero(~fine).tolist()
        for j in doubtful:
            put(i, j, values[j])
    return array


def placed(amounts: Any, points: Any, who: str) -> tuple[dict[Hashable, Any], Floats]:
    """Return the amounts by label, and the points in the same order."""
    at = keyed(points, f"the {who} points")
    if isinstance(amounts, Real):
        amounts = dict.fromkeys(at, amounts)
    by_label = keyed(amounts, f"the {who} list")
    if len(by_label) != len(at):
        raise InputError(f"{len(at)} {who} points are given, where {len(by_label)} are needed")
    if not hasattr(points, "items"):
        at = dict(zip(by_label, at.values(), strict=True))
    elif not hasattr(amounts, "items"):
        by_label = dict(zip(at, by_label.values(), strict=True))
    if missing := [label for label in by_label if label not in at]:
        raise InputError(f"no point is given for {who} {listing(missing)}")
    rows: list[list[float]] = []
    for label in by_label:
        point = checks.items(at[label], f"the point of {who} {label!r}")
        if not point or (rows and len(point) != len(rows[0])):
            wanted = len(rows[0]) if rows else "some"
            raise InputError(f"{who} {label!r} has {len(point)} coordinates, not {wanted}")
        rows.append([checks.real(x, f"a coordinate of {who} {label!r}") for x in point])
    return by_label, np.array(rows)


def euclidean(here: Floats, there: Floats) -> Floats:
    array = _blank(len(here), len(there))
    if array.size:
        if here.shape[1] != there.shape[1]:
            raise InputError(
                f"facilities have {here.shape[1]} coordinates, but clients have {there.shape[1]}"
            )
        axes = np.ascontiguousarray(there.T)
        for row, point in zip(array, here, strict=True):
            row[:] = np.sqrt(np.square(axes - point[:, None]).sum(axis=0))
    return array


def along(network: Network, here: Ints, there: Ints) -> Floats:
    """Return the lengths of the shortest paths between two lists of nodes."""
    from stochnet.core.graphs.arrays import per_arc
    from stochnet.core.graphs.paths import shortest_paths

    array, graph, cost = _blank(len(here), len(there)), network.graph, per_arc(network.cost)
    rows, sources, targets = (
        (array, here, there) if len(here) < len(there) else (array.T, there, here)
    )
    for row, source in zip(rows, sources.tolist(), strict=True):
        checkpoint()
        row[:] = shortest_paths(graph, cost, graph.node_mask([source]))[0][targets]
    return array


def _blank(n_facilities: int, n_clients: int) -> Floats:
    if n_facilities * n_clients > MOST_PAIRS:
        raise TooLargeError(
            f"{n_facilities:,} facilities × {n_clients:,} clients exceed the limit of "
            f"{MOST_PAIRS:,} pairs; merge nearby clients, or offer fewer facilities"
        )
    return np.full((n_facilities, n_clients), np.inf)


def _pair(key: Any) -> tuple[Hashable, Hashable]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise InputError(f"distances must be keyed by (facility, client), not by {key!r}")
    return key
