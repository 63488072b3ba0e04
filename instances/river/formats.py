"""The barrier table, from a file or a data frame."""

import re
from typing import Any

from stochnet.instances.catalogue import Source, converter, reader
from stochnet.instances.river import options
from stochnet.instances.river.barriers import build
from stochnet.instances.river.columns import REQUIRED, Headers
from stochnet.instances.tables import first_rows, frame_table, is_frame, read_table
from stochnet.problems.river import BarrierRemoval


def _is_a_table(source: Source) -> bool:
    """Any row of a few words may be the header, since ``--column`` can name any."""
    words = ([cell for cell in row if re.search(r"[^\W\deE]", cell)] for row in first_rows(source))
    return any(len(row) > 2 for row in words)


@reader("barrier-table", _is_a_table, takes=options.NAMES, last_resort=True)
def read_barrier_table(source: Source, **flags: Any) -> BarrierRemoval:
    given = options.Options(**flags)
    headers = Headers(given.column)
    expect, fits = headers.expected(REQUIRED), headers.fits(REQUIRED)
    table = read_table(source, sheet=given.sheet, expect=expect, fits=fits)
    return build(table, headers.columns(table), headers, given)


@converter("data frame", is_frame, takes=set(options.NAMES) - {"sheet"})
def read_frame(frame: Any, **flags: Any) -> BarrierRemoval:
    given = options.Options(**flags)
    headers, table = Headers(given.column), frame_table(frame)
    return build(table, headers.columns(table), headers, given)
