"""A plan as GeoJSON, with a straight line for each edge that it buys."""

from typing import Any

from stochnet.core.errors import InputError, PlanError
from stochnet.core.result import Result
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.crs import in_wgs84
from stochnet.instances.json_files import SavedPlan
from stochnet.instances.network_files.records import Records
from stochnet.instances.notes import warn
from stochnet.instances.tables import Table
from stochnet.instances.tables.workbooks import is_workbook
from stochnet.output.geojson import feature_collection
from stochnet.output.purchases import reading, tables
from stochnet.problems.positions import WGS84, Positions, crs_of, positions_of

_HEADER = ["from", "to", "stage", "scenario"]


def check(problem: Any) -> None:
    tables.check(problem)
    _locations(problem)


def _locations(problem: Any) -> Positions:
    given, labels = positions_of(problem), problem.network.nodes.labels
    if any(label not in given for label in labels):
        raise InputError(
            "GeoJSON needs the coordinates of every node; an edge list or GraphML takes them "
            "from --nodes FILE, with the columns node, longitude and latitude. Or write .csv"
        )
    return in_wgs84({label: given[label] for label in labels}, crs_of(problem), "node")


def geojson(result: Result, problem: Any) -> bytes:
    if crs_of(problem) is None:
        warn(f"GeoJSON takes x and y for longitude and latitude; if they are, give --crs {WGS84}")
    at, ends = _locations(problem), problem.network.edges
    pairs = (ends[edge] for _, _, edges in tables.bought(result, problem) for edge in edges)
    lines = ([at[u], at[v]] for u, v in pairs)
    return feature_collection("LineString", lines, tables.purchases(result, problem))


def read_plans(source: Source, problem: Any) -> list[SavedPlan]:
    """Read the features' properties as a table's rows. Other files go to `reading`."""
    is_json = not is_workbook(source) and source.text.lstrip().startswith("{")
    if not is_json or (data := json_files.load(source)).get("type") != "FeatureCollection":
        return reading.read_plans(source, problem)
    try:
        records = [dict(feature["properties"]) for feature in data["features"]]
    except (TypeError, KeyError, ValueError):
        raise InputError("each GeoJSON feature needs the properties from and to") from None
    rows = [["" if one.get(x) is None else str(one[x]) for x in _HEADER] for one in records]
    table = Table(_HEADER, rows, list(range(1, len(rows) + 1)))
    try:
        return [SavedPlan(None, reading._plan(Records(table, None), (0, 1), problem))]
    except InputError as error:
        raise PlanError(str(error)) from None
