"""Tables as people keep them: CSV, TSV, workbooks and data frames, for the readers of any kind."""

from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import Typed, cell_of, is_missing
from stochnet.instances.tables.faults import Faults
from stochnet.instances.tables.finding import first_rows, having, read_list, read_table
from stochnet.instances.tables.headings import header_key
from stochnet.instances.tables.ids import Ids
from stochnet.instances.tables.numbers import Numbers
from stochnet.instances.tables.table import Table, frame_table, is_frame

__all__ = [
    "Faults",
    "Ids",
    "Numbers",
    "Table",
    "Typed",
    "cell_of",
    "first_rows",
    "frame_table",
    "having",
    "header_key",
    "is_frame",
    "is_missing",
    "read_list",
    "read_table",
    "warn",
]
