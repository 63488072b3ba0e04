"""Coordinate reference systems: stating one, and converting to longitude and latitude in WGS 84."""

import math
from collections.abc import Hashable
from typing import Any

from stochnet.core.errors import InputError
from stochnet.core.extras import optional_import
from stochnet.core.problem import Problem
from stochnet.instances.notes import warn
from stochnet.problems.checks import shown
from stochnet.problems.positions import DRAWN, WGS84, Positions, crs_of, with_crs

_NAMES_OF_WGS84 = {WGS84, "WGS84", "CRS84", "OGC:CRS84", "+INIT=EPSG:4326"}
_DECIMALS = 8
"""About a millimetre."""


def state_crs(problem: Problem, given: object) -> None:
    """Take the user's word for the system: a code, a PROJ string, WKT or a ``pyproj.CRS``."""
    crs = f"EPSG:{text}" if (text := str(given).strip()).isdecimal() else text
    if not _is_wgs84(crs):
        _system(crs)
    if (own := crs_of(problem)) not in (None, WGS84, DRAWN) and str(own).upper() != crs.upper():
        warn(f"--crs {shown(crs)} takes the place of the file's own system, {shown(own)}")
    with_crs(problem, crs)


def in_wgs84(points: Positions, crs: str | None, noun: str) -> dict[Hashable, tuple[float, float]]:
    """Return each point as (longitude, latitude). Without a `crs` they must look like that."""
    if crs == DRAWN:
        raise InputError(
            f"GeoJSON needs places on the earth, and the {noun}s have only their places in a "
            "drawing; give longitude and latitude in a table with --nodes FILE"
        )
    if crs is not None and not _is_wgs84(crs):
        return _converted(points, crs, noun)
    for label, (x, y) in points.items():
        if abs(y) > 90 or not -180 <= x <= (360 if crs else 180):
            raise InputError(
                f"GeoJSON holds longitude and latitude, and {noun} {label!r} lies at "
                f"({x:.10g}, {y:.10g}). Correct that if it is a slip, or name the coordinates' "
                "system with --crs EPSG:CODE, which a GIS shows among the layer's properties"
            )
    return {
        label: (x if x <= 180 else round(x - 360, _DECIMALS), y) for label, (x, y) in points.items()
    }


def _converted(points: Positions, crs: str, noun: str) -> dict[Hashable, tuple[float, float]]:
    system, pyproj = _system(crs), _pyproj()
    if system.is_projected and all(abs(x) <= 180 and abs(y) <= 90 for x, y in points.values()):
        raise InputError(
            f"{shown(crs)} is a projected system, but the coordinates look like degrees; "
            f"if they are longitude and latitude, give --crs {WGS84}"
        )
    try:
        transformer = pyproj.Transformer.from_crs(system, WGS84, always_xy=True)
        east, north = transformer.transform(*map(list, zip(*points.values(), strict=True)))
    except pyproj.exceptions.ProjError:
        raise InputError(f"{shown(crs)} cannot be converted to WGS 84") from None
    converted = {}
    for (label, given), x, y in zip(points.items(), east, north, strict=True):
        if not (math.isfinite(x) and abs(y) <= 90):
            raise InputError(
                f"{noun} {label!r} lies at ({given[0]:.10g}, {given[1]:.10g}), "
                f"which is no place in the system {shown(crs)}"
            )
        converted[label] = round(math.remainder(x, 360), _DECIMALS), round(y, _DECIMALS)
    return converted


def _is_wgs84(crs: str) -> bool:
    return crs.upper().replace(" ", "") in _NAMES_OF_WGS84


def _pyproj() -> Any:
    return optional_import("pyproj", package="pyproj", needed_for="converting coordinates")


def _system(crs: str) -> Any:
    pyproj = _pyproj()
    try:
        system = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"unknown coordinate system {shown(crs)}; give its code with --crs EPSG:CODE"
        ) from None
    if not (system.is_projected or system.is_geographic):
        raise InputError(f"{shown(crs)} is a {system.type_name}, which places nothing on a map")
    return system
