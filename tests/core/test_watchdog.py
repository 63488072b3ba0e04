import _thread
import math
import threading
import time

import numba
import numpy as np
import pytest

import stochnet as sn
from stochnet.core import compiled  # noqa: F401 - mends numba
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, stems_from
from stochnet.core.watchdog import watchdog


@pytest.mark.parametrize(("cause", "seen"), [(OutOfTime, OutOfTime), (ValueError, SystemError)])
def test_a_time_limit_that_strikes_inside_a_kernel_stays_one(cause, seen):
    with pytest.raises(seen), watchdog(Run(sn.generate("steiner"))):
        raise SystemError("returned a result with an exception set") from cause()


def test_an_exception_that_python_drops_is_sent_again():
    dropped = []
    with pytest.raises(OutOfTime), watchdog(Run(sn.generate("steiner"), 0.3)):
        try:
            while True:
                pass
        except OutOfTime:
            dropped.append(True)
        for _ in range(3000):
            time.sleep(0.01)
    assert dropped


def test_ctrl_c_during_the_first_call_of_a_kernel_that_returns_two_arrays():
    @numba.njit(nogil=True)
    def two(array, has_begun):
        has_begun[0], total = True, 0.0
        for i in range(10_000_000):
            total += math.sin(i)
        array[0] = total
        return array, array

    def interrupt():
        while not has_begun[0]:
            time.sleep(0.001)
        _thread.interrupt_main()

    has_begun = np.zeros(1, dtype=bool)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises((KeyboardInterrupt, SystemError)) as caught:
        print(*two(np.zeros(1), has_begun))
        time.sleep(30)
    assert stems_from(caught.value, KeyboardInterrupt)
