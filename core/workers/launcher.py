"""A thread's own supervisor process, and the call that hands it a job."""

import os
import pickle
import subprocess
import sys
import threading
import weakref
from contextlib import suppress

import psutil

from stochnet.core.errors import SolverError
from stochnet.core.workers.jobs import Job, Outcome

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_of_thread = threading.local()


class Launcher:
    """Starts a supervisor, and another if that one dies."""

    def __init__(self) -> None:
        self._closed = False
        self._start()

    def _start(self) -> None:
        search_path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-Pm", "stochnet.core.workers.supervisor", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": search_path},
            start_new_session=True,  # Ctrl-C is for the caller, who then closes this
        )
        self._stop = weakref.finalize(self, _end, self._process)
        self._is_ready = False

    def wait_until_ready(self) -> None:
        assert self._process.stdout is not None
        if not self._is_ready:
            try:
                # A start-up hook of the user's may print before the supervisor can prevent it.
                heard, greeting = b"", pickle.dumps("ready")
                while not heard.endswith(greeting):
                    heard += self._process.stdout.read(1) or self._fail()
            except ValueError:
                self._fail()
            self._is_ready = True

    def _fail(self) -> bytes:
        raise SolverError("a worker process could not be started")

    def attempt(self, job: Job) -> Outcome:
        if self._process.poll() is not None and not self._closed:
            self._stop()
            self._start()
        self.wait_until_ready()
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._stop()
            return Outcome("crashed", "the process that watched the run was ended")

    def close(self) -> None:
        self._closed = True
        self._stop()

    def adopt(self) -> None:
        """Serve the calling thread's attempts."""
        _of_thread.launcher = self


def attempt(job: Job) -> Outcome:
    """Run `job` in a new process on this machine."""
    if not hasattr(_of_thread, "launcher"):
        Launcher().adopt()
    return _of_thread.launcher.attempt(job)


def kill_family(pid: int) -> None:
    """Kill a process and its descendants."""
    with suppress(psutil.Error):
        head = psutil.Process(pid)
        for process in [head, *head.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()


def _end(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        kill_family(process.pid)
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            assert pipe is not None
            pipe.close()
