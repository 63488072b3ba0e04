"""Results, curves and comparisons as whole pages, and as tables for a notebook."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from stochnet.comparison import Comparison
from stochnet.core.errors import UnsuitedError
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.display import aligned, readable
from stochnet.output.pages import heading, html_table, page, paragraph, picture

MOST_ROWS = 5000
"""Of one table in a page."""

_OVERRUNS_IN_A_NOTEBOOK = 10


def report(answer: Result | Curve) -> str:
    if isinstance(answer, Curve):
        sections = [*_curve(answer), picture(answer.plot(), "The value at each budget")]
        for result in answer:
            sections += _plan(result, f"Budget {readable(result.details.get('budget'))}")
        return page(f"{answer[0].kind}: {answer[0].method}", sections)
    try:
        drawn = [picture(answer.plot(), f"The result of {answer.method}, drawn")]
    except UnsuitedError:  # the kind has no picture
        drawn = []
    name = "a checked plan" if answer.method == "evaluate" else answer.method
    return page(f"{answer.kind}: {name}", [*_summary(answer, MOST_ROWS), *drawn, *_plan(answer)])


def comparison_report(comparisons: Mapping[str, Comparison]) -> str:
    """Return a page with each comparison under its heading, which may be empty."""
    sections = []
    for title, comparison in comparisons.items():
        sections += [heading(title)] if title else []
        sections += _comparison(comparison)
        sections.append(picture(comparison.plot(), "Each method's value, bound and time"))
    kind = next(iter(comparisons.values()))[0].kind
    return page(f"{kind}: methods compared", sections)


def for_notebook(item: Result | Curve | Comparison) -> str:
    if isinstance(item, Result):
        parts = _summary(item, _OVERRUNS_IN_A_NOTEBOOK)
    else:
        parts = _curve(item) if isinstance(item, Curve) else _comparison(item)
    # Without these classes Jupyter would typeset what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _summary(result: Result, most_overruns: int) -> list[str]:
    rows = {name: text for name, text in result.summary().items() if text != "-"}
    if result.method == "evaluate":
        del rows["seconds"]
    parts = [html_table((), rows.items(), left=[0, 1])]
    if (broken := result.bicriterion) is not None:
        overruns: dict[str, list[Any]] = {
            "broken limit": [one.name for one in broken.overruns],
            "limit": [float(one.limit) for one in broken.overruns],
            "actual": [float(one.actual) for one in broken.overruns],
        }
        parts += [paragraph(f"This is {broken}."), *_table(overruns, most_overruns)]
    return parts + [paragraph(f"Note: {note}") for note in result.notes]


def _curve(curve: Curve) -> list[str]:
    return [_texts(curve.columns(), ["status"]), *map(paragraph, curve.remarks())]


def _comparison(comparison: Comparison) -> list[str]:
    table = _texts(comparison.columns(), ["method", "status"])
    return [table, *map(paragraph, comparison.remarks())]


def _plan(result: Result, title: str = "Plan") -> list[str]:
    from stochnet.output.plan_tables import plan_tables

    if not result.has_plan:
        return [heading(title), paragraph(f"There is no plan; the status is {result.status}.")]
    if result.plan is None:
        title += " that breaks limits"
    parts = []
    for name, columns in plan_tables(result.problem, result.shown_plan):
        parts.append(heading(f"{title}: {name}" if name and name != "plan" else title))
        parts += _table(columns, MOST_ROWS)
    return parts


def _table(columns: Mapping[str, Sequence[Any]], most: int) -> list[str]:
    if not (count := len(next(iter(columns.values())))):
        return [paragraph("None.")]
    texts, left = {}, []
    for name, cells in columns.items():
        if all(isinstance(cell, float) and abs(cell) < 1e300 for cell in cells):
            texts[name] = aligned(cells[:most])
        else:
            texts[name] = [str(cell) for cell in cells[:most]]
            left.append(name)
    rest = f"And {count - most:,} more; the result's JSON has them all."
    return [_texts(texts, left), *([paragraph(rest)] if count > most else [])]


def _texts(columns: Mapping[str, Iterable[str]], left: Collection[str]) -> str:
    sides = [k for k, name in enumerate(columns) if name in left]
    return html_table(list(columns), zip(*columns.values(), strict=True), sides)
