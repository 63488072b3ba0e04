"""Where compiled kernels are kept.

In a clone that is ``__pycache__``. An installed copy uses the user's cache folder instead: its own
may be read-only, pip would leave the files behind, and after an upgrade numba would not notice
that a kernel's callee has changed.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numba
import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]


@contextmanager
def caching() -> Iterator[bool]:
    """Point numba to our folder while a kernel is declared. Yields whether there is one."""
    if (_PACKAGE / "pyproject.toml").exists() and os.access(_PACKAGE, os.W_OK):
        yield True
        return
    theirs, folder = numba.config.CACHE_DIR, _folder()
    numba.config.CACHE_DIR = folder or theirs
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _folder() -> str | None:
    digest = hashlib.sha256()
    for layer in ("core", "problems", "models", "algorithms", "baselines"):
        for path in sorted((_PACKAGE / layer).rglob("*.py")):
            digest.update(path.read_bytes())
    base = numba.config.CACHE_DIR or platformdirs.user_cache_dir("stochnet", appauthor=False)
    folder = Path(base, digest.hexdigest()[:12])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None
