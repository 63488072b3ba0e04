"""A table with a row for each edge."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

from stochnet.core.errors import InputError
from stochnet.instances.network_files.directions import Way, read_ways
from stochnet.instances.network_files.drawing import Drawing
from stochnet.instances.network_files.headers import SYNONYMS, Headers
from stochnet.instances.network_files.labels import Labels, unified
from stochnet.instances.network_files.options import Options
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import Table, warn
from stochnet.instances.tables.headings import bare
from stochnet.instances.tables.summaries import is_summary_label, refuse_summaries


def read_edge_list(records: Records, headers: Headers, options: Options) -> Drawing:
    if options.node_label is not None:
        raise InputError("--node-label is for GraphML, and this is an edge list")
    if not headers.has(records.table.header, "from"):
        records = Records(_mended(records.table, headers), options.decimal, records.place)
    with records.reading():
        table = records.table
        columns = headers.ends(table)
        if not table.rows:
            raise InputError("the table has a header, but no edges")
        table.check_ids(*columns)
        tails, heads = unified(*(list(map(str, table.column(i))) for i in columns))
        for column, cells in zip(columns, (tails, heads), strict=True):
            for row in (row for row, cell in enumerate(cells) if not cell):
                records.fault(row, column, "the node is blank; an edge needs both of its ends")
        ends = list(zip(tails, heads, strict=True))
        labels = Labels(node for pair in ends for node in pair)
        _warn_of_twins(labels.all)
        _refuse_summaries(records, ends)
        ways = [Way.BOTH] * len(ends) if options.undirected else read_ways(records)
        ends = [
            (v, u) if x is Way.BACKWARD else (u, v) for (u, v), x in zip(ends, ways, strict=True)
        ]
        one_way = [row for row, way in enumerate(ways) if way is not Way.BOTH]
        return Drawing(labels, ends, one_way, records, columns)


def _mended(table: Table, headers: Headers) -> Table:
    """Cut lines at their spaces if nothing else did, and give bare ``u v cost`` rows a header."""
    if len(table.header) == 1:
        header, *rows = (row[0].split() for row in [table.header, *table.rows])
        if all(len(row) == len(header) for row in rows):
            table = replace(table, header=header, rows=rows)
    is_bare = len(table.header) == 3 and re.fullmatch(r"\d[\d.,eE+-]*", table.header[2])
    if not is_bare or "from" in headers.given or headers.has(table.header, "from"):
        return table
    first = table.row_numbers[0] - 1 if table.rows else 1
    return replace(
        table,
        header=["from", "to", "cost"],
        rows=[table.header, *table.rows],
        row_numbers=[first, *table.row_numbers],
    )


def _refuse_summaries(records: Records, ends: list[tuple[str, str]]) -> None:
    """A row of totals would be an edge that touches no other, or only other such rows."""
    rows_at = Counter(node for pair in ends for node in set(pair))
    labels = {node for node in rows_at if is_summary_label(node)}
    suspects = [row for row, pair in enumerate(ends) if not labels.isdisjoint(pair)]
    rows_at.subtract(node for row in suspects for node in set(ends[row]))
    loose = {
        row: " ".join(ends[row])
        for row in suspects
        if not any(rows_at[x] for x in ends[row]) and len(suspects) < len(ends)
    }
    costs = [i for i, header in enumerate(records.table.header) if bare(header) in SYNONYMS["cost"]]
    refuse_summaries(records.table, loose, costs, records.faults)


def _warn_of_twins(labels: list[str]) -> None:
    """Any spelling in an edge list makes a node, so a slip there is no error."""
    first: dict[str, str] = {}
    for label in labels:
        key = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;")
        other = first.setdefault(key.lstrip("0") if key.isdigit() else key, label)
        if other != label:
            warn(
                f"{other!r} and {label!r} are read as two nodes; if they are one, spell it one way"
            )
            return
