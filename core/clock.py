"""The clock behind time limits and timings. It stands still while kernels compile."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class _Pauses(NamedTuple):
    depth: int = 0
    since: float = 0.0
    total: float = 0.0


class Clock:
    """Wall time less the time spent in pauses, which may nest, or overlap in several threads."""

    def __init__(self) -> None:
        self._pauses = _Pauses()  # replaced as a whole, so that reading needs no lock
        self._changing = threading.Lock()

    def now(self) -> float:
        depth, since, total = self._pauses
        return (since if depth else time.perf_counter()) - total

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
        with self._changing:
            depth, since, total = self._pauses
            self._pauses = _Pauses(depth + 1, since if depth else time.perf_counter(), total)

    def resume(self) -> None:
        with self._changing:
            depth, since, total = self._pauses
            if depth == 1:
                total += time.perf_counter() - since
            # A listener that is added while another thread compiles hears only the end.
            self._pauses = _Pauses(max(depth - 1, 0), since, total)

    def __reduce__(self) -> str:
        """Code that is sent to a worker must read that process's clock, not a copy of this one."""
        return "CLOCK"


CLOCK = Clock()
