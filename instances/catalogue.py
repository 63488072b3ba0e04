"""The file formats, recasts and generators that this package's modules register."""

import os
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

import numpy as np

from stochnet.core import registry
from stochnet.core.errors import InputError
from stochnet.core.problem import Problem
from stochnet.instances.notes import opened, warn
from stochnet.instances.text import FALLBACK_ENCODING, PathLike, decode, read_bytes
from stochnet.instances.words import Words

Size = Literal["small", "large"]
Generator = Callable[[np.random.Generator, Size], Problem]
R = TypeVar("R", bound=Callable[..., Problem])
G = TypeVar("G", bound=Generator)

_HEAD = 20_000


class AmbiguousFormatError(InputError):
    """The content fits several formats, so no later one may take it."""


class Source:
    """A file being read."""

    def __init__(
        self, path: PathLike, encoding: str | None = None, decimal: str | None = None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected a file's path, not {type(path).__name__}")
        self.path, self._encoding, self._decimal = Path(path), encoding, decimal
        self.content = read_bytes(path)
        opened(self.path)

    @cached_property
    def _decoded(self) -> tuple[str, str]:
        return decode(self.content, self._encoding)

    @property
    def text(self) -> str:
        return self._decoded[0]

    @cached_property
    def words(self) -> Words:
        return Words(self.text, self._decimal)

    @cached_property
    def head(self) -> Words:
        """The beginning, for recognising a format."""
        return Words(self.text[:_HEAD])

    def has_line(self, start: str) -> bool:
        """Whether a line matches a pattern, in which a space stands for any gap between words."""
        pattern = start.replace(" ", r"[^\w\n]++")
        return re.search(rf"(?im)^[^\w\n#%/]*+{pattern}", self.text) is not None

    def unless_utf8(self, encoding: str | None) -> Self:
        """Take `encoding` for a file that may as well be one that we wrote."""
        try:
            self.content.decode()
        except UnicodeError:
            self._encoding = encoding
        return self

    def warn_if_guessed(self) -> None:
        """Name a word whose spelling rests on a guess at the code page, if there is one."""
        if self._encoding or self._decoded[1] != FALLBACK_ENCODING:
            return
        if word := re.search(r"\w{0,20}[^\x00-\x7f\xa0]\w{0,20}", self.text):
            warn(
                f"{self.path.name} is not UTF-8, and is read as Windows-1252; "
                f"if {word[0]!r} is misspelled, give --encoding"
            )


@dataclass(frozen=True)
class Format:
    recognises: Callable[[Any], object]
    read: Callable[..., Problem]
    """Takes the source, and by keyword any flags that it needs while reading."""
    takes: Collection[str] = ()
    """The flags that `read` takes beyond those in its signature."""
    last_resort: bool = False
    """Whether it recognises so much that the other formats must be tried first."""
    unmarked: bool = False
    """Whether only the shape of its numbers tells it, so that formats with keywords go first."""


_formats: dict[str, Format] = {}
_converters: dict[str, Format] = {}
_recasts: dict[tuple[str, str], Callable[..., Problem]] = {}
_generators: dict[str, Generator] = {}


def reader(
    name: str,
    recognises: Callable[[Source], object],
    *,
    takes: Collection[str] = (),
    last_resort: bool = False,
    unmarked: bool = False,
) -> Callable[[R], R]:
    def register(read: R) -> R:
        _formats[name] = Format(recognises, read, takes, last_resort, unmarked)
        return read

    return register


def converter(
    name: str, recognises: Callable[[Any], object], *, takes: Collection[str] = ()
) -> Callable[[R], R]:
    """Register a reader of Python objects, such as data frames."""

    def register(read: R) -> R:
        _converters[name] = Format(recognises, read, takes)
        return read

    return register


def recast(source: type[Problem], target: type[Problem]) -> Callable[[R], R]:
    """Register ``function(problem, *, flags)``, by which `source` files serve ``--as`` `target`."""

    def register(function: R) -> R:
        _recasts[source.kind, target.kind] = function
        return function

    return register


def generator(problem_type: type[Problem]) -> Callable[[G], G]:
    def register(generate: G) -> G:
        _generators[problem_type.kind] = generate
        return generate

    return register


def formats() -> dict[str, Format]:
    registry.import_layer("instances")
    return dict(sorted(_formats.items()))


def converters() -> dict[str, Format]:
    registry.import_layer("instances")
    return dict(sorted(_converters.items()))


def recasts(kind: str) -> dict[str, Callable[..., Problem]]:
    """Return the other kinds that a file of this kind can serve."""
    registry.import_layer("instances")
    return {target: way for (source, target), way in sorted(_recasts.items()) if source == kind}


def generators() -> dict[str, Generator]:
    registry.import_layer("instances")
    return dict(sorted(_generators.items()))
