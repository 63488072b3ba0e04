import _thread
import math
import sys
import threading
import time

import numba
import numpy as np
import pytest

import stochnet as sn
from stochnet.core import compiled  # noqa: F401 - mends numba
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime, call_users, stems_from
from stochnet.models.formulation import Formulation, find_formulation
from stochnet.models.watchdog import watchdog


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
        sys._clear_type_cache()
        _thread.interrupt_main()

    has_begun = np.zeros(1, dtype=bool)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises((KeyboardInterrupt, SystemError)) as caught:
        print(*two(np.zeros(1), has_begun))
        time.sleep(30)
    assert stems_from(caught.value, KeyboardInterrupt)


def slow_to_end(run, trace):
    """A user's code, which outlasts the limit inside a ``try``."""
    try:
        run.interrupt()
        while run.overrun < 0.4:
            time.sleep(0.01)
        trace.append("body")
    finally:
        trace.append("cleanup")


def test_a_users_function_is_never_cut_short_but_not_called_again():
    run, trace = Run(sn.generate("steiner")), []
    with pytest.raises(OutOfTime), watchdog(run):
        for _ in range(2):
            call_users(slow_to_end, run, trace)
    assert trace == ["body", "cleanup"]


def test_a_users_builder_is_never_cut_short():
    run, trace = Run(problem := sn.generate("steiner")), []

    def build(problem):
        slow_to_end(run, trace)
        return sn.model(problem)

    assert Formulation("mine", build, decode=None).model(problem, run).nconstraints()
    assert trace == ["body", "cleanup"]


def test_our_builders_stop_between_components_without_the_watchdog():
    run = Run(problem := sn.generate("steiner"))
    run.interrupt()
    with pytest.raises(OutOfTime), run.enforced():
        find_formulation(problem, None).build(problem)
