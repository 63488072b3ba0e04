"""Text files as people save them: reading with line numbers, and writing atomically."""

import codecs
import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from stochnet.core.errors import InputError

PathLike = str | os.PathLike[str]

MOST_BYTES = 2**30
MOST_NODES = 20_000_000
FALLBACK_ENCODING = "cp1252"

_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        with Path(path).open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            content = (gzip.GzipFile(fileobj=file) if packed else file).read(MOST_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip archive is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"the content is larger than the limit of {MOST_BYTES >> 20} MiB")
    return content


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text with its line ends unified, and the encoding that was used.

    A byte-order mark decides, then `encoding`; otherwise it is UTF-8, UTF-16 or Windows-1252.
    """
    marked = [name for mark, name in _MARKS if content.startswith(mark)]
    for name in marked[:1] or ([encoding] if encoding else _likely_encodings(content)):
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(f"unknown encoding {name!r}; try one like cp1250 or utf-8") from None
        if "\0" not in text:
            return re.sub("\r\n?", "\n", text).removesuffix("\x1a"), name
    if marked or encoding:
        raise InputError(f"this is not a text file in {[*marked, encoding][0]}")
    raise InputError(
        "this is not a text file in UTF-8, UTF-16 or Windows-1252; "
        "for another code page, give --encoding"
    )


def _likely_encodings(content: bytes) -> list[str]:
    """Unmarked UTF-16 shows itself by a zero in most pairs of bytes."""
    for name, high in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if len(high) > 4 and 2 * high.count(0) > len(high):
            return [name]
    return ["utf-8", FALLBACK_ENCODING]


class Line(NamedTuple):
    """The words of one line, which knows its number for error messages."""

    number: int
    words: list[str]

    @property
    def key(self) -> str:
        return self.words[0].lower()

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def expect(self, layout: str) -> None:
        """Check that the line has as many words as the example `layout`."""
        if len(self.words) != len(layout.split()):
            raise self.error(f"expected {layout!r}, found {' '.join(self.words)[:60]!r}")

    def integer(self, position: int, what: str, low: int, high: int) -> int:
        word = self.words[position]
        if not (word.isascii() and word.isdigit() and len(word) < 20 and low <= int(word) <= high):
            raise self.error(f"{what} must be a whole number from {low} to {high}, not {word!r}")
        return int(word)

    def real(self, position: int, what: str, *, signed: bool = False) -> float:
        word = self.words[position]
        try:
            number = float(word)
        except ValueError:
            number = float("nan")
        if not abs(number) < float("inf") or "_" in word:
            raise self.error(f"{what} must be a finite number, not {word!r}")
        if number < 0 and not signed:
            raise self.error(f"{what} must not be negative, but is {word}")
        return number


def lines(text: str) -> Iterator[Line]:
    """Yield the lines that are not blank."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.split():
            yield Line(number, words)


def positions_in(rows: Iterable[Line], skip: int = 0) -> dict[Hashable, tuple[float, float]]:
    """Read ``node x y`` after `skip` words of each line. If one is faulty, return nothing."""
    positions: dict[Hashable, tuple[float, float]] = {}
    try:
        for line in rows:
            line.expect("key " * skip + "node x y")
            x, y = (line.real(skip + axis, "a coordinate", signed=True) for axis in (1, 2))
            positions[line.integer(skip, "a node", 0, MOST_NODES)] = x, y
    except InputError:
        return {}
    return positions


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` once the block has succeeded."""
    target = Path(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    target = target.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".stochnet-") as folder:
            scratch = Path(folder, Path(path).name)
            yield scratch
            scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
