"""What is known of single nodes: where they are, their chance of needing service, their prize."""

from stochnet.core.errors import InputError
from stochnet.instances.network_files.drawing import Drawing, Point
from stochnet.instances.network_files.headers import COORDINATES, Headers
from stochnet.instances.network_files.records import Records


def positions_in(records: Records, drawing: Drawing, headers: Headers) -> dict[str, Point]:
    """Rows for nodes outside the network are skipped, so that a gazetteer can serve."""
    positions: dict[str, Point] = {}
    with records.reading():
        if (axes := headers.pair(records.table, ("x", "y"), COORDINATES)) is None:
            return {}
        records.expect_numbers(*axes)
        for row, node in enumerate(_nodes(records, drawing, headers)):
            if node is not None and any(records.is_filled(row, i) for i in axes):
                x, y = (records.amount(row, i, signed=True) for i in axes)
                if positions.setdefault(node, (x, y)) != (x, y):
                    records.fault(row, axes[0], f"an earlier row puts {node!r} elsewhere")
    return positions


def amounts_in(
    records: Records, drawing: Drawing, headers: Headers, name: str, *, is_needed: bool
) -> dict[str, float] | None:
    """Return each node's probability or prize, or None if the table has no such column.

    In a table that `is_needed` for this, a blank is a fault. Elsewhere it marks a plain node.
    """
    with records.reading():
        table = records.table
        column = headers.need(table, name) if is_needed else headers.find(table, name)
        if column is None:
            return None
        if not table.rows:
            raise InputError("the table has a header, but no nodes")
        records.expect_numbers(column)
        if name == "probability":
            by_row = records.chances(column, sum_is_checked=False)
        else:
            filled = (row for row in range(len(table.rows)) if records.is_filled(row, column))
            by_row = {row: records.amount(row, column) for row in filled}
        amounts: dict[str, float] = {}
        for row, node in enumerate(_nodes(records, drawing, headers)):
            if row not in by_row:
                if is_needed:
                    records.fault(row, column, "a number is needed here")
            elif node is None:
                records.node(row, headers.need(table, "node"), drawing.labels)
            elif node in amounts:
                records.fault(row, headers.need(table, "node"), "the node is listed twice")
            else:
                amounts[node] = by_row[row]
        return amounts


def _nodes(records: Records, drawing: Drawing, headers: Headers) -> list[str | None]:
    """Return each row's node. Of columns such as id and name, the one that fits best counts."""
    if records is drawing.nodes:
        return list(drawing.labels.all)
    table = records.table
    columns = [headers.need(table, "node")]
    if "node" not in headers.given:
        columns += [i for name in ("id", "name", "label") if (i := table.find(name)) is not None]
    found = {i: list(map(drawing.labels.find, table.column(i))) for i in columns}
    best = min(found, key=lambda i: found[i].count(None))
    table.check_text(best)
    return found[best]
