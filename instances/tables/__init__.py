"""Tables as people keep them: CSV, TSV, workbooks and data frames, for the readers of any kind."""

from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import Typed, cell_of, is_missing
from stochnet.instances.tables.faults import Faults
from stochnet.instances.tables.ids import Ids
from stochnet.instances.tables.numbers import Numbers
from stochnet.instances.tables.table import (
    Table,
    first_rows,
    frame_table,
    header_key,
    is_frame,
    read_grid,
    read_table,
)

__all__ = [
    "Faults",
    "Ids",
    "Numbers",
    "Table",
    "Typed",
    "cell_of",
    "first_rows",
    "frame_table",
    "header_key",
    "is_frame",
    "is_missing",
    "read_grid",
    "read_table",
    "warn",
]
