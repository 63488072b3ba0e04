"""The process in which one job runs."""

import builtins
import faulthandler
import multiprocessing
import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from stochnet.core import compiled
from stochnet.core.clock import CLOCK
from stochnet.core.errors import InputError, StochnetError
from stochnet.core.workers.jobs import Outcome, is_installed, pack

_HEARTBEAT_SECONDS = 0.1


class Loaded(NamedTuple):
    """The code that a job had to load, which the next child can inherit."""

    modules: list[str]
    kernels: list[compiled.Overload]


def run_job(call: bytes, pipe: Connection, log: str, inherited: list[int]) -> None:
    """Send the seconds spent loading code as they grow, then the outcome and what was loaded."""
    for descriptor in inherited:
        os.close(descriptor)
    _print_to(log)
    modules, kernels = set(sys.modules), set(compiled.overloads())
    _stop_the_clock_for_imports()
    sending, paused_before = threading.Lock(), CLOCK.paused

    def keep_in_touch() -> None:
        supervisor = multiprocessing.parent_process()
        assert supervisor is not None
        with suppress(OSError):
            while supervisor.is_alive():
                with sending:
                    pipe.send(CLOCK.paused - paused_before)
                supervisor.join(_HEARTBEAT_SECONDS)
        os._exit(1)

    heartbeat = threading.Thread(target=keep_in_touch, daemon=True)
    heartbeat.start()
    outcome = _outcome(call)
    with suppress(OSError):  # a full disk may cost the printed text, but not the outcome
        sys.stdout.flush()
    loaded = Loaded(
        [name for name in list(sys.modules) if name not in modules and is_installed(name)],
        [overload for overload in compiled.overloads() if overload not in kernels],
    )
    with sending:
        pipe.send((outcome._replace(gigabytes=_peak_gigabytes()), pickle.dumps(loaded)))
    heartbeat.join()  # the supervisor ends this process, with any that it has started


def _outcome(call: bytes) -> Outcome:
    try:
        return Outcome("returned", pickled=pack(pickle.loads(call)()))
    except MemoryError:
        return Outcome("out-of-memory", "the system refused more memory")
    except BaseException as error:
        if isinstance(error, StochnetError):
            message = str(error)
        else:
            with suppress(OSError):
                traceback.print_exc()
            frames = traceback.extract_tb(error.__traceback__)
            message = f"{frames[-1].filename}: line {frames[-1].lineno}: {error!r}"
        try:
            return Outcome("raised", message, pack(error))
        except InputError:
            return Outcome("raised", message)


def _print_to(log: str) -> None:
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    faulthandler.enable()


def _stop_the_clock_for_imports() -> None:
    """Otherwise the first run of a method pays for the packages that it imports."""
    plain_import = builtins.__import__

    def untimed_import(name: str, *arguments: Any, **keywords: Any) -> Any:
        if name in sys.modules:
            return plain_import(name, *arguments, **keywords)
        with CLOCK.stopped():
            return plain_import(name, *arguments, **keywords)

    builtins.__import__ = untimed_import


def _peak_gigabytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
