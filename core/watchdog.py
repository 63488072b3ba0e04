"""A time limit for plain Python code that never looks at the clock, such as Pyomo's."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, stems_from

_POLL_SECONDS = 0.05
_REPEAT_SECONDS = 0.5
"""Python drops an exception that lands in a finaliser, so it may have to be sent again."""


@contextmanager
def watchdog(run: Run) -> Iterator[None]:
    """Raise `OutOfTime` inside the block as soon as `run` expires.

    The exception is sent from a second thread, since alarm signals work neither on Windows nor
    outside the main thread.
    """
    if run.expired:
        raise OutOfTime
    send = ctypes.pythonapi.PyThreadState_SetAsyncExc
    target = ctypes.c_ulong(threading.get_ident())
    left = threading.Event()
    sending = threading.Lock()

    def watch() -> None:
        pause = _POLL_SECONDS
        while not left.wait(pause):
            with sending:
                if run.expired and not left.is_set():
                    send(target, ctypes.py_object(OutOfTime))
                    pause = _REPEAT_SECONDS

    try:
        threading.Thread(target=watch, daemon=True).start()  # an outer watchdog may strike here
        yield
    except SystemError as error:  # how the exception arrives from a compiled kernel
        if stems_from(error, OutOfTime):
            raise OutOfTime from None
        raise
    finally:
        try:
            with sending:
                left.set()
        finally:  # the exception may land just here
            left.set()
