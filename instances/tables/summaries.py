"""Rows of totals, subtotals and averages, which would pass for rows of data."""

import re
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.instances import spelling
from stochnet.instances.notes import warn
from stochnet.instances.tables.cells import Typed
from stochnet.instances.tables.faults import Faults
from stochnet.instances.tables.table import Table
from stochnet.problems.checks import LARGEST_NUMBER

SUMMARY = "this looks like a row of totals or averages; delete it, or rename it if it is data"

_SUMS = frozenset(
    [
        *("total", "totals", "subtotal", "subtotals", "grandtotal", "sum", "sums", "σ", "∑"),
        *("average", "averages", "avg", "mean", "totaal", "totale", "totalt", "totaux"),
        *("gesamt", "gesamtsumme", "summe", "zwischensumme", "summa", "suma", "somme"),
        *("mittelwert", "durchschnitt", "moyenne", "promedio"),
    ]
)
_MAYBE_SUMS = frozenset(
    [
        *("all", "overall", "combined", "summary", "tot", "ttl", "median", "count", "stdev"),
        *("max", "maximum", "min", "minimum"),
    ]
)
_FILLERS = frozenset(
    [
        *("grand", "sub", "sous", "general", "général", "running", "weighted", "of", "the", "for"),
        *("per", "and", "in", "row", "rows", "value", "values", "barrier", "barriers", "site"),
        *("sites", "edge", "edges", "link", "links", "length", "km", "miles", "cost", "costs"),
        *("river", "stream", "road", "area", "network"),
    ]
)
_NAME = re.compile(
    r"(?i)\b\w+\W+(creek|cr|ck|river|brook|stream|run|fork|branch|lake|pond|falls|dam|weir|"
    r"culvert|bridge|crossing|road|rd|street|st|lane)\b"
    r"(?!\W+(length|km|miles|habitat|costs?|area|network)\b)"
)
_ROUNDING = 5e-3


def is_summary_label(text: str) -> bool:
    """Whether a label has a word such as ``total``, other than in a name like ``Total Creek``."""
    return not (_SUMS | _MAYBE_SUMS).isdisjoint(_words(_NAME.sub(" ", text[:200])))


def refuse_summaries(
    table: Table, loose: Mapping[int, str], amounts: Collection[int], faults: Faults
) -> None:
    """Judge the `loose` rows, which nothing ties to the others, by their labels and `amounts`.

    A label like ``Grand total`` is enough, as is a formula that sums up its column. One like
    ``North total`` needs figures that sum up other rows. Where only the label or only the figures
    suggest it, there is a warning.
    """
    if not loose:
        return
    suspects = {row: label for row, label in loose.items() if is_summary_label(label)}
    figures = np.array([[_figure(row[i]) for i in amounts] for row in table.rows], dtype=float)
    figures[np.abs(figures) > LARGEST_NUMBER] = np.nan  # refused elsewhere; sums would overflow
    is_data = np.ones(len(figures), dtype=bool)
    is_data[list(suspects)] = False
    fillers = _FILLERS | _MAYBE_SUMS | {x for header in table.header for x in _words(header)}
    sure, doubtful = [row for row in loose if row in table.summing], list[int]()
    for row in (row for row in _largest(figures, is_data) if row in loose):
        (doubtful if _SUMS.isdisjoint(_words(loose[row])) else sure).append(row)
    for row, label in suspects.items():
        words = set(_words(label))
        is_plain = words & _SUMS and words <= _SUMS | fillers and not re.search(r"\d", label)
        if (
            is_plain
            or re.search(r"(?i)(sub|grand)\W?total", label)
            or _sums_up(figures, is_data, row)
        ):
            sure.append(row)
        else:
            doubtful.append(row)
    if sure:
        faults.add(f"{faults.rows(sure)}: {SUMMARY}")
    elif doubtful:
        warn(f"{faults.rows(doubtful)}: read as data; if it sums up other rows, delete it")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|∑", text[:200].casefold())


def _figure(cell: str) -> float:
    if isinstance(cell, Typed):
        return float(cell.value) if isinstance(cell.value, int | float) else np.nan
    try:
        return float(cell)
    except ValueError:
        return next(iter(spelling.readings(cell).values()), np.nan)


def _sums_up(figures: Floats, is_data: np.ndarray, row: int) -> bool:
    """Whether a row sums up all the data, or the block of it just above or below."""
    ends = np.flatnonzero(~is_data)
    start, stop = max(ends[ends < row], default=-1) + 1, min(ends[ends > row], default=len(figures))
    blocks = figures[is_data], figures[start:row], figures[row + 1 : stop]
    stated = [i for i, x in enumerate(figures[row]) if np.isfinite(x) and x]
    return bool(stated) and any(
        all(_is_among(figures[row, i], _statistics(block[:, i])) for i in stated)
        for block in blocks
    )


def _statistics(column: Floats) -> list[float]:
    known = column[np.isfinite(column)]
    ways = (np.sum, np.mean, np.median, np.max, np.min, len)
    return [float(way(known)) for way in ways] if len(known) else []


def _is_among(figure: float, statistics: Iterable[float]) -> bool:
    return any(abs(figure - x) <= _ROUNDING * abs(x) for x in statistics)


def _largest(figures: Floats, is_data: np.ndarray) -> list[int]:
    """Return the row, if any, that is the sum of three or more others in two columns or more."""
    known = np.where(np.isfinite(figures) & is_data[:, None], figures, 0.0)
    totals = known.sum(axis=0)
    is_half = np.isclose(2 * known, totals, rtol=_ROUNDING, atol=0) & ((known > 0).sum(axis=0) > 3)
    return [int(row) for row in np.flatnonzero(is_half.sum(axis=1) > 1)]
