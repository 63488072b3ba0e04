"""The coordinate reference system of a network's positions."""

from collections.abc import Mapping

from stochnet.instances.network_files.drawing import Drawing, Point
from stochnet.instances.network_files.headers import COORDINATES, Headers
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import header_key
from stochnet.problems.positions import DRAWN, WGS84, Referenced


def merged_positions(
    drawing: Drawing,
    own: Mapping[str, Point],
    table: Records | None,
    added: Mapping[str, Point],
    headers: Headers,
) -> dict[str, Point]:
    """Return the file's `own` positions with those `added` by a `table`, or else its layout."""
    if not own and not added:
        return Referenced(drawing.layout, DRAWN)
    systems = set()
    if own.keys() - added.keys():
        systems.add(drawing.crs or _by_headers(drawing.nodes, headers))
    if added:
        systems.add(_by_headers(table, headers))
    is_one = len({str(system).upper() for system in systems}) == 1
    return Referenced({**own, **added}, systems.pop() if is_one else None)


def _by_headers(records: Records | None, headers: Headers) -> str | None:
    if records is None or (axes := headers.pair(records.table, ("x", "y"), COORDINATES)) is None:
        return None
    return WGS84 if header_key(records.table.header[axes[1]]).startswith("lat") else None
