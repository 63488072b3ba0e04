"""Files as people save them: unpacking and decoding, and writing atomically."""

import codecs
import gzip
import io
import os
import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from stochnet.core.errors import InputError, TooLargeError, unwritable

PathLike = str | os.PathLike[str]

MOST_BYTES = 2**30
MOST_PACKING = 100
"""How many times its own size an archive may unpack to, beyond the first few megabytes."""
FALLBACK_ENCODING = "cp1252"
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"

_GZIP = b"\x1f\x8b"
_CHUNK = 2**20
_FREELY_PACKED = 2**24
_FENCE = re.compile(r"```[\w ]*+(?=\n)")  # copied from a Markdown page
_ODD_SPACE = re.compile(rf"""("(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?)|[\xa0\u202f{INVISIBLE}]""")
_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


_inputs: set[Path | tuple[int, ...]] = set()
"""The files that problems were read from: by name, as they may be edited, and by identity."""
_written: set[tuple[int, ...]] = set()


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    with _reading():
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            content = _whole(file)
        if content.startswith(_GZIP):
            packed = io.BytesIO(content)
            content = _whole(gzip.GzipFile(fileobj=packed), packed)
    return content


def read_start(path: PathLike, count: int) -> bytes:
    """Return the first bytes of what `read_bytes` would."""
    with _reading(), Path(path).open("rb") as file:
        return (gzip.GzipFile(fileobj=file) if file.peek().startswith(_GZIP) else file).read(count)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip archive is damaged ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError as error:  # a name that no file can have
        raise InputError(f"cannot be read: {error}") from None


def _whole(file: IO[bytes] | gzip.GzipFile, packed: IO[bytes] | None = None) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        check_size(content.tell(), packed.tell() if packed else None)
    return content.getvalue()


def check_size(size: int, packed_size: int | None = None) -> None:
    if size > MOST_BYTES:
        raise TooLargeError(f"the content is larger than the limit of {MOST_BYTES >> 20} MiB")
    if packed_size is not None and size > _FREELY_PACKED + MOST_PACKING * packed_size:
        raise TooLargeError(
            f"the archive unpacks to more than the limit of {MOST_PACKING} times its size; "
            "if it is real data, unpack it, or save the sheet as CSV"
        )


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
        except (LookupError, TypeError, ValueError):
            raise InputError(f"unknown encoding {name!r}; try one like cp1250 or utf-8") from None
        if "\0" not in text:
            return _tidied(text), name
    if marked or encoding:
        raise InputError(f"this is not a text file in {[*marked, encoding][0]}")
    raise InputError(
        "this is not a text file in UTF-8, UTF-16 or Windows-1252; "
        "for another code page, give --encoding"
    )


def _tidied(text: str) -> str:
    """Drop what programs put around a text, and leave each line its number."""
    text = re.sub("\r\n?", "\n", text).lstrip("\ufeff").removesuffix("\x1a")
    if (fence := _FENCE.match(text)) and (body := text.rstrip()).endswith("\n```"):
        return body[fence.end() : -3]
    return text


def _likely_encodings(content: bytes) -> list[str]:
    """Unmarked UTF-16 shows itself by a zero in most pairs of bytes."""
    for name, high in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[:400:2])):
        if len(high) > 4 and 2 * high.count(0) > len(high):
            return [name]
    return ["utf-8", FALLBACK_ENCODING]


def with_plain_spaces(text: str) -> str:
    """Outside quotes, replace the no-break spaces with which a page or a word processor indents."""
    return text if text.isascii() else _ODD_SPACE.sub(lambda match: match[1] or " ", text)


def protect(path: PathLike) -> None:
    """Keep `replacing` from overwriting a file that a problem was read from."""
    with suppress(OSError):
        _inputs.update([Path(path).resolve(), _identity(path)])


def is_protected(path: PathLike) -> bool:
    return Path(path).is_file() and not _inputs.isdisjoint([Path(path).resolve(), _identity(path)])


def refuse_inputs(path: PathLike, inputs: Iterable[object]) -> None:
    """Refuse an output that is one of the `inputs`, most of which need not name a file."""
    for source in inputs:
        with suppress(OSError):
            if isinstance(source, str | os.PathLike) and Path(path).samefile(source):
                raise _overwriting(path)


def _overwriting(path: PathLike) -> InputError:
    return InputError(f"{path}: this is an input, and will not be overwritten")


def is_own(path: PathLike) -> bool:
    """Whether this process wrote the file, and nothing has changed it since."""
    return Path(path).is_file() and _identity(path) in _written


def _identity(path: PathLike) -> tuple[int, ...]:
    status = Path(path).stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def replacing(path: PathLike, *, updating: bool = False) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` once the block has succeeded.

    Only with `updating` may that be a file from which a problem was read.
    """
    target = Path(path)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    if not updating and is_protected(target):
        raise _overwriting(path)
    target = target.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".stochnet-") as folder:
            scratch = Path(folder, Path(path).name)
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())  # some file systems report a lack of space only now
            scratch.replace(target)
        _inputs.discard(target)
        _written.add(_identity(target))
    except OSError as error:
        raise unwritable(path, error) from None
