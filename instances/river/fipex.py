"""FIPEX exports: a connectivity file, and beside it a file of habitats and passabilities."""

import dataclasses
from pathlib import Path
from typing import Any

from stochnet.core.errors import InputError, listing, located
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.river import options
from stochnet.instances.river.barriers import build
from stochnet.instances.river.columns import Columns, Headers, RepairColumns
from stochnet.instances.river.links import read_links, rows_by_id
from stochnet.instances.tables import Faults, Ids, Table, first_rows, header_key, read_table
from stochnet.instances.tables.ticks import tick
from stochnet.instances.text import PathLike
from stochnet.problems.river import BarrierRemoval

_LINKS = ("BarrierOrFlagID", "Downstream_Barrier")
_HABITATS = ("BarrierID", "Quantity", "BarrierPerm")


def _is_fipex(source: Source) -> bool:
    rows = [set(map(header_key, row)) for row in first_rows(source)]
    return any(set(map(header_key, names)) <= row for names in (_LINKS, _HABITATS) for row in rows)


@reader("fipex", _is_fipex, takes=options.NAMES)
def read_fipex(
    source: Source, *, habitat_file: PathLike | None = None, **flags: Any
) -> BarrierRemoval:
    given = options.Options(**flags)
    headers = Headers(given.column).for_costs_only("FIPEX")
    links = read_table(source, sheet=given.sheet, expect=_LINKS)
    if links.find(_LINKS[0]) is None and links.find(_HABITATS[2]) is not None:
        raise InputError("this is FIPEX's habitat file; give the connectivity file beside it")
    key, downstream = _positions(links, _LINKS)
    links.check_ids(key)
    ids = Ids(links.column(key))
    faults = Faults(links.row_numbers, ids.cells)
    rows = rows_by_id(links, key, ids, faults)
    below = read_links(links, downstream, rows, ids, faults, given.missing_as_mouth)
    faults.check()

    # The sink is a stretch of river that joins those above it, and has no row among the links.
    for label, own in rows.items():
        if below[label] is None and links.rows[own[0]][downstream].lower() == "sink":
            below[label] = "Sink"
    path = habitat_file or _beside(source.path)
    with located(path):
        table = read_table(Source(path, given.encoding), expect=_HABITATS)
        label_at, habitat, passability = _positions(table, _HABITATS)
        names = links.find("BarrierOrFlagLabel")
        labels = {x: "" if names is None else links.rows[own[0]][names] for x, own in rows.items()}
        table = _joined(table, ids, below, labels)
        is_natural = table.find("NaturalYN")
        table.check_text(is_natural)
        flagged = [] if is_natural is None else table.column(is_natural)
        serial = table.find("ObID")
        columns = Columns(
            id=label_at,
            downstream=len(table.header) - 1,
            habitat=[habitat],
            passability=[passability],
            down=[None],
            repairs=[RepairColumns(None, [None], [None])],
            ignored=[] if serial is None else [serial],
        )
        natural = {row for row, cell in enumerate(flagged) if tick(cell)}
        return build(table, columns, headers, given, natural=natural)


def _positions(table: Table, names: tuple[str, ...]) -> list[int]:
    found = {name: table.find(name) for name in names}
    if missing := [name for name in names if found[name] is None]:
        raise InputError(f"there is no column {listing(missing)}, as FIPEX writes it")
    return [position for position in found.values() if position is not None]


def _beside(connectivity: Path) -> Path:
    files = sorted(p for p in connectivity.parent.iterdir() if "barrierhabitat" in p.name.lower())
    name = connectivity.name.lower()
    twin = [
        p for p in files if p.name.lower() == name.replace("connectivity", "barrierhabitatline")
    ]
    if len(twin or files) != 1:
        found = f"could be {listing(p.name for p in files)}" if files else "is not in this folder"
        raise InputError(
            f"the habitat file, usually FIPEX_BarrierHabitatLine.csv, {found}; "
            "name it with --habitat-file"
        )
    return (twin or files)[0]


def _joined(table: Table, ids: Ids, below: dict[str, str | None], labels: dict[str, str]) -> Table:
    """Add each barrier's label and downstream barrier to the table of habitats."""
    key, _, passability = _positions(table, _HABITATS)
    faults, rows = Faults(table.row_numbers), []
    for row, cells in enumerate(map(list, table.rows)):
        if cells[key].lower() == "sink":
            cells[key], cells[passability] = ids.find(cells[key]) or "Sink", "100%"
        elif label := ids.find(cells[key]):
            cells[key] = label
        else:
            cause = "the connectivity file lacks this barrier; export both files together"
            faults.cell(row, table.header[key], cause, cells[key])
        rows.append([*cells, labels.get(cells[key], ""), below.get(cells[key]) or ""])
    listed = {cells[key] for cells in rows}
    if absent := [x for x in dict.fromkeys([*below, *below.values()]) if x and x not in listed]:
        faults.add(f"there is no row for {listing(absent, 200)}; export both files together")
    faults.check()
    return dataclasses.replace(table, header=[*table.header, "label", _LINKS[1]], rows=rows)
