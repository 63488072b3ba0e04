"""Cells that say yes or no, and the columns of them by which a plan's rows are chosen."""

import re
from collections.abc import Collection, Sequence

from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import is_missing, why_unreadable
from stochnet.instances.tables.faults import Faults, column_letters
from stochnet.instances.tables.headings import bare, near_miss

TICK_HEADERS = (
    *("selected", "chosen", "select", "choose", "include", "included"),
    *("tick", "ticked", "in_plan"),
)

_YES = frozenset(["1", "yes", "y", "true", "t", "x", "✓", "✔", "☑", "✅", "√"])
_NO = frozenset(["0", "no", "n", "false", "f", "none", "-", "–", "—", "☐"])


def tick(cell: str) -> bool | None:
    """Return what a cell says, or None if it is blank or says something else."""
    word = re.sub(r"^([01])[.,]0+$", r"\1", cell.lower().removesuffix("\ufe0f"))
    return True if word in _YES else False if word in _NO else None


def ticked_rows(
    header: Sequence[str], rows: Sequence[Sequence[str]], columns: Collection[int], faults: Faults
) -> list[bool]:
    """Return which rows the `columns` of ticks choose. A blank means no; no columns mean all."""
    chosen = []
    for number, row in enumerate(rows):
        marks = {i: False if is_missing(row[i]) else tick(row[i]) for i in columns}
        for i in (i for i in columns if marks[i] is None):
            cause = why_unreadable(row[i]) or "write yes or no, or leave it blank for no"
            faults.cell(number, header[i], cause, row[i])
        if {True, False} <= set(marks.values()):
            names = " and ".join(repr(header[i]) for i in columns)
            faults.add(
                f"{faults.rows([number])}: the ticks under {names} disagree; keep one column"
            )
        chosen.append(all(marks.values()))
    if rows and not any(row[i] for row in rows for i in columns) and columns:
        warn(f"nothing is ticked under {header[min(columns)]!r}, so the plan is empty")
    return chosen


def warn_of_other_ticks(
    header: Sequence[str], rows: Sequence[Sequence[str]], unused: Collection[int]
) -> None:
    """A column of yes and no under another name may be meant to choose the rows."""
    names = dict.fromkeys(TICK_HEADERS, "")
    for i in unused:
        cells = {row[i] for row in rows}
        are_ticks = all(tick(x) is not None for x in cells if x) and any(cells)
        has_words = any(not x[0].isdigit() for x in cells if x)
        is_named = near_miss(header[i], names) or set(bare(header[i]).split("_")) & set(names)
        if are_ticks and (has_words or is_named) and not all(map(tick, cells)):
            name = repr(header[i]) if header[i] else column_letters(i)
            warn(
                f"the column {name} holds ticks, but is not used; if it says which rows belong to "
                "the plan, call it 'selected'"
            )
