"""Numbers that an unquoted comma has cut in two, in rows that still fit under the header."""

import re
from collections.abc import Collection

from stochnet.instances import spelling
from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import is_missing
from stochnet.instances.tables.faults import Faults
from stochnet.instances.tables.headings import bare, is_for_remarks, is_unnamed
from stochnet.instances.tables.table import Table

_HEAD = re.compile(r"-?([^\d.]{0,4}[$€£¥] ?)?[1-9]\d{0,2}")
_TAIL = re.compile(r"\d{3}(\.\d+)?( ?[€$])?")
_OF_IDS = re.compile(r"(.*_)?(\w*id|down\w*|below|barrier|site|node|from|to|source|target|code)")
_ADVICE = "put quotes around a number that holds a comma, or leave the comma out"


def check_thousands(table: Table, numeric: Collection[int]) -> None:
    """Refuse ``120`` beside ``000``, and warn where the second cell is only out of place."""
    faults = Faults(table.row_numbers)
    for i in sorted(i for i in numeric if i + 1 < len(table.header)):
        pairs = [(row[i], row[i + 1]) for row in table.rows]
        cut, doubtful = _suspects(pairs, table.header[i + 1], is_numeric=i + 1 in numeric)
        for row in cut:
            cause = f"this looks like one number, cut in two at its comma; {_ADVICE}"
            faults.cell(row, table.header[i], cause, ",".join(pairs[row]))
        if doubtful:
            left, right = pairs[min(doubtful)]
            warn(
                f"{table.place}, column {table.header[i]!r}, {faults.rows(doubtful)}: "
                f"{left},{right} is read as {left} and another cell; {_ADVICE}"
            )
    faults.check()


def _suspects(
    pairs: list[tuple[str, str]], next_header: str, *, is_numeric: bool
) -> tuple[list[int], list[int]]:
    """Return the rows whose number and the cell after it are surely one, and those that may be."""
    tails = {row: pair for row, pair in enumerate(pairs) if _TAIL.fullmatch(pair[1])}
    is_spare = is_unnamed(next_header) or is_for_remarks(next_header)
    if is_spare:  # decimals, too, may have slipped here
        tails |= {row: pair for row, pair in enumerate(pairs) if pair[1].isdigit()}
    elif _OF_IDS.fullmatch(bare(next_header)) or not all(
        _HEAD.fullmatch(x) for x, _ in tails.values()
    ):
        return [], []  # the next column has such numbers of its own
    if not tails:
        return [], []
    others = [x for row, (_, x) in enumerate(pairs) if row not in tails and not is_missing(x)]
    has_numbers = is_numeric or any(map(spelling.readings, others))
    is_for_text = is_spare or (bool(others) and not has_numbers)
    cut, doubtful = [], []
    for row, (left, right) in tails.items():
        is_money = not left.lstrip("-")[:1].isdigit()
        is_sure = right.startswith("000") or (is_for_text and (is_money or right.endswith("00")))
        is_odd = right[0] == "0" if has_numbers else is_money and len(tails) < len(pairs)
        if is_sure and _HEAD.fullmatch(left) and _TAIL.fullmatch(right):
            cut.append(row)
        elif left[-1:].isdigit() and (is_for_text or is_odd):
            doubtful.append(row)
    return cut, doubtful
