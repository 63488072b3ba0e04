"""The verbs of the ``stochnet`` command. Each returns its exit code."""

import sys
from typing import Any

import click

import stochnet as sn
from stochnet.cli import exit_codes, options
from stochnet.cli.bench import bench
from stochnet.cli.options import WithDataFlags, check_output, given


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(sn.__version__)
@options.plugins
def stochnet() -> None:
    """Network design under uncertainty: solve, round and compare.

    \b
    Try:  stochnet generate stochastic-steiner -o example.json
          stochnet compare example.json

    Exit codes: 0 answered, 1 a study failed, 2 bad input, 3 infeasible, 4 no plan in time,
    130 interrupted.
    """


@stochnet.command(cls=WithDataFlags)
@options.reading
@click.option(
    "--method", default="auto", show_default=True, metavar="NAME", help="See `stochnet list`."
)
@options.formulation
@click.option(
    "--param", "parameters", metavar="NAME=VALUE", multiple=True, help="An option of the method."
)
@options.solving
@options.control
@options.workers
@options.writing
@options.as_json
def solve(
    file: str,
    method: str,
    formulation: str | None,
    parameters: tuple[str, ...],
    time_limit: float,
    seed: int,
    solver: str,
    jobs: int | None,
    scheduler: str | None,
    output: tuple[str, ...],
    report: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Find a plan and a bound by one method."""
    from stochnet.reading import take_keywords

    settings = options.controls(flags) | options.method_parameters(parameters)
    paths = options.check_outputs(output, report, [file, *flags.values()])
    problem = sn.read(file, **given(flags))
    if hasattr(problem, "replace") and (changes := take_keywords(settings, problem.replace)):
        problem = problem.replace(**changes)  # so that the outputs describe what was solved
    _check_formats(paths, problem)
    with options.executor(problem, method, jobs, scheduler) as executor:
        answer = sn.solve(
            problem,
            method,
            time_limit=time_limit,
            seed=seed,
            solver=solver,
            formulation=formulation,
            executor=executor,
            **settings,
        )
    _deliver(answer, problem, paths, as_json)
    return exit_codes.for_budgets(answer if isinstance(answer, sn.Curve) else [answer])


@stochnet.command(cls=WithDataFlags)
@options.reading
@click.option("--methods", metavar="A,B", help="Only these methods, in this order.")
@options.solving
@options.control
@options.report
@options.as_json
def compare(
    file: str,
    methods: str | None,
    time_limit: float,
    seed: int,
    solver: str,
    report: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Run every method, and show each beside the optimum."""
    from stochnet.display import readable
    from stochnet.writing import write_comparisons

    settings: Any = options.controls(flags) | {
        "time_limit": time_limit,
        "seed": seed,
        "solver": solver,
    }
    paths = options.check_outputs([], report, [file, *flags.values()])
    problem = sn.read(file, **given(flags))
    _check_formats(paths, problem)
    cases, tables, texts, rows, results = problem.cases(), {}, [], [], list[Any]()
    for case in cases or [problem]:
        table = sn.compare(case, methods, **settings)
        for result in table if cases else ():
            result.details.setdefault("budget", case.budget)
        title = f"budget {readable(case.budget)}" if cases else ""
        tables[title] = table
        texts.append(f"{title}\n{table}" if cases else str(table))
        rows += table.to_json()
        results += table
        if table[-1].interrupted:
            break
    try:
        options.show(rows if as_json else "\n\n".join(texts))
    finally:  # a closed pipe must not cost the user the page
        for path in paths:
            write_comparisons(tables, path)
    return exit_codes.for_results(results)


@stochnet.command(cls=WithDataFlags)
@options.reading
@click.argument("plan")
@options.writing
@options.as_json
def evaluate(
    file: str, plan: str, output: tuple[str, ...], report: str | None, as_json: bool, **flags: Any
) -> None:
    """Check a plan, or your own list of barriers, and compute its value."""
    from stochnet.saved_plans import evaluate_file

    paths = options.check_outputs(output, report, [file, plan, *flags.values()])
    problem = sn.read(file, **given(flags))
    _check_formats(paths, problem)
    _deliver(evaluate_file(plan, problem, flags.get("encoding")), problem, paths, as_json)


@stochnet.command(cls=WithDataFlags)
@options.reading
@click.argument("model")
@options.formulation
def export(file: str, model: str, formulation: str | None, **flags: Any) -> None:
    """Write the Pyomo model as an .lp or .mps file."""
    check_output(model, [file, *flags.values()])
    problem = sn.read(file, **given(flags))
    if problem.cases() is not None:
        raise sn.InputError("a model file holds one budget; export once for each, with one amount")
    sn.export(problem, model, formulation)
    if problem.sense == "max" and model.lower().endswith(".mps"):
        click.echo(f"{model} minimises: the problem's optimum is minus the file's", err=True)


@stochnet.command(cls=WithDataFlags)
@click.argument("kind")
@click.option(
    "--size",
    type=click.Choice(["small", "large"]),
    default="small",
    show_default=True,
    help="A small instance is solved exactly in seconds.",
)
@options.seed
@click.option("-o", "--output", metavar="FILE.json", required=True, help="Where to write it.")
def generate(kind: str, size: Any, seed: int, output: str, **flags: Any) -> None:
    """Write a random instance."""
    from stochnet.writing import check_instance_name

    check_output(output, [])
    check_instance_name(output)
    sn.write(sn.generate(kind, size, seed, **given(flags)), output)


stochnet.add_command(bench)


@stochnet.command()
@click.argument("folder")
def examples(folder: str) -> None:
    """Copy the bundled example files into a folder."""
    from stochnet.instances.bundled import copy_examples

    for path in copy_examples(folder):
        options.show(str(path))


@stochnet.command("list")
@options.plugins
@options.as_json
def list_kinds(as_json: bool) -> None:
    """Show the kinds of problem, and their methods."""
    from stochnet.cli import listing

    families = listing.families()
    if as_json:
        kinds = {kind: own for family in families.values() for kind, own in family.items()}
        options.show([{"kind": kind, "methods": list(kinds[kind])} for kind in sorted(kinds)])
    else:
        options.show(listing.text(families))


def _check_formats(paths: list[str], problem: Any) -> None:
    from stochnet.writing import check_format

    for path in paths:
        check_format(path, problem)


def _deliver(answer: Any, problem: Any, paths: list[str], as_json: bool) -> None:
    from stochnet.output import outputs
    from stochnet.writing import has_content

    try:
        options.show(answer.to_json() if as_json else outputs(problem.kind).text(answer, problem))
    finally:  # a closed pipe must not cost the user the files
        for path in paths:
            if not has_content(answer, path):
                click.echo(f"stochnet: there is no plan, so {path} is not written", err=True)
                continue
            sn.write(answer, path)
            if sys.stderr.isatty():
                click.echo(f"wrote {path}", err=True)
