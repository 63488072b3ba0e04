"""Loading on first use, made safe for threads.

Python locks each module by itself. Two threads that enter a package by different modules can
therefore deadlock, or be handed one that is half loaded. So our own modules load under one lock.
That cannot cover what numba and Pyomo import as they work, so a process with several threads loads
the shared packages beforehand. A process with one thread loads only what it uses.
"""

import functools
import importlib
import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from types import ModuleType
from typing import Any

from stochnet.core.clock import CLOCK

SHARED_PACKAGES = (
    "networkx",
    "scipy.linalg",
    "scipy.sparse",
    "scipy.sparse.csgraph",
    "scipy.spatial",
    "scipy.spatial.distance",
    "scipy.special",
    "scipy.cluster.hierarchy",
    "stochnet.core.compiled",
    "stochnet.models.methods",
)
"""What building or solving a problem may reach through a plain ``import`` in a function."""

_LOADING = threading.RLock()
_prepared = threading.Event()


def load(module: str) -> ModuleType:
    """Import `module`, while no other thread loads one. That takes nothing from a time limit."""
    prepare_for_threads()
    with nullcontext() if module in sys.modules else CLOCK.stopped(), _LOADING:
        return importlib.import_module(module)


def prepare_for_threads() -> None:
    """If the program has other threads, load now what they might import at the same time."""
    if _prepared.is_set() or sum(map(_is_the_programs, threading.enumerate())) < 2:
        return
    with CLOCK.stopped(), _LOADING:
        for module in SHARED_PACKAGES:
            importlib.import_module(module)
    _prepared.set()


def prepared_for_threads(function: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a function that may be a thread's first call, and that loads nothing by `load`."""

    @functools.wraps(function)
    def prepared(*arguments: Any, **keywords: Any) -> Any:
        prepare_for_threads()
        return function(*arguments, **keywords)

    return prepared


def _is_the_programs(thread: threading.Thread) -> bool:
    """Our own threads, such as the watchdog and the progress line, import nothing."""
    home = str(getattr(getattr(thread, "_target", None), "__module__", ""))
    return not (thread.name.startswith("stochnet") or home.startswith("stochnet."))
