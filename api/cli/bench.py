"""The verb ``bench``."""

import re
from pathlib import Path
from typing import Any

import click

from stochnet.cli import exit_codes, options
from stochnet.cli.options import WithDataFlags, given
from stochnet.core.errors import InputError


@click.command(cls=WithDataFlags)
@click.argument("sources", metavar="FILES-OR-SUITE...", nargs=-1, required=True)
@click.option("--methods", metavar="A,B:NAME=VALUE", help="Only these.  [default: all]")
@click.option("--seeds", metavar="N | A,B", help="So many seeds from 0, or these.  [default: 1]")
@click.option("--seed", type=int, help="This one seed.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each run.  [default: 60]")
@click.option(
    "--hard-limit",
    type=float,
    metavar="SECONDS",
    help="When a run is killed.  [default: 1.2 times the time limit, and 5 s]",
)
@click.option(
    "--memory-limit",
    type=float,
    metavar="GB",
    help="For each run.  [default: its share of 80% of the memory]",
)
@click.option("--solver", metavar="NAME", help="highs, cbc, or another Pyomo solver.")
@click.option("--known", metavar="FILE.csv", help="Known optima, in the columns file and value.")
@click.option("--only", metavar="GROUP,GROUP", multiple=True, help="Only these groups of a suite.")
@click.option(
    "--results",
    metavar="FILE.jsonl",
    help="Where runs are kept, and resumed from.  [default: SUITE.jsonl, or bench.jsonl]",
)
@click.option("--retry", is_flag=True, help="Make the runs again that failed.")
@options.workers
@click.option(
    "-o",
    "--output",
    metavar="TABLE",
    multiple=True,
    help="Write every run (.csv, .xlsx, .json) or the summary (.md, .tex). Repeatable.",
)
@click.option("--report", metavar="PAGE.html", help="Write a page with tables and charts.")
@click.option(
    "--by",
    type=click.Choice(["group", "instance"]),
    default="group",
    show_default=True,
    help="What a line of the summary is about.",
)
@options.as_json
@options.as_kind
def bench(
    sources: tuple[str, ...],
    methods: str | None,
    seeds: str | None,
    seed: int | None,
    known: str | None,
    only: tuple[str, ...],
    results: str | None,
    retry: bool,
    jobs: int | None,
    scheduler: str | None,
    output: tuple[str, ...],
    report: str | None,
    by: str,
    as_json: bool,
    **flags: Any,
) -> int:
    """Run many methods on many instances, and compare them.

    Give files, folders, globs, one TOML suite, or a results file to show. The same command resumes
    a study that was stopped. The exit code is 1 if a result contradicts a bound or a guarantee.
    """
    from stochnet.benchmarking.bench import run_study, stored_study, suite_of
    from stochnet.benchmarking.study import check_suffix
    from stochnet.benchmarking.suite import SETTINGS, checked_settings

    flags["seeds"] = _seeds(seeds, seed)
    overrides = checked_settings({name: flags.pop(name) for name in SETTINGS})
    flags = given(flags)
    paths = options.check_outputs(output, report, [known, results, *flags.values()])
    for path in paths:
        check_suffix(path)
    if (study := stored_study(sources, only, [overrides, flags, methods, known])) is None:
        suite = suite_of(sources, methods, known, only, flags, paths)
        results = results or f"{Path(sources[0]).stem if suite.is_file else 'bench'}.jsonl"
        if any(Path(path).resolve() == Path(results).resolve() for path in paths):
            raise InputError(f"{results}: the results file cannot be an output as well")
        for path in [*paths, results]:
            options.check_output(path, suite.inputs)
        study = run_study(suite, overrides, results, retry, jobs, scheduler)
        _say_what_was_done(study, results)
    try:
        options.show(study.to_json() if as_json else study.table(by=by))
    finally:  # a closed pipe must not cost the user the files
        for path in paths:
            study.write(path, by)
    if study.faults:
        click.echo(f"stochnet: error: the study failed: {study.faults[0]}", err=True)
    return exit_codes.for_study(study)


def _seeds(text: str | None, one: int | None) -> Any:
    if text is None:
        return None if one is None else [one]
    if one is not None:
        raise InputError("give --seed or --seeds, not both")
    if not re.fullmatch(r"\d{1,18}(, ?\d{1,18})*,?", text, re.ASCII):
        raise InputError(f"--seeds takes a count, or a list such as 3,4,5, not {text!r}")
    return [int(seed) for seed in text.split(",") if seed] if "," in text else int(text)


def _say_what_was_done(study: Any, results: str) -> None:
    runs = [row for row in study.rows if row.label is not None]
    found = len({row.key for row in runs}) - study.made
    words = f"{study.made:,} run{'' if study.made == 1 else 's'} made"
    words += f", {found:,} found" if found else ""
    words += f"; all are in {results}"
    if study.interrupted:
        words += "\nstochnet: interrupted; the same command goes on from here"
    elif any(row.failed for row in runs):
        words += "; --retry makes the failed ones again"
    click.echo(f"stochnet: {words}", err=True)
