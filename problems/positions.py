"""Where nodes are drawn. Positions are no part of a problem's data, nor of its equality."""

import math
from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, TypeVar

from stochnet.core.errors import InputError, listing
from stochnet.problems import checks
from stochnet.problems.river.network import River

Positions = Mapping[Hashable, tuple[float, float]]

_ATTRIBUTES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"), ("Longitude", "Latitude"))

WGS84 = "EPSG:4326"
DRAWN = "drawing"
"""Stands for the system of positions on an editor's screen."""


class Referenced(dict[Any, tuple[float, float]]):
    """Positions with their coordinate reference system, which so goes wherever they do."""

    def __init__(self, positions: Mapping[Any, tuple[float, float]], crs: str | None) -> None:
        super().__init__(positions)
        self.crs = crs


class Placed:
    """What holds a problem's nodes, and their `positions` if the input has any."""

    positions: Positions = MappingProxyType({})


P = TypeVar("P")


def positions_of(item: Any) -> Positions:
    """Return the positions of a problem or its network, or those in a networkx graph's nodes."""
    if hasattr(item, "is_directed"):
        return _from_attributes(item)
    holder = _holder(item)
    return {} if holder is None else holder.positions


def placed(item: P, positions: Positions) -> P:
    """Give positions to a problem or network that has just been built, and return it."""
    if positions:
        if (holder := _holder(item)) is None:
            raise InputError("this kind has no nodes to give positions to")
        vars(holder)["positions"] = positions
    return item


def crs_of(problem: Any) -> str | None:
    """Return the system of a problem's positions or of its barriers' locations, if it is known."""
    river = getattr(problem, "river", None)
    return getattr(river if isinstance(river, River) else positions_of(problem), "crs", None)


def with_crs(problem: P, crs: object) -> P:
    """State the system of the coordinates of a problem that has just been built, and return it."""
    if not isinstance(crs, str) or not crs.strip():
        raise InputError(f"a crs is a name such as EPSG:32610, not {checks.shown(crs)}")
    river = getattr(problem, "river", None)
    if isinstance(river, River) and any(barrier.location for barrier in river.barriers):
        vars(river)["crs"] = crs
    elif positions := positions_of(problem):
        placed(problem, Referenced(positions, crs))
    else:
        raise InputError("a crs is given, but there are no coordinates of nodes or barriers")
    return problem


def checked_positions(given: Any, labels: Iterable[Hashable] = ()) -> Positions:
    """Check a mapping from nodes to (x, y), or rows of [node, x, y], which must hold `labels`."""
    if isinstance(given, Mapping):
        entries = list(given.items())
    else:
        rows = [checks.record(row, ["node", "x", "y"]) for row in checks.items(given, "positions")]
        entries = [(row["node"], (row["x"], row["y"])) for row in rows]
    positions = {}
    for label, where in entries:
        if (point := _point(where)) is None:
            raise InputError(f"the position of node {label!r} must be two numbers, not {where!r}")
        try:
            positions[label] = point
        except TypeError:
            raise InputError(f"positions: {checks.shown(label)} cannot be a node") from None
    if missing := [label for label in labels if label not in positions]:
        raise InputError(f"no position is given for node {listing(missing)}")
    return positions


def _holder(item: Any) -> Placed | None:
    parts = (getattr(item, name, None) for name in ("network", "places", "sites"))
    return next((part for part in (item, *parts) if isinstance(part, Placed)), None)


def _from_attributes(graph: Any) -> Positions:
    positions, in_degrees = {}, True
    for node, data in graph.nodes(data=True):
        pairs = ((data[x], data[y]) for x, y in _ATTRIBUTES if x in data and y in data)
        if (point := _point(data["pos"] if "pos" in data else next(pairs, None))) is None:
            return {}
        positions[node] = point
        in_degrees &= "pos" not in data and not ("x" in data and "y" in data)
    if not positions:
        return {}
    stated = getattr(graph, "graph", {}).get("crs")
    return Referenced(positions, WGS84 if in_degrees else str(stated) if stated else None)


def _point(given: Any) -> tuple[float, float] | None:
    try:
        x, y = map(float, () if isinstance(given, str) else given)
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if math.hypot(x, y) < 1e100 else None
