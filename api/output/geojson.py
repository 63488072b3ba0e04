"""GeoJSON as RFC 7946 has it: longitude and then latitude, in WGS 84."""

import json
from collections.abc import Iterable
from typing import Any

from stochnet.output.sheets import Rows


def feature_collection(shape: str, coordinates: Iterable[Any], rows: Rows) -> bytes:
    """Return a feature for each row below the header. One without coordinates has no geometry."""
    features = []
    for place, row in zip(coordinates, rows[1:], strict=True):
        feature = {
            "type": "Feature",
            "geometry": place and {"type": shape, "coordinates": place},
            "properties": dict(zip(rows[0], row, strict=True)),
        }
        features.append(json.dumps(feature, ensure_ascii=False, allow_nan=False))
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    return text.encode("utf-8", "backslashreplace")
