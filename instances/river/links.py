"""Which barrier lies below which."""

import re
from collections.abc import Mapping, Sequence

from stochnet.core.errors import listing
from stochnet.instances.tables import Faults, Ids, Table, is_missing, warn
from stochnet.instances.tables.cells import why_unreadable
from stochnet.problems.river.network import structure_faults

_MOUTH = re.compile(r"sink|-|0([.,]0+)?", re.IGNORECASE)


def rows_by_id(table: Table, column: int, ids: Ids, faults: Faults) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(ids.cells):
        if label:
            rows.setdefault(label, []).append(row)
        else:
            faults.cell(row, table.header[column], "the id is blank; fill it in, or delete the row")
    return rows


def read_links(
    table: Table,
    column: int,
    rows: Mapping[str, Sequence[int]],
    ids: Ids,
    faults: Faults,
    missing_as_mouth: bool,
) -> dict[str, str | None]:
    """Return the id below each id, or None at a mouth. All the `rows` of an id must agree."""
    lost: dict[str, None] = {}

    def below(row: int) -> str | None:
        cell = table.rows[row][column]
        if (found := ids.find(cell)) is not None:
            return found
        if is_missing(cell) or _MOUTH.fullmatch(cell):
            return None
        # A lookup that finds nothing gives #N/A, which is as good as an id that is not listed.
        if (cause := why_unreadable(cell)) and not (missing_as_mouth and cell == "#N/A"):
            faults.cell(row, table.header[column], cause, cell)
            return None
        lost[cell] = None
        return None if missing_as_mouth else cell

    links = {}
    for label, own in rows.items():
        links[label], *others = dict.fromkeys(map(below, own))
        if others:
            both = " and ".join(
                "a mouth" if x is None else repr(x) for x in (links[label], *others)
            )
            faults.add(
                f"column {table.header[column]!r}, {faults.rows(own)}: these duplicates conflict, "
                f"or the river braids: the barrier leads down to {both}; keep the main channel"
            )
    places = [f"row {table.row_numbers[own[0]]}" for own in rows.values()]
    found = structure_faults(list(links), list(links.values()), places)
    faults.add(*(f"column {table.header[column]!r}: {fault}" for fault in found))
    if lost and missing_as_mouth:
        warn(f"downstream ids that are not in the table are taken as mouths: {listing(lost, 5)}")
    return links
