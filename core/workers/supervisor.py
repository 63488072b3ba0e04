"""The process that starts a child for each job, and ends it at its limits.

It never solves anything, so it is safe to fork. On Linux it loads the modules and kernels that each
child needed, and the next child starts with them in a few milliseconds.
"""

import gc
import importlib
import multiprocessing
import os
import pickle
import signal
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil
from numba.core.registry import cpu_target

from stochnet.core import compiled
from stochnet.core.errors import unwritable
from stochnet.core.workers.child import run_job
from stochnet.core.workers.environment import environment
from stochnet.core.workers.jobs import Job, Outcome
from stochnet.core.workers.launcher import kill_family

_FORKS = sys.platform == "linux"
_POLL_SECONDS = 0.02
_POLLS_PER_CENSUS = 25
_MOST_LOADING_SECONDS = 900
_OUTPUT_BYTES = 4000


def main() -> None:
    """Answer each job on standard input with its outcome, until the parent is gone."""
    parent, described = int(sys.argv[1]), environment()
    with os.fdopen(os.dup(0), "rb") as jobs, os.fdopen(os.dup(1), "wb") as outcomes:
        os.dup2(2, 1)
        with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
            outcomes.write(pickle.dumps("ready"))
            outcomes.flush()
            if _FORKS:
                _load_the_usual()
            while True:
                private = [jobs.fileno(), outcomes.fileno()] if _FORKS else []
                outcome, loaded = _supervise(pickle.load(jobs), parent, private)
                pickle.dump(outcome._replace(environment=described), outcomes)
                outcomes.flush()
                if loaded and _FORKS:
                    _load(loaded)
        os._exit(0)


def _supervise(job: Job, parent: int, private: list[int]) -> tuple[Outcome, bytes]:
    context: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="stochnet-"))
            (log := Path(folder, "output")).touch()
        except OSError as error:
            return Outcome("crashed", str(unwritable("the run's temporary file", error))), b""
        listening, speaking = context.Pipe(duplex=False)
        stack.enter_context(listening)
        child = context.Process(target=run_job, args=(job.call, speaking, str(log), private))
        child.start()
        speaking.close()
        try:
            outcome, loaded = _watch(job, child, listening, parent)
        finally:
            kill_family(child.pid)
            child.join()
        with log.open("rb") as file:
            file.seek(max(0, log.stat().st_size - _OUTPUT_BYTES))
            return outcome._replace(output=file.read().decode(errors="replace").strip()), loaded


def _watch(job: Job, child: Any, pipe: Connection, parent: int) -> tuple[Outcome, bytes]:
    family, started = [psutil.Process(child.pid)], None
    loading = seconds = peak = 0.0
    outcome, loaded, polls = None, b"", 0
    while outcome is None:
        if not _is_parent(parent):
            raise EOFError
        try:
            message = pipe.recv() if pipe.poll(_POLL_SECONDS) else None
        except (EOFError, OSError):
            child.join(1)
            outcome = Outcome("crashed", _cause_of_death(child.exitcode))
            break
        if message is not None and started is None:
            started = time.monotonic()
        if isinstance(message, float):
            loading = min(message, _MOST_LOADING_SECONDS)
        seconds = 0.0 if started is None else max(0.0, time.monotonic() - started - loading)
        if (polls := polls + 1) % _POLLS_PER_CENSUS == 0:  # a solver may be a process of its own
            with suppress(psutil.Error):
                family[1:] = family[0].children(recursive=True)
        peak = max(peak, sum(map(_gigabytes, family)))
        if isinstance(message, tuple):
            outcome, loaded = message
            peak = max(peak, outcome.gigabytes or 0.0)
        elif seconds > job.seconds:
            outcome = Outcome("timeout", f"killed at the hard limit of {job.seconds:.3g} s")
        if peak > job.gigabytes:
            outcome = Outcome("out-of-memory", f"passed the limit of {job.gigabytes:.3g} GB")
    return outcome._replace(seconds=seconds, gigabytes=peak), loaded


def _is_parent(pid: int) -> bool:
    return psutil.pid_exists(pid) if sys.platform == "win32" else os.getppid() == pid


def _gigabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / 1e9
    except psutil.Error:
        return 0.0


def _cause_of_death(code: int | None) -> str:
    if code is not None and -code in list(signal.Signals):
        return f"the process was ended by {signal.Signals(-code).name}"
    return f"the process exited with the code {code}"


def _load_the_usual() -> None:
    """Load what nearly every job needs, or the first child would, and then this process again."""
    with suppress(Exception):
        importlib.import_module("stochnet.models.methods")
        cpu_target.target_context.refresh()


def _load(pickled: bytes) -> None:
    """Load what a child needed. Whatever fails here, the next child loads for itself."""
    with suppress(Exception):
        loaded = pickle.loads(pickled)
        for name in loaded.modules:
            with suppress(Exception):
                importlib.import_module(name)
        compiled.load_overloads(loaded.kernels)
    gc.freeze()  # so that a child's collector does not copy every page


if __name__ == "__main__":
    main()
