"""The edge list and GraphML. Each reader returns the function that builds the kind wanted."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from stochnet.core.errors import InputError
from stochnet.instances import catalogue
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.network_files.edge_list import read_edge_list
from stochnet.instances.network_files.graphml import Document, is_graphml
from stochnet.instances.network_files.graphml_names import drawing_of
from stochnet.instances.network_files.headers import Headers, given_columns
from stochnet.instances.network_files.kinds import Planning
from stochnet.instances.network_files.options import NAMES, OWN_NAMES, Options
from stochnet.instances.network_files.sheets import Sheets
from stochnet.instances.tables import first_rows

_OF_RIVERS = re.compile("(?i)habitat|passab|downstream")


def _is_edge_list(source: Source, *, flags: Mapping[str, Any] | None = None) -> bool:
    """A table of barriers can have the columns from and to as well, so the flags have a say."""
    flags = flags or {}
    columns = given_columns(flags.get("column", ()))
    if OWN_NAMES.isdisjoint(flags) and "from" not in columns:
        if "budget" in flags or any(map(_OF_RIVERS.search, columns)):
            return False
        headers = Headers()
        header = next((row for row in first_rows(source) if headers.has(row, "from")), None)
        if header is None or any(map(_OF_RIVERS.search, header)):
            return False
    for name, other in catalogue.formats().items():
        with suppress(InputError):  # a workbook is not text
            if name != "edge-list" and not other.last_resort and other.recognises(source):
                return False
    return True


@reader("edge-list", _is_edge_list, takes=NAMES)
def read_edges(source: Source, *, kind: str | None = None, **flags: Any) -> Any:
    options = Options(**flags)
    headers = Headers(options.column)
    sheets = Sheets(source, options, headers)
    drawing = read_edge_list(sheets.edges(), headers, options)
    return Planning(drawing, sheets, headers, options, kind).builder()


@reader("graphml", is_graphml, takes=set(NAMES) - {"sheet"})
def read_graphml(source: Source, *, kind: str | None = None, **flags: Any) -> Any:
    options = Options(**flags)
    headers = Headers(options.column)
    drawing = drawing_of(Document(source, options.encoding), options)
    return Planning(drawing, Sheets(source, options, headers), headers, options, kind).builder()
