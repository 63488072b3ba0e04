"""Options that several verbs share."""

import inspect
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TypeVar

import click

import stochnet as sn
from stochnet.core import registry
from stochnet.core.errors import InputError, unwritable
from stochnet.core.jsonable import json_or_text
from stochnet.instances.flags import FLAGS, TOPICS
from stochnet.instances.text import refuse_inputs
from stochnet.plugins import load_plugins, plugin_paths

F = TypeVar("F", bound=Callable[..., Any])


class WithDataFlags(click.Command):
    """A verb that takes the readers' flags, after its own options."""

    _has_flags = False

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if not self._has_flags:
            self._has_flags = True
            self.params += [
                click.Option(
                    ["--" + flag.name.replace("_", "-")],
                    type=flag.type,
                    is_flag=flag.type is bool,
                    default=None,
                    multiple=flag.repeatable,
                    metavar=flag.metavar,
                    help=flag.help,
                )
                for flag in FLAGS.values()
            ]
        return super().get_params(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        topics = {flag.name: topic for topic, flags in TOPICS.items() for flag in flags}
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(topics.get(parameter.name or "", ""), []).append(record)
        for topic, records in sorted(sections.items()):
            with formatter.section(topic or "Options"):
                formatter.write_dl(records)


def _stack(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


plugins = click.option(
    "--plugin",
    metavar="FILE.py",
    multiple=True,
    expose_value=False,
    callback=lambda _context, _option, paths: load_plugins(paths),
    help="Run this Python file first, to add your own methods or kinds.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
seed = click.option(
    "--seed", type=int, default=0, show_default=True, help="Fixes every random choice."
)
formulation = click.option("--formulation", metavar="NAME", help="Which Pyomo model to use.")
report = click.option(
    "--report", metavar="PAGE.html", help="Write a page with the figures and a picture."
)
writing = _stack(
    click.option(
        "-o",
        "--output",
        metavar="PLAN",
        multiple=True,
        help="Write the plan as .json; edges to buy or barriers also as .csv, .xlsx or .geojson, "
        "and barriers as .txt (OptiPass). Repeatable.",
    ),
    report,
)
as_kind = _stack(
    click.option("--format", metavar="NAME", help="The file's format, if detection fails."),
    click.option("--as", "kind", metavar="KIND", help="The kind of problem to read the file as."),
    plugins,
)
reading = _stack(click.argument("file"), as_kind)
workers = _stack(
    click.option("--jobs", type=int, metavar="N", help="Use so many processes of this machine."),
    click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address."),
)
solving = _stack(
    click.option(
        "--time-limit",
        type=float,
        default=60.0,
        show_default=True,
        metavar="SECONDS",
        help="For each method.",
    ),
    seed,
    click.option(
        "--solver",
        default="highs",
        show_default=True,
        metavar="NAME",
        help="highs, cbc, or another Pyomo solver.",
    ),
)


control = _stack(
    click.option(
        "--gap",
        metavar="FRACTION",
        help="Let auto and mip stop within this gap of the optimum, such as 0.01 or 1%.",
    ),
    click.option(
        "--solver-option",
        metavar="NAME=VALUE",
        multiple=True,
        help="Pass this to the solver unchanged. Repeatable.",
    ),
    click.option("--log", is_flag=True, help="Print progress, and the solver's own output."),
)


def controls(flags: dict[str, Any]) -> dict[str, Any]:
    """Move the flags of `control` out of `flags`, as the keywords of `solve` that were given."""
    gap, pairs = flags.pop("gap"), [text.partition("=") for text in flags.pop("solver_option")]
    for name, equals, _ in pairs:
        if not (name and equals):
            raise InputError(f"--solver-option takes NAME=VALUE, not {name + equals!r}")
    try:
        gap = gap and float(gap.removesuffix("%")) / (100 if gap.endswith("%") else 1)
    except ValueError:
        raise InputError(f"--gap takes a fraction or a percentage, not {gap!r}") from None
    solver_options = {name: json_or_text(text) for name, _, text in pairs} or None
    return given({"gap": gap, "solver_options": solver_options, "log": flags.pop("log") or None})


def method_parameters(settings: Iterable[str]) -> dict[str, Any]:
    """Turn ``NAME=VALUE`` into options. A value is JSON if it can be, and otherwise text."""
    parameters = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals or name in (
            "problem",
            "method",
            "time_limit",
            "seed",
            "solver",
            "formulation",
            "executor",
        ):
            raise InputError(f"--param takes a method's own NAME=VALUE, not {setting!r}")
        parameters[name] = json_or_text(text)
    return parameters


def executor(
    problem: Any, method: str, jobs: int | None, scheduler: str | None
) -> AbstractContextManager[Any]:
    """Start the workers that ``--jobs`` or ``--scheduler`` ask for, if the method can use them."""
    if jobs is None and scheduler is None:
        return nullcontext()
    if (chosen := registry.method_named(type(problem), method)) is None:
        return nullcontext()
    if "executor" not in inspect.signature(chosen.function).parameters:
        raise InputError(
            f"the method {method} uses one process; --jobs and --scheduler are for bench, "
            "and for the replications of saa"
        )
    return sn.Workers(jobs, scheduler)


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """Keep the flags that appear on the command line."""
    return {name: value for name, value in flags.items() if value is not None and value != ()}


def check_outputs(output: Iterable[str], report: str | None, inputs: Sequence[object]) -> list[str]:
    """Return the files that ``-o`` and ``--report`` ask for."""
    if report is not None and Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: the report's name must end in .html")
    paths = [path for path in dict.fromkeys([*output, report]) if path is not None]
    for path in paths:
        check_output(path, inputs)
    return paths


def check_output(path: str, inputs: Iterable[object]) -> None:
    """Refuse, before any long work, an output that cannot be written or that is an input."""
    target = Path(path)
    if not target.resolve().parent.is_dir():
        raise InputError(f"{path}: cannot be written: its folder does not exist")
    if target.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    refuse_inputs(path, [*inputs, *plugin_paths()])


def show(output: object) -> None:
    text = output if isinstance(output, str) else json.dumps(output, allow_nan=False)
    encoding = sys.stdout.encoding or "utf-8"  # a legacy code page may lack a label's letters
    try:
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)
        click.echo()  # apart, since an unbuffered stream is silent about a write that it cut short
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable("standard output", error) from None
