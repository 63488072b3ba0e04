"""The layout of OptiPass's output files. Several budgets follow one another in one file."""

import csv
import io
import re
from typing import Any

from stochnet.core.errors import InputError
from stochnet.core.result import Result
from stochnet.instances.notes import warn
from stochnet.instances.spelling import value_of
from stochnet.instances.tables import delimited
from stochnet.output import Answer, results_of, sheets
from stochnet.output.river.repairs import choice_of
from stochnet.output.river.tables import check_ids
from stochnet.problems.river import BarrierRemoval

FIRST_WORD = "BUDGET:"

Listed = list[tuple[int, str, str]]
"""The line number, id and action of each barrier."""


def check(problem: BarrierRemoval) -> None:
    if problem.objective != "upstream":
        raise InputError(
            "OptiPass's layout holds only the upstream objective; write .csv or .xlsx instead"
        )
    check_ids(problem)


def content(answer: Answer, problem: BarrierRemoval) -> bytes:
    blocks = []
    for result in results_of(answer):
        if result.plan is not None:
            out = io.StringIO()
            csv.writer(out, delimiter="\t", lineterminator="\n").writerows(_rows(result, problem))
            blocks.append(out.getvalue())
    return "\n".join(blocks).encode("utf-8", "backslashreplace")


def _rows(result: Result, problem: BarrierRemoval) -> list[list[Any]]:
    river, choice, details = problem.river, choice_of(result, problem), result.details
    rows: list[list[Any]] = [
        [FIRST_WORD, f"{details.get('budget', details['cost']):.2f}"],
        ["STATUS:", "OPT" if result.status == "optimal" else "FEAS"],
        ["%OPTGAP:", "NA" if result.gap is None else f"{100 * result.gap:.2f}"],
    ]
    prefix = "WT_" if len(river.species) > 1 else ""
    if prefix:
        for title, figures in (
            ("WEIGHTS", problem.weights),
            ("PTNL_HABITAT", river.upstream(choice)),
        ):
            rows += [[title], *([f"TARGET{t}:", f"{x:.4f}"] for t, x in enumerate(figures, 1))]
    rows += [
        [f"{prefix}PTNL_HABITAT:", f"{result.value:.4f}"],
        [f"{prefix}NETGAIN:", f"{details['gain']:.4f}"],
        [],
        ["BARID", "ACTION"],
    ]
    actions = zip(river.ids, choice - river.as_it_is, strict=True)
    return rows + [[sheets.harmless(label), action] for label, action in actions]


def read(text: str) -> list[tuple[float, Listed]]:
    """Return each budget in an output file, with its list of barriers."""
    blocks: list[tuple[float, Listed]] = []
    in_list, gap = False, re.search(rf'{FIRST_WORD}"? *([,;]?)', text)
    for number, row in enumerate(delimited.split(text, (gap and gap[1]) or "\t"), 1):
        cells = row if len(row) != 1 else row[0].rsplit(None, 1)  # spaces for the tab
        first, second, *_ = [*cells, "", ""]
        try:
            if first == FIRST_WORD:
                _check_list(blocks, in_list)
                blocks.append((value_of(second, None if "," in second else ".", "file"), []))
                in_list = False
            elif in_list and first:
                if not second:
                    raise ValueError("the action is missing; is the file cut short?")
                blocks[-1][1].append((number, sheets.restored(first), second))
            elif second == "ACTION" and blocks:
                in_list = True
        except ValueError as error:
            raise InputError(f"line {number}: this is not as OptiPass writes it: {error}") from None
    _check_list(blocks, in_list)
    if not blocks:
        raise InputError(f"expected {FIRST_WORD!r}, a tab and an amount on the first line")
    return blocks


def warn_if_incomplete(listed: Listed, n_barriers: int) -> None:
    if len(listed) < n_barriers:
        warn(
            f"the last plan lists {len(listed)} of the {n_barriers} barriers, and OptiPass lists "
            "all; is the file cut short? The others are left as they are"
        )


def _check_list(blocks: list[tuple[float, Listed]], found: bool) -> None:
    if blocks and not found:
        raise InputError(f"there is no BARID ACTION list for the budget {blocks[-1][0]:.12g}")
