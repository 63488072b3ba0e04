"""A study as one page that needs no other file."""

from collections.abc import Iterator, Sequence

from stochnet.benchmarking import charts, tables
from stochnet.benchmarking.rows import Row
from stochnet.output.pages import heading, html_table, page, paragraph, picture

_MOST_LINES = 5000
_CHARTS = [
    (
        charts.ratios,
        "Ratio against guarantee. A ratio is to the optimum where that is known; "
        "the summary says what stands in elsewhere.",
    ),
    (charts.integrality_gaps, "Integrality gaps: the factor between the LP and a known optimum."),
    (charts.times, "Time against size. A hollow mark is a run that reached its time limit."),
    (
        charts.profiles,
        "Performance profiles: on what share of the instances a method is within a factor of "
        "the best. Higher is better.",
    ),
]


def study_page(rows: Sequence[Row], faults: Sequence[str], title: str | None) -> str:
    name = title or "stochnet study"
    return page(f"FAILED: {name}" if faults else name, _sections(rows, faults))


def _sections(rows: Sequence[Row], faults: Sequence[str]) -> Iterator[str]:
    yield from map(paragraph, tables.verdict(faults))
    summary = tables.summary(rows, "group")
    yield html_table(summary.header, summary.rows, summary.left)
    yield from map(paragraph, summary.remarks)
    made = [row for row in rows if row.label is not None and row.status != "skipped"]
    for group, own in tables.grouped(made, lambda row: row.group).items():
        yield heading(group)
        for draw, caption in _CHARTS:
            if (figure := draw(own)) is not None:
                yield paragraph(caption) + picture(figure, caption)
    each = tables.summary(rows, "instance")
    yield heading("Instances") + html_table(each.header, each.rows[:_MOST_LINES], each.left)
    if len(each.rows) > _MOST_LINES:
        yield paragraph(f"These are the first {_MOST_LINES:,} lines; a .csv file takes them all.")
    yield heading("Machines and versions")
    setups = tables.grouped((row for row in made if row.machine), _setup)
    yield html_table(
        ["runs", "setup"], [[f"{len(own):,}", setup] for setup, own in setups.items()], [1]
    )


def _setup(row: Row) -> str:
    names = ("processor", "cores", "gigabytes", "system")
    processor, cores, gigabytes, system = (row.machine.get(name) for name in names)
    versions = ", ".join(f"{name} {version}" for name, version in row.versions.items())
    return f"{processor}, {cores} cores, {gigabytes} GB, {system}; {versions}"
