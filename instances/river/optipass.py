"""OptiPass input files: ``ID REG FOCUS DSID HAB×T PRE×T NPROJ ACTION COST POST×T``, by position."""

import dataclasses
import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.river import options
from stochnet.instances.river.barriers import build
from stochnet.instances.river.columns import REQUIRED, Columns, Headers, RepairColumns
from stochnet.instances.river.formats import read_barrier_table
from stochnet.instances.tables import (
    Faults,
    Ids,
    Table,
    first_rows,
    header_key,
    is_missing,
    read_table,
    warn,
)
from stochnet.problems.river import BarrierRemoval

_USUAL = ("id", "barid", "reg", "region", "focus", "dsid", "nproj", "cost")
_COUNT = re.compile(r"n(um)?_?proj(ect)?s?")
_LAYOUT = "ID REG [FOCUS] DSID HAB×T PRE×T NPROJ [ACTION] COST POST×T for T targets"


class _Layout(NamedTuple):
    targets: int
    has_focus: bool
    has_action: bool

    @property
    def downstream(self) -> int:
        return 2 + self.has_focus

    @property
    def n_projects(self) -> int:
        return self.downstream + 1 + 2 * self.targets

    @property
    def first_cost(self) -> int:
        return self.n_projects + 1 + self.has_action


def _is_header(row: list[str]) -> bool:
    keys = [header_key(cell) for cell in row]
    if len(keys) < 8 or "downstream" in keys:
        return False
    starts_right = keys[1] in ("reg", "region") and keys[2] in ("focus", "dsid")
    return starts_right or any(map(_COUNT.fullmatch, keys[5:]))


@reader("optipass", lambda source: any(map(_is_header, first_rows(source))), takes=options.NAMES)
def read_optipass(
    source: Source,
    *,
    force: Iterable[Hashable] | None = None,
    exclude: Iterable[Hashable] | None = None,
    **flags: Any,
) -> BarrierRemoval:
    """`force` and `exclude` add to those that the file's ACTION column gives."""
    problem = _read(source, flags)
    if force is None and exclude is None:
        return problem
    given = problem.replace(force=force or (), exclude=exclude or ())
    return problem.replace(
        force=list(dict.fromkeys([*problem.force, *given.force])),
        exclude=list(dict.fromkeys([*problem.exclude, *given.exclude])),
    )


def _read(source: Source, flags: dict[str, Any]) -> BarrierRemoval:
    given = options.Options(**flags)
    if "habitat" in (headers := Headers(given.column)).given:  # headers that only look alike
        return read_barrier_table(source, **flags)
    is_plain = headers.fits(REQUIRED)
    table = read_table(
        source,
        sheet=given.sheet,
        expect=[*_USUAL, *REQUIRED],
        fits=lambda row: _is_header(row) or is_plain(row),
        ragged=True,
    )
    if given.sheet is not None and is_plain(table.header) and not _is_header(table.header):
        return read_barrier_table(source, **flags)
    layout = _layout(table.header)
    faults = Faults(table.row_numbers, table.column(0))
    counts = [_whole(table, row, layout.n_projects, faults) for row in range(len(table.rows))]
    table, repairs = _projects(table, layout, counts, faults)
    uncounted = set()
    for row in range(len(table.rows)):
        if layout.has_focus and not _whole(table, row, 2, faults, most=1):
            uncounted.add(row)
    forced, excluded = _actions(table, layout, counts, faults)
    faults.check()
    if uncounted:
        warn(
            f"barriers with FOCUS 0 ({len(uncounted)}) are taken to lie below the study area: "
            "fish must pass them, but their habitat does not count"
        )
    habitat = range(layout.downstream + 1, layout.downstream + 1 + layout.targets)
    columns = Columns(
        id=0,
        downstream=layout.downstream,
        habitat=habitat,
        passability=range(habitat.stop, layout.n_projects),
        down=[None] * layout.targets,
        repairs=repairs,
        species=_targets([table.header[i] for i in habitat]),
        region=1,
        ignored=[
            i
            for i, name in enumerate(table.header)
            if layout.n_projects <= i < layout.first_cost
            or header_key(name).startswith(("cost", "post"))
        ],
    )
    problem = build(table, columns, headers.for_costs_only("OptiPass"), given, uncounted=uncounted)
    if not forced and not excluded:
        return problem
    repairable = [barrier.id for barrier in problem.barriers if barrier.actions]  # in --region
    return problem.replace(
        force=[x for x in repairable if x in forced],
        exclude=[x for x in repairable if x in excluded],
    )


def _actions(
    table: Table, layout: _Layout, counts: list[int], faults: Faults
) -> tuple[set[str], set[str]]:
    """Return the barriers that ACTION forces into the plan with 1, and out of it with -1."""
    ids: dict[str, set[str]] = {"1": set(), "-1": set(), "0": set()}
    column = layout.n_projects + 1
    for row, label in enumerate(Ids(table.column(0)).cells if layout.has_action else ()):
        cell = table.rows[row][column]
        action = "0" if is_missing(cell) else re.sub(r"[.,]0*$", "", cell.replace("−", "-"))
        if action not in ids:
            cause = "write 1 to force the barrier's repair, -1 to rule it out, or 0"
            faults.cell(row, table.header[column], cause, cell)
        elif action == "1" and not counts[row]:
            cause = "this forces a repair, but NPROJ is 0; give the barrier a project, or write 0"
            faults.cell(row, table.header[column], cause, cell)
        else:
            ids[action].add(label)
    return ids["1"], ids["-1"]


def _layout(header: list[str]) -> _Layout:
    if any(re.fullmatch(r"[\d.,]+", cell) for cell in header):
        raise InputError(f"the first row must be a header: {_LAYOUT}")
    keys = [header_key(cell) for cell in header]
    width = max(i for i, key in enumerate(keys) if key) + 1
    count = next((i for i, key in enumerate(keys) if _COUNT.fullmatch(key)), None)
    if count is None:
        has_focus = width % 3 == 1
        layout = _Layout((width - 5 - 2 * has_focus) // 3, has_focus, has_focus)
    else:
        has_focus, after = count % 2 == 0, "".join(keys[count + 1 : count + 2])
        has_action = "action" in after or (has_focus and "cost" not in after)
        layout = _Layout((count - 3) // 2, has_focus, has_action)
    group, rest = 1 + layout.targets, width - layout.first_cost
    misplaced = any(
        key in keys and keys.index(key) != place
        for key, place in (("dsid", layout.downstream), ("focus", 2), ("cost", layout.first_cost))
    )
    if layout.targets < 1 or rest < group or (count is None and rest != group) or misplaced:
        raise InputError(
            f"the {width} columns do not fit OptiPass's order, {_LAYOUT}; "
            "for another order give --format barrier-table and --column NAME=HEADER"
        )
    return layout


def _whole(table: Table, row: int, column: int, faults: Faults, most: int = 99) -> int:
    cell = table.rows[row][column]
    if (match := re.fullmatch(r"([0-9]{1,2})([.,]0*)?", cell)) and int(match[1]) <= most:
        return int(match[1])
    faults.cell(row, table.header[column], f"write a whole number from 0 to {most}", cell)
    return 0


def _projects(
    table: Table, layout: _Layout, counts: list[int], faults: Faults
) -> tuple[Table, list[RepairColumns]]:
    """Return the table without the costs that NPROJ does not count, and each project's columns."""
    group, most = 1 + layout.targets, max([1, *counts])
    starts = range(layout.first_cost, layout.first_cost + most * group, group)
    padding = [""] * (starts.stop - len(table.header))
    named = max(i for i, name in enumerate(table.header) if name) + 1
    header = [name or f"column {i}" for i, name in enumerate(table.header + padding, 1)]
    rows = [row + padding for row in table.rows]
    for row, (cells, count) in enumerate(zip(rows, counts, strict=True)):
        if not all(map(is_missing, cells[max(named, starts.start + count * group) :])):
            cause = "the row has more cells than its projects need; each has COST POST×T"
            faults.cell(row, header[layout.n_projects], cause)
        for start in starts[count:]:
            cells[start] = ""
        for i in range(starts.start, starts.start + count * group):
            if is_missing(cells[i]):
                faults.cell(row, header[i], "a project lacks this; fill it in, or lower NPROJ")
    repairs = [
        RepairColumns(
            start,
            range(start + 1, start + group),
            [None] * layout.targets,
            name=f"project {number}" if most > 1 else "",
        )
        for number, start in enumerate(starts, 1)
    ]
    return dataclasses.replace(table, header=header, rows=rows), repairs


def _targets(headers: list[str]) -> list[str]:
    names = [re.sub(r"(?i)^(us)?hab(itat)?[\s_:-]*", "", header) for header in headers]
    if all(names) and len(set(names)) == len(names):
        return names
    return [str(number) for number in range(1, len(names) + 1)]
