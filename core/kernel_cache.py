"""Compiled kernels on disk: a file for each, used only if it is whole and up to date.

In a clone they are kept in ``__pycache__``. An installed copy uses the user's cache folder instead:
its own may be read-only, and pip would leave the files behind.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize, sigutils

from stochnet.core.fingerprints import fingerprint

_PACKAGE = Path(__file__).resolve().parents[1]
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """Takes the place of numba's cache, which would run damaged machine code.

    A file starts with its seal: a checksum of the content and of the code that it was made from.
    """

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            stored = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal != self._seal(content):
            return None
        try:
            parts = pickle.loads(content)
        except (ImportError, AttributeError):  # it names a class that has moved
            return None
        return compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path, content = self._path(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        scratch = path.with_name(f"{uuid.uuid4().hex}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(self._seal(content) + content)
            scratch.replace(path)
        except OSError as error:
            _report_unkept(error.strerror)
        finally:
            with suppress(OSError):
                scratch.unlink()

    def _seal(self, content: bytes) -> bytes:
        made_from = f"{numba.__version__} {np.__version__} {fingerprint(self._function)}"
        return hashlib.sha256(made_from.encode() + content).digest()

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        arguments = tuple(sigutils.normalize_signature(signature)[0])
        closure = tuple(cell.cell_contents for cell in function.__closure__ or ())
        machine = (sys.implementation.cache_tag, codegen.magic_tuple(), numba.config.BOUNDSCHECK)
        variant = fingerprint((function.__qualname__, arguments, closure, machine))
        name = f"{function.__module__}.{function.__name__}".removeprefix("stochnet.")
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return _folder(Path(function.__code__.co_filename)) / f"{name}-{digest}.nbc"


def _folder(source: Path) -> Path:
    is_clone = (_PACKAGE / "pyproject.toml").exists() and os.access(_PACKAGE, os.W_OK)
    if is_clone and not numba.config.CACHE_DIR:
        return source.parent / "__pycache__"
    base = numba.config.CACHE_DIR or platformdirs.user_cache_dir("stochnet", appauthor=False)
    return Path(base, hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:12])


@cache
def _report_unkept(reason: str | None) -> None:
    logging.getLogger("stochnet").warning(
        f"The compiled kernels cannot be kept ({reason}), so the next run compiles them again. "
        "NUMBA_CACHE_DIR can name another folder for them."
    )
