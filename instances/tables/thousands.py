"""Numbers that an unquoted comma has cut in two, in rows that still fit under the header."""

import re
from collections.abc import Collection

from stochnet.instances import spelling
from stochnet.instances.notes import warn
from stochnet.instances.tables.faults import Faults
from stochnet.instances.tables.headings import is_for_remarks, is_unnamed
from stochnet.instances.tables.table import Table

_HEAD = re.compile(r"-?([^\d.]{0,4}[$€£¥] ?)?[1-9]\d{0,2}")
_TAIL = re.compile(r"\d{3}(\.\d+)?( ?[€$])?")
_ADVICE = "put quotes around a number that holds a comma, or leave the comma out"


def check_thousands(table: Table, numeric: Collection[int]) -> None:
    """Refuse ``120`` beside ``000``, and warn where the second cell is only out of place."""
    faults = Faults(table.row_numbers)
    for i in sorted(i for i in numeric if i + 1 < len(table.header)):
        pairs = [(row[i], row[i + 1]) for row in table.rows]
        tails = {row: pair for row, pair in enumerate(pairs) if _TAIL.fullmatch(pair[1])}
        is_spare = is_unnamed(table.header[i + 1]) or is_for_remarks(table.header[i + 1])
        if not is_spare and not all(_HEAD.fullmatch(left) for left, _ in tails.values()):
            continue  # the next column has such numbers of its own
        if is_spare:  # decimals, too, may have slipped here
            tails |= {row: pair for row, pair in enumerate(pairs) if pair[1].isdigit()}
        if not tails:
            continue
        others = [right for row, (_, right) in enumerate(pairs) if right and row not in tails]
        is_for_text = is_spare or (bool(others) and not any(map(spelling.readings, others)))
        doubtful = []
        for row, (left, right) in tails.items():
            is_cut = _HEAD.fullmatch(left) and _TAIL.fullmatch(right)
            is_money = not left.lstrip("-")[:1].isdigit()
            is_likely = is_money or right.endswith("00")
            if is_cut and (right.startswith("000") or (is_for_text and is_likely)):
                cause = f"this looks like one number, cut in two at its comma; {_ADVICE}"
                faults.cell(row, table.header[i], cause, f"{left},{right}")
            elif left[-1:].isdigit() and (
                is_for_text or (is_money and len(tails) < len(pairs) and not others)
            ):
                doubtful.append(row)
        if doubtful:
            left, right = pairs[min(doubtful)]
            warn(
                f"{table.place}, column {table.header[i]!r}, {faults.rows(doubtful)}: "
                f"{left},{right} is read as {left} and another cell; {_ADVICE}"
            )
    faults.check()
