"""Where HiGHS runs.

HiGHS looks for a stop request only now and then, and on a large model not for many seconds. A
thread cannot be killed, so large models go to a child process.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from stochnet.models.solver import highs_worker
from stochnet.models.solver.highs_worker import Calls, Worker

Messages = queue.SimpleQueue[tuple[Any, ...]]


class InThread:
    def __init__(self) -> None:
        self.messages = Messages()
        self.worker = Worker(self.messages.put)

    def solve(self, calls: Calls, integer: bool, seconds: float) -> None:
        self.worker.stop = False
        request = calls, integer, seconds
        threading.Thread(target=self.worker.solve, args=request, name="stochnet-solver").start()

    def stop(self) -> None:
        self.worker.stop = True

    def abandon(self) -> None:
        """It has been asked to stop, and a small model soon does."""

    def release(self) -> None:
        pass


class InChild:
    def __init__(self) -> None:
        self.messages, self._parent = Messages(), os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", highs_worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._requests: queue.SimpleQueue[tuple[Any, ...] | None] = queue.SimpleQueue()
        for task in (self._read, self._write):  # so that Ctrl-C never cuts a message in two
            threading.Thread(target=task, name="stochnet-solver-pipe", daemon=True).start()

    @classmethod
    def take(cls) -> "InChild":
        """Return the idle child, or a new one: starting takes a fifth of a second."""
        with suppress(IndexError):
            child = _idle.pop()
            if child._parent == os.getpid() and child.process.poll() is None:
                return child
        return cls()

    def solve(self, calls: Calls, integer: bool, seconds: float) -> None:
        self._requests.put(("solve", calls, integer, seconds))

    def stop(self) -> None:
        self._requests.put(("stop",))

    def abandon(self) -> None:
        if self._parent == os.getpid():
            self._requests.put(None)
            self.process.kill()
            self.process.wait()

    def release(self) -> None:
        if _idle or self.process.poll() is not None:
            self.abandon()
        else:
            self._requests.put(("forget",))
            _idle.append(self)

    def _write(self) -> None:
        assert self.process.stdin
        with suppress(OSError), self.process.stdin as pipe:
            while request := self._requests.get():
                pickle.dump(request, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self.process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("failed", "its process ended, perhaps for lack of memory"))


_idle: list[InChild] = []


@atexit.register
def _end_idle_children() -> None:
    while _idle:
        _idle.pop().abandon()
