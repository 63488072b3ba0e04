"""A network as its file has it, and what its edges cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.network_files.headers import SYNONYMS, Headers
from stochnet.instances.network_files.labels import Labels
from stochnet.instances.network_files.options import Options
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import warn
from stochnet.instances.tables.headings import bare
from stochnet.problems.routing.rules import RULES

Point = tuple[float, float]

_METRICS = ("latlon", "euclidean", "hops")
_MONEY = ("cost", "costs", "price")
_ROUNDING = 1e-9
"""The share by which a length may differ when its parts are summed in the other order."""


@dataclass(frozen=True)
class Drawing:
    labels: Labels
    ends: list[tuple[str, str]]
    one_way: list[int]
    """The positions in `ends` of the edges that have a direction."""
    edges: Records
    """A row for each entry of `ends`."""
    end_columns: tuple[int, int]
    nodes: Records | None = None
    """The nodes' attributes, if the file has any, with a row for each label."""
    layout: Mapping[str, Point] = field(default_factory=dict)
    """Where an editor drew the nodes."""
    crs: str | None = None
    """The system of the coordinates among the nodes' attributes, if the file states it."""


def edge_costs(
    drawing: Drawing, positions: Mapping[str, Point], headers: Headers, options: Options
) -> list[float]:
    weight = options.weight or headers.given.get("cost")
    if options.metric is not None:
        if weight is not None:
            raise InputError("give --weight or --metric, and not both")
        return _lengths(drawing, positions, options.metric)
    costs = listed_costs(drawing, weight, has_positions=bool(positions))
    if weight is None and len(costs) > 1 and set(costs) == {1.0}:
        warn(
            "every edge costs 1, which some programs write by default; "
            "--weight or --metric chooses other costs"
        )
    return costs


def listed_costs(
    drawing: Drawing, weight: str | None, *, has_positions: bool = False
) -> list[float]:
    records = drawing.edges
    with records.reading():
        column = _cost_column(drawing, weight, has_positions)
        records.expect_numbers(column)
        costs = [records.amount(row, column) for row in range(len(drawing.ends))]
    return _evened(drawing, costs)


def _evened(drawing: Drawing, costs: list[float]) -> list[float]:
    """Where two directions differ only by rounding, give both the cost that has fewer digits."""
    if not drawing.one_way:
        return costs
    cheapest, evened = _cheapest(drawing, costs), []
    for (u, v), cost in zip(drawing.ends, costs, strict=True):
        there, back = cheapest[u, v], cheapest.get((v, u), math.inf)
        if math.isclose(there, back, rel_tol=_ROUNDING):
            even = min(there, back, key=lambda x: (len(repr(x)), x))
            cost = even if cost <= max(there, back) else cost
        evened.append(cost)
    return evened


def _cheapest(drawing: Drawing, costs: list[float]) -> dict[tuple[str, str], float]:
    cheapest: dict[tuple[str, str], float] = {}
    for u, v, cost in arcs(drawing, costs):
        cheapest[u, v] = min(cost, cheapest.get((u, v), cost))
    return cheapest


def _cost_column(drawing: Drawing, weight: str | None, has_positions: bool) -> int:
    table, noun = drawing.edges.table, "attribute" if drawing.edges.is_xml else "column"
    others = {i: x for i, x in enumerate(table.header) if x and i not in drawing.end_columns}
    if weight is not None:
        if (column := table.find(str(weight))) not in others:
            raise unknown_name(f"edge {noun}", weight, others.values())
        assert column is not None
        return column
    usual = [i for i, header in others.items() if bare(header) in SYNONYMS["cost"]]
    usual = [i for i in usual if any(table.column(i))] or usual
    found = [i for i in usual if bare(others[i]) in _MONEY] or usual
    if len({tuple(table.column(i)) for i in found}) > 1:
        choices = " or ".join(repr(others[i]) for i in found)
        raise InputError(f"the edges' costs could be {choices}; choose with --weight NAME")
    if not found:
        named = f"--weight NAME, one of {listing(others.values(), 20)}; " if others else ""
        measured = "" if has_positions else "--nodes FILE with "
        raise InputError(
            f"the edges have no {noun} for their cost. Give {named}{measured}--metric latlon or "
            "euclidean, for lengths from the nodes' coordinates; or --metric hops, for 1 each"
        )
    return found[0]


def _lengths(drawing: Drawing, positions: Mapping[str, Point], metric: str) -> list[float]:
    if metric not in _METRICS:
        raise unknown_name("metric", metric, _METRICS)
    if metric == "hops":
        return [1.0] * len(drawing.ends)
    points = {}
    used = dict.fromkeys(node for pair in drawing.ends for node in pair)
    if unplaced := [node for node in used if node not in positions]:
        raise InputError(
            f"--metric {metric}: there are no coordinates for {listing(unplaced)}; "
            "give them in a table with --nodes FILE"
        )
    for node in used:
        x, y = positions[node]
        if metric == "latlon" and (abs(y) > 90 or abs(x) > 360):
            raise InputError(
                f"node {node!r}: ({x:g}, {y:g}) is not (longitude, latitude); "
                "for coordinates in a plane, give --metric euclidean"
            )
        points[node] = np.array([y, x])
    measure = RULES[metric].measure
    return [float(measure(points[u], points[v][None])[0]) for u, v in drawing.ends]


def check_two_way(drawing: Drawing, costs: list[float]) -> None:
    """Refuse one-way edges, unless the way back costs the same, so that nothing is lost."""
    if not drawing.one_way:
        return
    cheapest, ends = _cheapest(drawing, costs), drawing.ends
    back = {e: cheapest.get(ends[e][::-1], math.inf) for e in drawing.one_way}
    lost = [e for e in back if not math.isclose(back[e], cheapest[ends[e]], rel_tol=_ROUNDING)]
    with drawing.edges.reading():
        if lost:
            (u, v), more = ends[lost[0]], f", like {len(lost) - 1} more" if lost[1:] else ""
            raise InputError(
                f"{drawing.edges.faults.rows(lost[:1])}: the edge from {u!r} to {v!r} is directed"
                f"{more}, but in this kind an edge serves both ways; if that is meant, give "
                "--undirected"
            )


def arcs(drawing: Drawing, costs: list[float]) -> list[tuple[str, str, float]]:
    """Return each edge in every direction in which it may be used."""
    one_way, edges = set(drawing.one_way), list(zip(drawing.ends, costs, strict=True))
    back = [(v, u, cost) for e, ((u, v), cost) in enumerate(edges) if e not in one_way]
    return [(u, v, cost) for (u, v), cost in edges] + back
