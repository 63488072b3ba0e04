"""The clock behind time limits and timings. It stands still while kernels compile."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """Wall time less the time spent in pauses, which may nest."""

    def __init__(self) -> None:
        self._depth = 0
        self._paused_at = 0.0
        self._paused_for = 0.0

    def now(self) -> float:
        return (self._paused_at if self._depth else time.perf_counter()) - self._paused_for

    @property
    def paused(self) -> float:
        """The seconds spent in pauses so far."""
        return time.perf_counter() - self.now()

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def pause(self) -> None:
        if not self._depth:
            self._paused_at = time.perf_counter()
        self._depth += 1

    def resume(self) -> None:
        if self._depth == 1:
            self._paused_for += time.perf_counter() - self._paused_at
        self._depth -= 1

    def __reduce__(self) -> str:
        """Code that is sent to a worker must read that process's clock, not a copy of this one."""
        return "CLOCK"


CLOCK = Clock()
