"""A study as tables: every run, and a summary in text, Markdown or LaTeX."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

from tabulate import tabulate

from stochnet.benchmarking.rows import Row
from stochnet.core.errors import unknown_name
from stochnet.core.result import format_number
from stochnet.display import counted, printable

K = TypeVar("K", bound=Hashable)

REAL_COLUMNS = ["value", "bound", "gap", "ratio", "reference", "guarantee", "stderr"]
REAL_COLUMNS += ["seconds", "gigabytes", "time_limit"]
_FAILURES_SHOWN = 10
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: "{" + sign + "}" for sign in "[*"},  # after \\ they would be its arguments
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--"},
}


class Summary(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    left: list[int]
    """The columns that hold words."""
    remarks: list[str]


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def runs(rows: Sequence[Row], infinity: float | None = math.inf) -> list[list[Any]]:
    """Return a header, and then each run's figures."""
    names = ["group", "instance", "kind", "size", "label", "method", "seed", "status"]
    names += [*REAL_COLUMNS, "reference_is", "randomized", "solver"]

    def cells(row: Row) -> list[Any]:
        figures = [getattr(row, name) for name in names]
        return [
            *(infinity if figure == math.inf else figure for figure in figures),
            json.dumps(row.parameters, ensure_ascii=False) if row.parameters else None,
            row.machine.get("host"),
            "; ".join(row.notes) or None,
        ]

    return [[*names, "parameters", "host", "notes"], *map(cells, rows)]


def summary(rows: Sequence[Row], by: str) -> Summary:
    """Sum up each method on each group, or on each instance."""
    if by not in ("group", "instance"):
        raise unknown_name("summary by", by, ["group", "instance"])
    run = [row for row in rows if row.label is not None]
    blocks = grouped(run, lambda row: (row.group, row.instance if by == "instance" else None))
    lines = []
    for (group, instance), block in blocks.items():
        for label, own in grouped(block, lambda row: row.label).items():
            names = {"group": group, "instance": instance, "method": label}
            lines.append(names | (_of_instance(own) if instance else _of_group(own)))
    header = [name for name in (lines[0] if lines else ()) if any(line[name] for line in lines)]
    cells = [[printable(line[name] or "-") for name in header] for line in lines]
    for later in range(len(lines) - 1, 0, -1):  # a block is named once
        for column, name in enumerate(header[: header.index("method")]):
            if lines[later][name] != lines[later - 1][name]:
                break
            cells[later][column] = ""
    words = ("group", "instance", "method", "status", "against")
    return Summary(
        header, cells, [n for n, name in enumerate(header) if name in words], _remarks(rows)
    )


def _of_group(rows: list[Row]) -> dict[str, str | None]:
    ratios = [row.ratio for row in rows if row.ratio is not None]
    is_bound = all(row.value is None and not row.bicriterion for row in rows)
    statuses = Counter(row.status for row in rows)
    overruns = sum(row.value is None and row.bicriterion is not None for row in rows)
    counts = {
        "proved": statuses["optimal"],
        "infeasible": statuses["infeasible"],
        "overrun": overruns,
        "no plan": sum(row.status == "unknown" and not row.bicriterion for row in rows),
        "skipped": statuses["skipped"],
        "failed": sum(row.failed for row in rows),
    }
    seconds = _seconds(rows)
    return {
        "runs": f"{len(rows):,}",
        **{name: f"{count:,}" if count > 0 else None for name, count in counts.items()},
        "mean ratio": _ratio(fmean(ratios)) if ratios else None,
        "worst": _ratio((min if is_bound else max)(ratios)) if ratios else None,
        **_against_and_guarantee(rows),
        "mean s": _duration(fmean(seconds)) if seconds else None,
        "longest s": _duration(max(seconds)) if seconds else None,
        "GB": _memory(rows),
    }


def _of_instance(rows: list[Row]) -> dict[str, str | None]:
    def mean(name: str, show: Callable[[float], str]) -> str | None:
        known = [figure for row in rows if (figure := getattr(row, name)) is not None]
        return show(fmean(known)) if known else None

    statuses, seconds = Counter(row.status for row in rows), _seconds(rows)
    return {
        "status": ", ".join(f"{n} {s}" if len(rows) > 1 else s for s, n in statuses.items()),
        "value": mean("value", format_number),
        "bound": mean("bound", format_number),
        "gap": mean("gap", "{:.2%}".format),
        "ratio": mean("ratio", _ratio),
        **_against_and_guarantee(rows),
        "seconds": _duration(fmean(seconds)) if seconds else None,
        "GB": _memory(rows),
    }


def _against_and_guarantee(rows: list[Row]) -> dict[str, str | None]:
    references = Counter(row.reference_is for row in rows if row.ratio is not None)
    against = ", ".join(
        f"{n} {r}" if len(references) > 1 else f"{r}" for r, n in references.items()
    )
    answered = [row for row in rows if row.value is not None or row.bicriterion]
    factors, guarantee = [factor for row in answered if (factor := row.promised_factor)], None
    if factors:
        guarantee = "–".join(dict.fromkeys(f"{x:.3g}" for x in (min(factors), max(factors))))
        guarantee += "*" if any(row.randomized for row in rows) else ""
        guarantee += f", on {len(factors)}" if len(factors) < len(answered) else ""
    return {"against": against, "guarantee": guarantee}


def _seconds(rows: list[Row]) -> list[float]:
    return [row.seconds for row in rows if row.seconds is not None and not row.failed]


def _ratio(ratio: float) -> str:
    """Show four decimals, or six where four would make it look like 1."""
    return f"{ratio:.6f}" if 5e-7 < abs(ratio - 1) < 5e-4 else f"{ratio:.4f}"


def _duration(seconds: float) -> str:
    return f"{seconds:.{3 if seconds < 1 else 2 if seconds < 10 else 1}f}"


def _memory(rows: list[Row]) -> str | None:
    peak = max((row.gigabytes or 0.0 for row in rows if row.status != "skipped"), default=0.0)
    return f"{peak:.2f}" if peak else None


def _remarks(rows: Sequence[Row]) -> list[str]:
    remarks = []
    if any(row.randomized and row.promised_factor for row in rows):
        remarks.append("* holds in the mean over seeds.")
    if any(row.reference_is == "bound" and row.value is not None for row in rows):
        remarks.append("Against a bound, a plan's true ratio is no larger than the one shown.")
    for what, setups in (
        ("machines", {row.machine.get("processor") for row in rows if row.machine}),
        ("sets of versions", {json.dumps(row.versions) for row in rows if row.versions}),
    ):
        if len(setups) > 1:
            remarks.append(f"The runs come from {len(setups)} different {what}.")
    failures = grouped((r for r in rows if r.failed), lambda r: (r.label, "".join(r.notes[:1])))
    for (_, cause), same in list(failures.items())[:_FAILURES_SHOWN]:
        others = f" (and {counted(len(same) - 1, 'more run')})" if len(same) > 1 else ""
        remarks.append(printable(f"{same[0].place}{others}: {same[0].status}: {cause}"))
    if len(failures) > _FAILURES_SHOWN:
        remarks.append("More runs failed; the table of all runs has them.")
    return remarks


def verdict(faults: Sequence[str]) -> list[str]:
    if not faults:
        return []
    return [
        f"THE STUDY FAILED, with {counted(len(faults), 'contradiction')}:",
        *map(printable, faults),
    ]


def _laid_out(table: Summary, form: str, escape: Callable[[str], str] = str) -> str:
    sides = ["left" if n in table.left else "right" for n in range(len(table.header))]
    rows = [[escape(cell) for cell in row] for row in table.rows]
    if not rows:
        return "There are no runs."
    return tabulate(rows, table.header, form, disable_numparse=True, colalign=sides)


def _text(table: Summary, faults: Sequence[str]) -> str:
    parts = [_laid_out(table, "simple"), "\n".join(table.remarks), "\n".join(verdict(faults))]
    return "\n\n".join(filter(None, parts))


def _markdown(table: Summary, faults: Sequence[str]) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", text)

    remarks = map(escape, [*table.remarks, *verdict(faults)])
    return "\n\n".join([_laid_out(table, "pipe", escape), *remarks])


def _latex(table: Summary, faults: Sequence[str]) -> str:
    """A booktabs table, ready for ``\\input``. A failed study says so in print."""

    def escape(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(escape, cells)) + r" \\"

    sides = "".join("l" if n in table.left else "r" for n in range(len(table.header)))
    body = [
        f"\\addlinespace\n{line(r)}" if n and r[0] else line(r) for n, r in enumerate(table.rows)
    ]
    lines = [
        rf"\begin{{tabular}}{{{sides or 'l'}}}",
        r"\toprule",
        line(table.header),
        r"\midrule",
        *body,
    ]
    lines += [r"\bottomrule", r"\end{tabular}", *(f"% {remark}" for remark in table.remarks)]
    return "\n".join([*lines, *(rf"\par {escape(text)}" for text in verdict(faults))])


STYLES = {"text": _text, "markdown": _markdown, "latex": _latex}
