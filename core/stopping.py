"""How a run's limit reaches code that has no `Run` at hand, and kernels that Python cannot stop.

Stopping is cooperative: code ends where it looks at the clock. Only Pyomo is ever interrupted.
"""

import os
import signal
import socket
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

from stochnet.core.arrays import Mask

T = TypeVar("T")

GRACE_SECONDS = 0.6
"""How long after the limit a method may still hand in what it has."""

_POLL_SECONDS = 0.02


class OutOfTime(BaseException):
    """Ends a run at its time limit. Like KeyboardInterrupt, it passes ``except Exception``."""


class Deadline(Protocol):
    @property
    def overrun(self) -> float:
        """The seconds since the limit or Ctrl-C; negative before."""


_enforced: ContextVar[tuple[Deadline, float] | None] = ContextVar("enforced", default=None)


def checkpoint(grace: float = 0.0) -> None:
    """`Run.check` for the run that is being enforced, if any. Call it in every long loop.

    Code that checks a plan which was found at the limit should allow `GRACE_SECONDS`.
    """
    if (limit := _enforced.get()) and limit[0].overrun >= max(limit[1], grace):
        raise OutOfTime


@contextmanager
def enforcing(deadline: Deadline | None, grace: float = 0.0) -> Iterator[None]:
    """Let `checkpoint` raise from `grace` seconds after `deadline`; with None, never."""
    token = _enforced.set(None if deadline is None else (deadline, grace))
    try:
        yield
    finally:
        _enforced.reset(token)


def enforced_deadline() -> tuple[Deadline | None, float]:
    return _enforced.get() or (None, 0.0)


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.lock = threading.RLock()


_per_thread = _PerThread()


def users_code_lock() -> AbstractContextManager[Any]:
    """This thread holds it while it runs a user's function."""
    return _per_thread.lock


def call_users(function: Callable[..., T], *arguments: Any) -> T:
    """Call a user's function, if there is time. Once begun, it runs to its end."""
    checkpoint()
    with _per_thread.lock:
        token = _enforced.set(None)
        try:
            return function(*arguments)
        finally:
            _enforced.reset(token)


class _Alarm:
    """A thread that raises the flags that kernels poll.

    Python handles a signal only between kernels, so the thread hears of Ctrl-C by a socket.
    """

    def __init__(self) -> None:
        self._flags: weakref.WeakKeyDictionary[Deadline, Mask] = weakref.WeakKeyDictionary()
        self._lock, self._is_running = threading.Lock(), False
        self._listener: Callable[[], None] | None = None
        self._reader: socket.socket | None = None
        self._heard = bytearray()

    def watch(self, deadline: Deadline, flag: Mask) -> None:
        with self._lock:
            self._flags[deadline] = flag
            if not self._is_running:
                threading.Thread(target=self._work, name="stochnet-alarm", daemon=True).start()
                self._is_running = True

    @contextmanager
    def hearing_ctrl_c(self, listener: Callable[[], None]) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if not (is_main and is_usual) or self._listener:
            yield
            return
        reader, writer = socket.socketpair()
        with reader, writer:
            reader.setblocking(False)
            writer.setblocking(False)
            earlier = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
            try:
                self._listener, self._reader = listener, reader
                yield
            finally:
                signal.set_wakeup_fd(earlier)
                with self._lock:
                    self._listener = None
                    self._listen()
                    heard, self._reader, self._heard = self._heard, None, bytearray()
                if heard and earlier >= 0:  # an event loop waits for these signals
                    with suppress(OSError):
                        os.write(earlier, heard)

    def _listen(self) -> None:
        with suppress(BlockingIOError):
            self._heard += (signals := self._reader.recv(4096) if self._reader else b"")
            if self._listener and signal.SIGINT in signals:
                self._listener()

    def _work(self) -> None:
        while self._raise_flags():
            time.sleep(_POLL_SECONDS)

    def _raise_flags(self) -> bool:
        with self._lock:
            self._listen()
            for deadline, flag in list(self._flags.items()):
                if deadline.overrun >= 0:
                    flag[0] = True
                    del self._flags[deadline]
            self._is_running = bool(self._flags)
            return self._is_running


ALARM = _Alarm()
if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=ALARM.__init__)  # type: ignore[misc]


def stems_from(error: BaseException | None, cause: type[BaseException]) -> bool:
    while error is not None and not isinstance(error, cause):
        error = error.__cause__
    return error is not None
