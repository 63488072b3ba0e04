"""The results file: a header, then a line of JSON for each run, appended as it ends."""

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from stochnet.benchmarking.rows import Row
from stochnet.core.errors import InputError, located, unwritable
from stochnet.core.registry import present_name
from stochnet.instances.json_files import check_header
from stochnet.instances.notes import warn
from stochnet.instances.text import PathLike, decode, read_bytes, read_start

FORMAT, VERSION = "stochnet-bench", 1

_START = 200
_HEADER = json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n"


def is_results_file(path: PathLike) -> bool:
    try:
        return f'"{FORMAT}"'.encode() in read_start(path, _START).replace(b"\0", b"")  # or UTF-16
    except InputError:
        return False


def read_rows(path: PathLike) -> list[Row]:
    """Return each run's latest row, without those of an instance that has since changed."""
    with located(path):
        content = decode(read_bytes(path))[0].encode()
        rows = list(_rows(file := io.BytesIO(content)))
    if file.read():
        last = content.count(b"\n") + 1
        warn(f"{path}: line {last} is cut short, and its run is left out")
    digests = {(row.group, row.instance): row.digest for row in rows}
    readable = {row.instance for row in rows if row.digest}
    latest = {
        row.slot: row
        for row in rows
        if row.digest == digests[row.group, row.instance]
        and (row.digest or row.instance not in readable)
    }
    return list({_once_if_renamed(row): row for row in latest.values()}.values())


def _once_if_renamed(row: Row) -> tuple[object, ...]:
    """A run that was resumed under its method's other name is stored under both, and is one run."""
    label = present_name(row.label) if row.label else None
    return row.group, row.instance, row.key, row.seed, label


@contextmanager
def opened(path: PathLike | None) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """Yield the rows so far, and a function that adds one. No other study can open the file."""
    if path is None:
        yield [], lambda row: None
        return
    try:
        file = Path(path).open("a+b")  # noqa: SIM115 - closed below
    except OSError as error:
        raise unwritable(path, error) from None

    def append(line: bytes) -> None:
        # Past the buffer, which would try a failed write again when the file is closed.
        descriptor = file.fileno()
        whole = os.fstat(descriptor).st_size
        try:
            while line:
                line = line[os.write(descriptor, line) :]
            os.fsync(descriptor)
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(descriptor, whole)
            advice = "its runs so far are kept, and the same command goes on from them"
            raise InputError(f"{unwritable(path, error)}; {advice}") from None

    with file:
        with located(path):
            _lock(file)
            file.seek(0)
            rows = list(_rows(file))
        file.truncate(file.tell())  # drops a line that a kill cut short
        if file.tell() == 0:
            append(_HEADER)
        elif file.seek(-1, os.SEEK_END) and file.read(1) != b"\n":
            append(b"\n")
        yield rows, lambda row: append(json.dumps(row.stored(), allow_nan=False).encode() + b"\n")


def _rows(file: IO[bytes]) -> Iterable[Row]:
    """Yield the rows, and leave the file at the end of the last whole one."""
    lines = enumerate(iter(file.readline, b""), 1)
    header = next((line for _, line in lines if line.strip()), b"")[:_START]
    if _HEADER.startswith(header) and header != _HEADER:
        file.seek(0)
        return
    try:
        described = json.loads(header)
    except ValueError:
        described = None
    if not isinstance(described, dict) or described.get("format") != FORMAT:
        raise InputError(
            "this is no results file of a study as stochnet writes it, and will not be overwritten"
        )
    check_header(described, FORMAT, VERSION)
    for number, line in lines:
        try:
            if line.strip():
                yield _checked(Row.from_stored(json.loads(line)))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            if line.endswith(b"\n"):
                raise InputError(f"line {number} is damaged; delete it to run it again") from None
            file.seek(-len(line), os.SEEK_CUR)
            return


def _checked(row: Row) -> Row:
    """Raise a TypeError if a hand has changed a field that the tables rely on."""
    if not (
        all(isinstance(x, str | None) for x in (row.label, row.digest))
        and isinstance(row.seed, int | None)
        and isinstance(row.machine, dict)
        and all(isinstance(note, str) for note in row.notes)
    ):
        raise TypeError("a field has the wrong type")
    return row


def _lock(file: IO[bytes]) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another study is writing to this file") from None
        except OSError:  # some network file systems have no locks
            pass
