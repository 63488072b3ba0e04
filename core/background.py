"""Long compiled loops that still stop at the time limit, and on Ctrl-C."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from stochnet.core.arrays import Mask
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime

T = TypeVar("T")


def stoppable(run: Run, work: Callable[[Mask], T]) -> T:
    """Call ``work(stop)`` in a thread, and set ``stop[0]`` when `run` expires.

    Python sees no signal while a kernel runs in its main thread, so that thread only waits.
    """
    stop = np.zeros(1, dtype=np.bool_)
    with ThreadPoolExecutor(1, "stochnet-kernel") as pool:
        future = pool.submit(work, stop)
        try:
            while not run.expired and not wait([future], 0.05).done:
                pass
        finally:
            stopped = stop[0] = not future.done()
    if stopped:
        raise OutOfTime
    return future.result()
