"""What `bench` returns."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from stochnet.benchmarking import tables
from stochnet.benchmarking.judging import judged
from stochnet.benchmarking.rows import Row
from stochnet.core.errors import InputError, located, unknown_name
from stochnet.core.extras import optional_import
from stochnet.core.loading import load
from stochnet.instances.text import PathLike, refuse_inputs, replacing
from stochnet.output import pages, sheets

SUFFIXES = (".csv", ".xlsx", ".json", ".md", ".tex", ".html")


class Study:
    """The rows of a study, checked against each other. It prints as a summary."""

    def __init__(
        self,
        rows: Sequence[Row],
        title: str | None = None,
        *,
        made: int = 0,
        interrupted: bool = False,
        inputs: Iterable[str] = (),
    ) -> None:
        self.rows, self.faults = judged(rows)
        self.title = title
        self.made = made
        """How many runs were made, rather than found in the results file."""
        self.interrupted = interrupted
        self._inputs = list(inputs)

    def to_json(self) -> list[dict[str, Any]]:
        """Return the list that ``--json`` prints: one object for each run."""
        return [row.to_json() for row in self.rows]

    def to_frame(self) -> Any:
        """Return a pandas data frame with one row for each run."""
        pandas = optional_import("pandas", package="pandas", needed_for="a data frame")
        header, *rows = tables.runs(self.rows)
        frame = pandas.DataFrame(rows, columns=header)
        return frame.astype(dict.fromkeys(tables.REAL_COLUMNS, float))

    def table(self, style: str = "text", by: str = "group") -> str:
        """Return the summary by ``group`` or ``instance``, as text, markdown or latex."""
        if style not in tables.STYLES:
            raise unknown_name("style", style, tables.STYLES)
        return tables.STYLES[style](tables.summary(self.rows, by), self.faults)

    def write(self, path: PathLike, by: str = "group") -> None:
        """Write every run (.csv, .xlsx, .json), the summary (.md, .tex) or the page (.html)."""
        check_suffix(path)
        refuse_inputs(path, self._inputs)
        with located(path):
            content = self._content(Path(path).suffix.lower(), by)
        with replacing(path) as scratch:
            scratch.write_bytes(
                content
                if isinstance(content, bytes)
                else content.encode("utf-8", "backslashreplace")
            )

    def _content(self, suffix: str, by: str) -> str | bytes:
        if suffix == ".csv":
            return sheets.delimited(tables.runs(self.rows))
        if suffix == ".xlsx":
            return sheets.workbook({"runs": tables.runs(self.rows, infinity=None)})
        if suffix == ".json":
            return json.dumps(self.to_json(), allow_nan=False) + "\n"
        if suffix == ".html":
            return load("stochnet.benchmarking.page").study_page(self.rows, self.faults, self.title)
        return self.table("markdown" if suffix == ".md" else "latex", by) + "\n"

    def __str__(self) -> str:
        return self.table()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        summary = tables.summary(self.rows, "group")
        remarks = map(pages.paragraph, [*tables.verdict(self.faults), *summary.remarks])
        return "".join([pages.html_table(summary.header, summary.rows, summary.left), *remarks])


def check_suffix(path: PathLike) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a study is written as {', '.join(SUFFIXES)}")
