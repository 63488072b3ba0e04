"""Reading and generating problems."""

import inspect
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from stochnet.core import registry
from stochnet.core.errors import InputError, TooLargeError, listing, located, unknown_name
from stochnet.core.problem import Problem, with_notes
from stochnet.core.run import check_seed
from stochnet.instances import catalogue, notes
from stochnet.instances.catalogue import AmbiguousFormatError, Format, Size, Source
from stochnet.instances.crs import state_crs
from stochnet.instances.tables import first_rows
from stochnet.instances.tables.workbooks import is_workbook
from stochnet.instances.text import protect
from stochnet.problems.network_problem import OffsetProblem


def read(path: Any, *, format: str | None = None, kind: str | None = None, **flags: Any) -> Any:
    """Read a problem from a file, whose format is detected from its content.

    Args:
        path: The file. A river may also be a data frame or a networkx tree.
        format: The format's name, where detection fails.
        kind: The kind of problem to read the file as, where it can serve as several.
        flags: What the file lacks, such as ``inflation=2``: the command line's flags, by name.
    """
    formats = catalogue.formats()
    if format is not None and format not in formats:
        raise unknown_name("format", format, formats)
    if kind is not None:
        registry.find_kind(kind)
    flags = {name: value for name, value in flags.items() if value is not None}
    try:
        with notes.recorded() as reading:
            problem = _from_anything(path, format, kind, flags)
    except MemoryError:
        raise TooLargeError("there is not enough memory to read this problem") from None
    for file in reading.files:
        protect(file)
    return with_notes(problem, reading.notes)


def _from_anything(path: Any, format: str | None, kind: str | None, flags: dict[str, Any]) -> Any:
    if not isinstance(path, str | os.PathLike):
        if format is not None:
            raise InputError("format= is for files only")
        return _read(_converter(path), path, kind, flags)
    with located(path):
        source = Source(path, flags.get("encoding"), flags.get("decimal"))
        if not source.content or source.content.isspace():
            raise InputError("the file is empty")
        chosen = catalogue.formats()[format] if format else _detected(source, flags)
        return _read(chosen, source, kind, flags)


def _detected(source: Source, flags: dict[str, Any]) -> Format:
    formats, failure = catalogue.formats(), None
    if is_workbook(source):
        first_rows(source)  # a damaged one must not be reported as bad text
    for candidate in sorted(formats.values(), key=lambda one: (one.last_resort, one.unmarked)):
        try:
            shown = take_keywords({"flags": flags}, candidate.recognises)
            if candidate.recognises(source, **shown):
                return candidate
        except (TooLargeError, AmbiguousFormatError):
            raise
        except InputError as error:  # a workbook is not text, but a later format may take it
            failure = error
    raise failure or InputError(
        f"the content is in none of the known formats: {', '.join(formats)}; "
        "name one with --format to learn which line does not fit it"
    )


def _converter(data: Any) -> Format:
    converters = catalogue.converters()
    for candidate in converters.values():
        if candidate.recognises(data):
            return candidate
    known = " or a ".join(converters)
    raise InputError(f"expected a file's path, a {known}, not a {type(data).__name__}")


def _read(format: Format, source: Any, kind: str | None, flags: dict[str, Any]) -> Problem:
    crs = flags.pop("crs", None)
    taken = {name: flags.pop(name) for name in format.takes if name in flags}
    taken |= take_keywords(flags, format.read)
    flags.pop("encoding", None)
    flags.pop("decimal", None)
    problem = format.read(source, **taken, **take_keywords({"kind": kind}, format.read))
    if callable(problem):  # a bare network, for which the kind decides what else is needed
        problem = problem(**take_keywords(flags, problem))
    if kind is not None and kind != problem.kind:
        recasts = catalogue.recasts(problem.kind)
        if kind not in recasts:
            also = f"; it can also serve as {listing(recasts)}" if recasts else ""
            raise InputError(f"the file holds a {problem.kind} problem, not a {kind} one{also}")
        _warn_of_offset(problem, kind)
        problem = recasts[kind](problem, **take_keywords(flags, recasts[kind]))
    problem = adjusted(problem, flags)
    if crs is not None:
        state_crs(problem, crs)
    return problem


def _warn_of_offset(problem: Problem, kind: str) -> None:
    """The fixed edges are gone, so nothing tells when or how often another kind would use them."""
    if isinstance(problem, OffsetProblem) and problem.offset:
        notes.warn(
            f"the offset of {problem.offset:.12g} is left out: it is what every {problem.kind} "
            f"plan pays for edges that are not listed, and the file does not tell what they would "
            f"cost in {kind}; the value and bound are those of the listed graph alone"
        )


def generate(kind: str, size: Size = "small", seed: int = 0, **flags: Any) -> Any:
    """Return a random problem.

    Args:
        kind: Its kind, as ``stochnet list`` names it.
        size: ``small``, which is solved exactly in seconds, or ``large``.
        seed: The same seed gives the same problem.
        flags: Changes to it, such as ``inflation=2``, as `read` takes them.
    """
    generators = catalogue.generators()
    if kind not in generators:
        raise unknown_name("generated kind", kind, generators)
    if size not in ("small", "large"):
        raise unknown_name("size", size, ["small", "large"])
    check_seed(seed)
    return adjusted(generators[kind](np.random.default_rng(seed), size), flags)


def adjusted(problem: Problem, flags: dict[str, Any]) -> Problem:
    """Apply the flags that no reader took, through the problem's ``replace`` method."""
    replace = getattr(problem, "replace", None)
    changes = take_keywords(flags, replace) if replace else {}
    if flags:
        names = ", ".join("--" + name.replace("_", "-") for name in flags)
        recasts = catalogue.recasts(problem.kind).items()
        takers = [f"--as {kind}" for kind, way in recasts if take_keywords(dict(flags), way)]
        hint = f"; it goes with {' or '.join(takers)}" if takers else ""
        raise InputError(f"{names} does not apply to this {problem.kind} problem{hint}")
    return replace(**changes) if replace and changes else problem


def take_keywords(flags: dict[str, Any], function: Callable[..., Any]) -> dict[str, Any]:
    """Move out of `flags` those that `function` takes by keyword."""
    parameters = inspect.signature(function).parameters.values()
    return {
        p.name: flags.pop(p.name)
        for p in parameters
        if p.kind is p.KEYWORD_ONLY and p.name in flags
    }
