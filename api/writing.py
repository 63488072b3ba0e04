"""Writing problems, plans and reports."""

from collections.abc import Mapping
from pathlib import Path

from stochnet.comparison import Comparison
from stochnet.core.errors import InputError, located
from stochnet.core.problem import Problem
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.text import PathLike, is_own, is_protected, replacing
from stochnet.output import Answer, Writer, outputs, results_of
from stochnet.output.reports import comparison_report, report

_PAGES = (".html", ".htm")
_JSON = ("", ".json")


def write(item: Problem | Result | Curve | Comparison, path: PathLike) -> None:
    """Write a problem as a JSON instance file, or a result or curve as a plan file, atomically.

    The suffix chooses the format: ``.html`` is the report, which a comparison has too. Plans that
    buy edges or repair barriers also go to ``.csv``, ``.tsv``, ``.xlsx`` and ``.geojson``, and the
    latter to ``.txt`` (OptiPass's layout). Any other suffix is refused.
    A file that a problem was read from is not overwritten, unless it is a problem that this
    process wrote, and `item` is another.
    """
    if isinstance(item, Comparison):
        return write_comparisons({"": item}, path)
    if isinstance(item, Problem):
        check_instance_name(path)
        content = _encoded(json_files.instance_text(item))
    elif isinstance(item, Result | Curve):
        content = _content(item, path)
    else:
        raise InputError(f"write() takes a problem or a result first, not {type(item).__name__}")
    return _store(content, path, updating=isinstance(item, Problem) and is_own(path))


def check_instance_name(path: PathLike) -> None:
    if _suffix(path) not in _JSON:
        raise InputError(f"{path}: a problem is written as JSON; end the name in .json")


def write_comparisons(comparisons: Mapping[str, Comparison], path: PathLike) -> None:
    """Write one report of comparisons, each under its heading."""
    if _suffix(path) not in _PAGES:
        raise InputError(f"{path}: a comparison is written as a page; end the name in .html")
    _store(_encoded(comparison_report(comparisons)), path)


def has_content(answer: Answer, path: PathLike) -> bool:
    """Whether there is something to write. Only the common report does without a plan."""
    results = results_of(answer)
    if any(result.has_plan for result in results):
        return True
    has_lp = isinstance(answer, Result) and answer.relaxation is not None
    return _suffix(path) in _PAGES and (has_lp or ".html" not in outputs(results[0].kind).writers)


def _store(content: bytes, path: PathLike, *, updating: bool = False) -> None:
    with replacing(path, updating=updating) as scratch:
        scratch.write_bytes(content)


def check_format(path: PathLike, problem: Problem) -> None:
    """Refuse a file name whose format cannot hold this problem's plans, or that is an input."""
    with located(path):
        if is_protected(path) or _is_companion(path, problem):
            raise InputError("this is an input, and will not be overwritten")
        if writer := _writer(path, problem.kind):
            writer.check(problem)


def _is_companion(path: PathLike, problem: Problem) -> bool:
    try:
        return Path(path).is_file() and bool(outputs(problem.kind).is_companion(Source(path)))
    except InputError:  # what cannot be read was no input
        return False


def _content(answer: Answer, path: PathLike) -> bytes:
    with located(path):
        if not (results := results_of(answer)):
            raise InputError("the curve is empty")
        if (writer := _writer(path, results[0].kind)) is None:
            if isinstance(answer, Curve):
                return _encoded(json_files.curve_text(answer))
            return _encoded(json_files.plan_text(answer))
        if (problem := results[0].problem) is None:
            raise InputError("a result without its problem is written as JSON; use .json")
        if all(result.plan is None for result in results):
            if _suffix(path) not in _PAGES or not has_content(answer, path):
                raise InputError("there is no plan to write")
            writer = _REPORT
        writer.check(problem)
        return writer.content(answer, problem)


_REPORT = Writer(lambda answer, problem: _encoded(report(answer)))


def _writer(path: PathLike, kind: str) -> Writer | None:
    """Return the writer for this name, or None for JSON."""
    suffix = _suffix(path)
    if suffix in _JSON:
        return None
    writers = outputs(kind).writers
    if writer := writers.get(".html" if suffix == ".htm" else suffix):
        return writer
    if suffix in _PAGES:
        return _REPORT
    known = ", ".join(dict.fromkeys([".json", *writers, ".html"]))
    raise InputError(f"a {kind} plan cannot be written as {suffix}; use {known}")


def _suffix(path: PathLike) -> str:
    _, dot, ending = Path(path).name.rpartition(".")  # unlike Path.suffix, also of ".csv"
    return f".{ending.lower()}" if dot else ""


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")
