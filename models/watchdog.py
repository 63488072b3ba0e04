"""Time limits inside Pyomo, which never looks at the clock.

Our builders look at it between components. One component may take many seconds, and so may Pyomo's
compiler, so there an exception is thrown into the thread as a last resort. It never reaches users'
code, whose ``finally`` blocks it could cut short.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, checkpoint, stems_from, users_code_lock

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.15
"""How long a builder has to reach a checkpoint by itself."""
_REPEAT_SECONDS = 0.5
"""Python drops an exception that lands in a finaliser, so it may have to be sent again."""


class Model(pyo.ConcreteModel):
    """A `ConcreteModel` that stops being built once the enforced run has expired."""

    def add_component(self, name: str, component: Any) -> None:
        checkpoint()
        super().add_component(name, component)


@contextmanager
def watchdog(run: Run) -> Iterator[None]:
    """Enforce `run` on a block of our own code and Pyomo's.

    The exception is sent from a second thread, since alarm signals work neither on Windows nor
    outside the main thread.
    """
    run.check()
    send = ctypes.pythonapi.PyThreadState_SetAsyncExc
    target = ctypes.c_ulong(threading.get_ident())
    left, sending = threading.Event(), users_code_lock()

    def watch() -> None:
        pause = _POLL_SECONDS
        while not left.wait(pause):
            if run.overrun > _PATIENCE_SECONDS:
                with sending:
                    if not left.is_set():
                        send(target, ctypes.py_object(OutOfTime))
                        pause = _REPEAT_SECONDS

    with run.enforced():
        try:
            threading.Thread(target=watch, daemon=True).start()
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
