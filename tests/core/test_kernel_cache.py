"""Kernels on disk are used only if they are whole and up to date."""

import errno
import importlib
import os
import pkgutil
import sys
from pathlib import Path

import numba
import pytest

import stochnet
from stochnet.core import compiled, kernel_cache
from stochnet.core.fingerprints import fingerprint

CALLER = """
from callee import doubled
from stochnet.core.compiled import kernel

@kernel
def answer(x):
    return doubled(x) + 1
"""
CALLEE = """
from stochnet.core.compiled import subroutine

FACTOR = 2

@subroutine
def doubled(x):
    return FACTOR * x
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load the two modules afresh, and return the answer and whether it came from the disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiled, "_kernels", {})

    def start(callee=CALLEE):
        for name, text in (("callee", callee), ("caller", CALLER)):
            monkeypatch.setitem(sys.modules, name, module := type(sys)(name))
            exec(text, vars(module))
        return module.answer(10), bool(module.answer.stats.cache_hits)

    return start


def flipped(content):
    middle = content.index(b"\x7fELF") + 80 if b"\x7fELF" in content else len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda c: b"", lambda c: c[: len(c) // 2], lambda c: c[::-1], flipped]
)
def test_a_damaged_file_is_rebuilt(start, tmp_path, damage):
    assert start() == (21, False)
    [path] = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [(21, False), (21, True)]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("FACTOR * x", "FACTOR + x", (13, False)),
        ("FACTOR = 2", "FACTOR = 3", (31, False)),
        ("FACTOR = 2", "FACTOR = 2\nUNUSED = 3", (21, True)),
    ],
)
def test_a_change_in_another_file_is_noticed(start, tmp_path, old, new, expected):
    start()
    assert start(CALLEE.replace(old, new)) == expected
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_full_disk_is_no_failure(start, tmp_path, monkeypatch, caplog):
    def half_written(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    kernel_cache._report_unkept.cache_clear()
    monkeypatch.setattr(Path, "write_bytes", half_written)
    assert start() == (21, False)
    assert "cannot be kept (No space left" in caplog.text
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_no_fingerprint_holds_an_address():
    """Such a kernel would be compiled again in every process."""
    for layer in ("core", "problems", "algorithms", "baselines"):
        package = importlib.import_module(f"{stochnet.__name__}.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    assert len(compiled._kernels) > 50
    assert [name for name, one in compiled._kernels.items() if " at 0x" in fingerprint(one)] == []
